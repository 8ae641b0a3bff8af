// What docs/reference.md and docs/safety.md say of lifetimes, where no other test does.
import {
  assert,
  assertEquals,
  assertRejects,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Arena, c, dlopen, Pointer, ref } from "../../mod.ts";
import {
  coldAndHot,
  collectGarbage,
  fixture,
  runScript,
} from "../support/mod.ts";
import {
  borrowedEntries,
  calloc,
  Chars,
  Entry,
  free,
  openEntries,
  ownedText,
} from "./entries.ts";
import { begin, open, Outer, Unary, watched } from "./support.ts";

describe("an owning pointer", () => {
  it("gives its release the original, which is not guarded", () => {
    const original = calloc(1, 4)!.cast(c.int), given: unknown[] = [];
    const owning = original.autoRelease((pointer) => given.push(pointer));
    const lib = openEntries(false);
    lib.remember_entry(owning.cast(Entry));
    const again = lib.remembered_entry()!.cast(c.int);
    owning[Symbol.dispose]();
    assert(given.length === 1 && given[0] === original);
    assertEquals([original.value, again.value], [0, 0]);
    free(original);
  });

  it("is never made for NULL", () => {
    let releases = 0;
    const count = () => void releases++;
    using libc = dlopen("c", {
      pointer: {
        name: "llabs",
        parameters: [c.longlong],
        result: c.owned(c.pointer, count),
      },
      text: {
        name: "llabs",
        parameters: [c.longlong],
        result: c.owned(c.string, count),
      },
    });
    assertEquals([libc.symbols.pointer(0), libc.symbols.text(0), releases], [
      null,
      null,
      0,
    ]);
  });

  it("has no extent", () => {
    using owning = calloc(2, 4)!.cast(c.int).autoRelease(free);
    assertEquals(owning.at(1), 0);
  });

  it("is not collected if its release refers to it, or in a cycle", async () => {
    const log: string[] = [];
    const own = (name: string) =>
      borrowedEntries(2).cast(Outer).autoRelease(() => log.push(name));
    const referring = () => {
      const self: Pointer<typeof Entry> = borrowedEntries(1).autoRelease(() =>
        log.push(`${self}`)
      );
    };
    const link = () => {
      const first = own("first"), second = own("second");
      first.value.next = second;
      second.value.next = first;
      own("alone");
    };
    referring(), link();
    await collectGarbage();
    assertEquals(log, ["alone"]);
  });

  it("is not released at exit, and an error of its release at collection is uncaught", async () => {
    const own = `import { c } from "@holdfast/ffi";
      import { collectGarbage } from "test-support";
      const own = () => c.int.holder().autoRelease(() => { throw new Error("released"); });`;
    const atExit = await runScript(`${own} globalThis.kept = own();`);
    assertEquals([atExit.code, atExit.stderr], [0, ""]);
    const collected = await runScript(
      `${own} (() => void own())(); await collectGarbage();`,
    );
    assertEquals(collected.code, 1);
    assertStringIncludes(collected.stderr, "Error: released");
  });

  it("gives the error of its release to the blocking call that it waited for", () => {
    const failing = c.int.holder().autoRelease(() => {
      throw new RangeError("cannot release");
    });
    const dispose = () => (failing[Symbol.dispose](), 0);
    assertThrows(
      () => openEntries(false).text_after("", dispose),
      RangeError,
      "cannot release",
    );
  });

  it("waits for any nonblocking call once a field in C's memory or an arena has led to it", async () => {
    using lib = open(false), arena = new Arena();
    for (const entry of [borrowedEntries(1), arena.holder(Entry)]) {
      const log: string[] = [],
        older = begin((gate) => lib.symbols.slow_sum_text(gate, ""));
      const text = ownedText("a", log);
      entry.value.text = text;
      entry.value.text = null;
      const newer = begin((gate) => lib.symbols.slow_sum_text(gate, ""));
      text[Symbol.dispose]();
      const early = [...log];
      await newer.finish();
      const late = [...log];
      await older.finish();
      assertEquals([early, late], [[], ["a"]]);
    }
  });

  it("is kept by bytes(), which does not notice a dispose, but not by native or address", async () => {
    const log: number[] = [];
    const kept = (() => [
      watched(1, log).bytes(),
      watched(2, log).native,
      watched(3, log).address,
    ])();
    await collectGarbage();
    assertEquals([log.toSorted(), kept.length], [[2, 3], 3]);
    const holder = c.uint8.holder(7), bytes = holder.bytes();
    holder[Symbol.dispose]();
    assertEquals(bytes[0], 7);
  });
});

