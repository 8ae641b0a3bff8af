import { assertEquals, assertThrows } from "@std/assert";
import { c, dlopen, ref } from "../../mod.ts";
import { coldAndHot, POSIX } from "../support/mod.ts";
import { everywhere } from "./everywhere.ts";
import {
  churn,
  IntPointer,
  letters,
  open,
  Outer,
  SIZE,
  watched,
} from "./support.ts";

const Chars = c.ptr(c.char);

function openLibc(portable: boolean) {
  const strchr = { parameters: [c.string, c.int], result: Chars } as const;
  const strtol = {
    parameters: [c.string, c.out(Chars), c.int],
    result: c.long,
  } as const;
  return dlopen("c", {
    strchr,
    slow_strchr: { ...strchr, name: "strchr", nonblocking: true },
    strtol,
    slow_strtol: { ...strtol, name: "strtol", nonblocking: true },
    strtol_into: "long strtol(const char *, const char **, int)",
    strchr_text: "const char *strchr(const char *, int)",
  }, { portable });
}

everywhere(import.meta.url, "pointers into an argument", (it, portable) => {
  const X = "x".charCodeAt(0), tail = `x${letters()}`;

  it("keep a string argument, cold and hot", async () => {
    using libc = openLibc(portable);
    const { strchr, strtol, strchr_text } = libc.symbols;
    const found: ReturnType<typeof strchr>[] = [];
    coldAndHot(() => {
      found.push(strchr(`ab${tail}`, X), strtol(`12${tail}`, 10)[1]);
      assertEquals(strchr_text("abxy", X), "xy");
    });
    await churn();
    assertEquals([...new Set(found.map((at) => at!.string()))], [tail]);
  });

  it("keep it after a nonblocking call", async () => {
    using libc = openLibc(portable);
    const found = await libc.symbols.slow_strchr(`ab${tail}`, X);
    const [, end] = await libc.symbols.slow_strtol(`12${tail}`, 10);
    await churn();
    assertEquals([found!.string(), end!.string()], [tail, tail]);
  });

  it("keep it from a holder, a returned struct and a cursor", async () => {
    using libc = openLibc(portable), lib = open(portable);
    const end = c.string.holder();
    libc.symbols.strtol_into(`12${tail}`, end, 10);
    const span = lib.symbols.span_of(`-${tail}`);
    using posix = dlopen(POSIX, {
      strsep: "char *strsep(char **, const char *)",
    }, { portable });
    const token = posix.symbols.strsep(c.string.holder(`${tail},b`), ",");
    await churn();
    assertEquals(
      [end.value, span.start!.string(), token!.string()],
      [tail, tail, tail],
    );
  });

  it("have its bounds, and end with it", async () => {
    using lib = open(portable);
    for (const same of [lib.symbols.same, lib.symbols.slow_same]) {
      const numbers = c.array(c.int, 3).holder([1, 2, 3]);
      const middle = (await same(numbers.cast(c.int).add(1)))!.cast(c.int);
      assertEquals([middle.at(-1), middle.at(1)], [1, 3]);
      assertThrows(() => middle.at(2), RangeError, "allocation ends");
      numbers[Symbol.dispose]();
      assertThrows(() => middle.value, TypeError, "disposed");
    }
  });

  it("keep a buffer, and notice when it is detached", async () => {
    using lib = open(portable);
    for (const same of [lib.symbols.same, lib.symbols.slow_same]) {
      const kept = await same(new Uint8Array(SIZE).fill(7));
      const whole = await same(new Uint8Array(SIZE).fill(8).buffer);
      await churn();
      assertEquals(kept!.bytes(SIZE), new Uint8Array(SIZE).fill(7));
      assertEquals(whole!.bytes(SIZE), new Uint8Array(SIZE).fill(8));
      const bytes = Uint8Array.of(1, 2, 3, 4);
      const part = (await same(bytes.subarray(2)))!.cast(c.uint8);
      assertEquals(part.at(1), 4);
      assertThrows(() => part.at(2), RangeError, "allocation ends");
      bytes.buffer.transfer();
      assertThrows(() => part.value, TypeError, "detached");
    }
  });

  it("keep what a field of the argument points to", async () => {
    using lib = open(portable);
    const log: number[] = [];
    const get = () =>
      lib.symbols.number_of(ref(Outer.create({ number: watched(4, log) })));
    const number = get();
    await churn();
    assertEquals([log, number!.value], [[], 4]);
  });

  it("keep both sides of an exchange and of a swap", async () => {
    using lib = open(portable);
    const log: number[] = [];
    const holding = (value: number) => IntPointer.holder(watched(value, log));
    const [slot, a, b] = [1, 3, 4].map(holding);
    const old = (() => lib.symbols.exchange(slot, watched(2, log)))();
    lib.symbols.swap(a, b);
    a.value = null;
    await churn();
    assertEquals(log, [4]);
    assertEquals([old!.value, slot.value!.value, b.value!.value], [1, 2, 3]);
  });
});
