import { assert, assertEquals, assertThrows } from "@std/assert";
import { c, dlopen } from "../../mod.ts";
import { everywhere } from "../lifetime/everywhere.ts";
import { churnNow, letters } from "../lifetime/support.ts";
import { coldAndHot, fixture } from "../support/mod.ts";
import { Either, open, openNonblocking, Small, Unary } from "./support.ts";

type Symbols =
  | ReturnType<typeof open>["symbols"]
  | ReturnType<typeof openNonblocking>["symbols"];

/** Each makes one call, checks what its callback gets, and names the result. */
const CALLS: Record<string, [(lib: Symbols) => unknown, unknown]> = {
  "numbers of every kind": [(lib) =>
    lib.scalars((...args) => {
      const typed: [
        number,
        number,
        number,
        bigint,
        bigint,
        boolean,
        ...number[],
      ] = args;
      assertEquals(typed, [
        -128,
        65535,
        4e9,
        -(2n ** 63n),
        2n ** 64n - 1n,
        true,
        1.5,
        -0.25,
      ]);
      return 0.125;
    }), 0.125],
  "strings": [(lib) =>
    lib.text((narrow, wide, none) => {
      assertEquals([narrow, wide, none], ["héllo", "a\u{1f600}", null]);
      return narrow!.repeat(2);
    }), 12n],
  "typed pointers": [(lib) =>
    lib.pointers((small, numbers, none) => {
      assertEquals([small!.value.y, numbers!.at(1), none], [2.5, 20, null]);
      small!.value.x = 5;
      return numbers!.add(2);
    }), 35],
  "a holder as a result": [(lib) => lib.pointers(() => c.int.holder(7)), 8],
  "a struct in registers": [
    (lib) =>
      lib.map_small(({ x, y }) => ({ x: x + 1, y: y * 2 }), { x: 1, y: 2.5 }),
    { x: 2, y: 5 },
  ],
  "a struct in memory": [
    (lib) =>
      lib.map_large((large) => (large.c += 1n, large), {
        a: 1,
        c: 3,
        name: "n",
      }),
    { a: 1n, b: 0n, c: 4n, name: "n" },
  ],
  "a union": [
    (lib) => lib.map_either(({ d }) => ({ i: d * 2 }), { d: 10.5 }),
    Either.toObject(Either.create({ i: 21 })),
  ],
  "function pointers": [
    (lib) => lib.higher((negate) => (x: number) => negate!(x) * 2, 4),
    -8,
  ],
};

function plain(value: unknown): unknown {
  return (value as { toJSON?(): unknown }).toJSON?.() ?? value;
}

everywhere(import.meta.url, "a callback", (it, portable) => {
  for (const [name, [call, expected]] of Object.entries(CALLS)) {
    it(`takes and returns ${name}, cold, hot and nonblocking`, async () => {
      using lib = open(portable), slow = openNonblocking(portable);
      coldAndHot(() => assertEquals(plain(call(lib.symbols)), expected), call);
      assertEquals(plain(await call(slow.symbols)), expected);
    });
  }

  it("may keep a struct that it got by value", () => {
    using lib = open(portable);
    const kept: unknown[] = [];
    for (const x of [1, 2]) {
      lib.symbols.map_small((small) => (kept.push(small), small), { x });
    }
    assertEquals(kept.map(plain), [{ x: 1, y: 0 }, { x: 2, y: 0 }]);
  });

  it("has its results kept until the call ends", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const answer = (i: number) => (i === 1 && churnNow(), letters());
    assertEquals(lib.symbols.compare_answers(answer), 0);
    assertEquals(await slow.symbols.compare_answers(answer), 0);
  });

  it("has thousands of results kept until a nonblocking call ends", async () => {
    using slow = openNonblocking(portable);
    const answer = (i: number) => {
      if (i === 2999) churnNow();
      return i === 0 || i === 2999 ? letters() : "";
    };
    assertEquals(await slow.symbols.compare_distant_answers(answer, 3000), 0);
  });

  it("nests deeply, and leaves each outer call's arguments intact", () => {
    using lib = open(portable);
    const descend = (depth: number): number => {
      if (depth === 0) return 0;
      const text = `${"é".repeat(depth % 70)}${depth}`;
      const [same, sum] = lib.symbols
        .intact(descend, depth - 1, text, depth, { name: text });
      assert(same);
      return sum;
    };
    assertEquals(descend(100), 5050);
    coldAndHot(() => assertEquals(descend(3), 6), descend);
  });

  it("leaves them intact across a collection", async () => {
    using lib = open(portable), slow = openNonblocking(portable);
    const collect = (x: number) => (x === 1 && churnNow(), 1);
    let x = 0;
    const check = () =>
      lib.symbols.intact(collect, x, letters(), 1, { name: letters("b") });
    coldAndHot(check);
    x = 1;
    assertEquals(check(), [true, 2]);
    assertEquals(
      await slow.symbols.intact(collect, 1, letters(), 1, { name: letters() }),
      [true, 2],
    );
  });

  it("can re-enter itself when it is stored", () => {
    using lib = open(portable);
    const { keep, fire } = lib.symbols;
    using factorial = Unary.callback((n) => n === 0 ? 1 : n * fire(n - 1));
    keep(factorial);
    coldAndHot(() => assertEquals(fire(10), 3628800));
  });

  it("works beside strings, aggregates, outs, extras and errno", async () => {
    const everything = {
      parameters: [Unary, c.string, Small, c.out(c.int)],
      result: Small,
      variadic: true,
    } as const;
    using lib = dlopen(fixture("callbacks"), {
      blocking: { ...everything, name: "everything" },
      nonblocking: { ...everything, name: "everything", nonblocking: true },
    }, { portable });
    const args = [(x: number) => -x, "abc", { x: 9, y: 2 }, 1.5, "de"] as const;
    const expected = [{ x: 10, y: 3 }, -5];
    for (const fn of [lib.symbols.blocking, lib.symbols.nonblocking]) {
      const value = await fn.with(c.double, c.string)(...args);
      assertEquals(value.map(plain), expected);
    }

    const withErrno = {
      ...everything,
      errno: "crt",
      nonblocking: true,
    } as const;
    const openWithErrno = () =>
      dlopen(fixture("callbacks"), { everything: withErrno }, { portable });
    if (portable) return void assertThrows(openWithErrno, TypeError, "errno");
    using full = openWithErrno();
    const { value, errno } = await full.symbols.everything
      .with(c.double, c.string)(...args);
    assertEquals([value.map(plain), errno], [expected, 9]);
  });
});