describe("a typed array from bytes()", () => {
  it("loses its hold when its buffer is transferred", async () => {
    const log: string[] = [];
    const moved =
      (() => (ownedText("a", log).bytes(4).buffer as ArrayBuffer).transfer())();
    await collectGarbage();
    assertEquals([log, moved.byteLength], [["a"], 4]);
  });
});

describe("an address that C hands back stays borrowed", () => {
  const Handle = c.ptr(c.opaque("Handle"));
  const Many = c.struct("Many", { pointers: c.array(Chars, 33) });
  const Large = c.struct("Large", { text: Chars, rest: c.array(c.char, 4096) });
  const { symbols } = dlopen(fixture("lifetime"), {
    same: { parameters: [c.pointer], result: c.pointer },
    alone: {
      name: "exchange",
      parameters: [c.ptr(Chars), c.uint64],
      result: c.void,
    },
    handle: { name: "same", parameters: [c.pointer], result: Handle },
    store: { name: "exchange", parameters: [c.pointer, Chars], result: c.void },
    many: {
      name: "exchange",
      parameters: [c.ptr(Many), Chars],
      result: c.void,
    },
    large: {
      name: "exchange",
      parameters: [c.ptr(Large), Chars],
      result: c.void,
    },
    typed: {
      name: "exchange",
      parameters: [c.ptr(Chars), Chars],
      result: c.void,
    },
  });
  type Text = Pointer<typeof c.char>;
  /** Whether what `handBack` gives ends with its argument. */
  const isGuarded = (
    handBack: (text: Text) => { readonly address: bigint } | null,
  ) => {
    const holder = c.array(c.char, 8).holder(),
      back = handBack(holder.cast(c.char))!;
    holder[Symbol.dispose]();
    try {
      return back.address === 0n;
    } catch (error) {
      return error instanceof TypeError;
    }
  };

  it("but not as a result or through a typed pointer", () => {
    const slot = Chars.holder();
    assert(isGuarded(symbols.same));
    assert(isGuarded((text) => (symbols.typed(slot, text), slot.value)));
  });

  const ways: Record<string, Parameters<typeof isGuarded>[0]> = {
    "just past the end": (text) => symbols.same(text.add(8)),
    "as a pointer to an opaque type": symbols.handle,
    "when stored through a void *": (text) => {
      const slot = Chars.holder();
      return symbols.store(slot, text), slot.value;
    },
    "when stored in the only pointer argument": (text) => {
      const slot = text.cast(Chars);
      return symbols.alone(slot, text.address), slot.value;
    },
    "when stored in C's memory": (text) => {
      const slot = calloc(1, 8)!.cast(Chars);
      return symbols.typed(slot, text), slot.value;
    },
    "when stored in a value of more than 32 pointers": (text) => {
      const many = Many.create();
      return symbols.many(ref(many), text), many.pointers.at(0);
    },
    "when stored in a value of more than 4 KiB": (text) => {
      const large = Large.create();
      return symbols.large(ref(large), text), large.text;
    },
  };
  for (const [name, handBack] of Object.entries(ways)) {
    it(name, () => assert(!isGuarded(handBack)));
  }

  it("in an owning pointer's memory", () => {
    const owning = calloc(1, 8)!.autoRelease(free),
      back = symbols.same(owning)!;
    owning[Symbol.dispose]();
    assert(back.address > 0n);
  });

  it("in a resizable buffer", () => {
    const buffer = new ArrayBuffer(8, { maxByteLength: 16 });
    const back = symbols.same(buffer)!;
    buffer.transfer();
    assert(back.address > 0n);
  });
});

describe("the checks on addresses", () => {
  it("refuse to read, write or call a low one, or a negative one", async () => {
    const lowest = Deno.build.os === "windows" ? 1n << 16n : 1n << 22n;
    for (const address of [8n, lowest - 8n, 2n ** 64n - 8n, 2n ** 63n]) {
      const pointer = Pointer.from(address)!, number = pointer.cast(c.int);
      const uses = [
        () => number.value,
        () => number.value = 1,
        () => pointer.cast(c.string).value = "a",
        () => pointer.cast(c.char).string(),
        () => Unary.from(pointer)(1),
      ];
      coldAndHot(() => uses.forEach((use) => assertThrows(use, RangeError)));
    }
    const Slow = c.fn({ parameters: [], result: c.void, nonblocking: true });
    await assertRejects(
      async () => await Slow.from(Pointer.from(8n)!)(),
      RangeError,
    );
  });
});
