// Macros and inline functions, called through a generated module.
import { assertEquals, assertStringIncludes, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, ref } from "../../mod.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";
import {
  generate,
  headerPath,
  load,
  omissionsOf,
  userPackage,
} from "./generate.ts";

const HEADER = headerPath("macros.h");
const library = compileLibrary(`
  #include <stdarg.h>
  #include <string.h>
  #include "${HEADER}"
  base the_base = { 7, "the" };
  int calls;
  const short table[] = { 5, -6 };
  int add(int a, int b) { return a + b; }
  double scale(double x, float by) { return x * by; }
  size_t measure(const char *text) { return strlen(text); }
  size_t count_zeros(const char *bytes, size_t length) {
    size_t n = 0;
    while (length--) n += !bytes[length];
    return n;
  }
  const char *name_of(int code) { return code == 1 ? "one" : "many"; }
  int apply(int (*fn)(int), int x) { return fn(x); }
  int apply_any(void (*fn)(void), int x) { return ((int (*)(int)) fn)(x); }
  int fetch(int *out) { *out = 42; return 0; }
  int next_id(void) { static int id; return ++id; }
  long sum(int count, ...) {
    va_list list;
    long total = 0;
    va_start(list, count);
    while (count--) total += va_arg(list, long);
    va_end(list);
    return total;
  }
  static const char *last;
  void keep(const char *text) { last = text; }
  const char *kept(void) { return last; }
`);
const { code, module: m } = await load(HEADER, "--library", library);

describe("translated macros", () => {
  const lib = m.open(), s = lib.symbols;
  afterAll(() => lib.close());

  it("exports by name those that need no library", () => {
    coldAndHot(() =>
      assertEquals([m.IS_SET(5), m.IS_SET(3), m.BOTH(4, 6)], [1, 0, 1])
    );
    assertEquals([s.IS_SET(4), m.SET_ALIAS(4), m.digit_count(100)], [1, 1, 3]);
    assertEquals([m.INCREMENT, m.THE_BASE, m.fetched], [
      undefined,
      undefined,
      undefined,
    ]);
    assertStringIncludes(code, "/** Whether bit 2 is set. */");
  });

  it("takes each parameter's type from its use", () => {
    assertEquals(m.HIGH_HALF(0xfedcba98_00000001n), 0xfedcba98);
    assertEquals([m.TOP_BIT(0xffffffff), m.HALF(1.5), m.RATIO(-7, 2)], [
      2 ** 31,
      0.75,
      -3,
    ]);
    assertEquals([m.BYTES(2), m.AS_INT(m.AS_POINTER(-5))], [20n, -5]);
    assertEquals([s.INCREMENT(1), s.DOUBLED(0.25), s.SUM_OF_3(2n ** 40n)], [
      2,
      2.5,
      2n ** 40n + 5n,
    ]);
    assertEquals([m.SWAPPED(0x01020384), m.BIT_FACTS(0b10100)], [
      0x84030201,
      590202,
    ]);
    assertEquals([s.ADD_TO_5(1), s.PLUS(1, 2), m.symbols.PLUS.name], [
      6,
      3,
      "add",
    ]);
    assertEquals([m.LARGER(1, 2), m.TWICE_LARGER(4, 3)], [2, 8]);
  });

  it("checks arguments as a function does", () => {
    assertThrows(
      () => m.RATIO(1.5, 1),
      TypeError,
      "Cannot call RATIO: argument 1 (int) must be an integer",
    );
    assertThrows(() => m.IS_SET(2 ** 32), RangeError, "IS_SET");
    assertThrows(() => s.INCREMENT(), TypeError, "INCREMENT: argument 1");
    assertThrows(() => s.LENGTH("a\0b"), TypeError, "LENGTH");
    assertThrows(
      () => m.PART(m.base.holder(), 0),
      TypeError,
      "PART: argument 1",
    );
    const disposed = m.item.holder();
    disposed[Symbol.dispose]();
    assertThrows(() => m.COUNT_OF(disposed), Error, "COUNT_OF");
  });

  it("throws where C would crash", () => {
    assertThrows(() => m.COUNT_OF(null), TypeError, "null");
    assertThrows(() => m.RATIO(1, 0), RangeError, "zero");
    assertThrows(() => m.HOOK(m.item.holder(), 1), TypeError, "null");
    assertThrows(() => m.PART(m.item.holder(), 1000), RangeError);
    assertThrows(() => m.COUNT_OF(new Uint8Array(4)), RangeError);
    assertThrows(
      () => m.checked(0),
      Error,
      "Cannot call checked: the assertion x > 0 failed",
    );
    assertEquals(m.checked(1), 1);
  });

  it("passes text, bytes and functions on", () => {
    assertEquals([
      s.LENGTH("héllo"),
      s.ZEROS(Uint8Array.of(0, 1, 0), 3),
      m.FIRST("A"),
    ], [6n, 2n, 65]);
    assertEquals([s.NAME_OR_NULL(1), s.NAME_OR_NULL(0)], ["one", null]);
    using square = c.fn({ parameters: [c.int], result: c.int }).callback((x) =>
      x * x
    );
    assertEquals([s.APPLY_TO_2((x: number) => -x), s.APPLY_ANY(square)], [
      -2,
      9,
    ]);
    s.KEEP_NAME();
    s.measure("overwrites the memory for arguments");
    assertEquals(s.kept(), "a literal");
    s.KEEP_NAME_OF(2);
    assertEquals([s.LITERAL_LENGTH("overwrites"), s.kept()], [10n, "many"]);
  });

  it("reads variables and makes calls in getters", () => {
    assertEquals([s.THE_BASE.value.name, s.TABLE_AT(1)], ["the", -6]);
    assertEquals([s.FRESH_ID, s.FRESH_ID], [1, 2]);
    assertEquals([s.COUNTED(10), s.calls.value], [11, 1]);
  });

  it("reads and writes through pointers", () => {
    const it = m.item.holder({
      head: { count: 1, name: "name" },
      mode: 6,
      delta: -16,
      whole: 0x0a0b,
      label: "Z",
      hook: (x: number) => x + 1,
    });
    m.RETAIN(it);
    m.RETAIN(null);
    assertEquals(m.SECRET(Int32Array.of(9)), 9);
    assertEquals([m.COUNT_OF(it), m.release(it)], [2n, 1n]);
    assertEquals([m.NAME_OF(it), s.NAME_LENGTH(it)], ["name", 4n]);
    assertEquals([m.MODE_PLUS(it, 3), m.STEP_DOWN(it), m.TOGGLE(it)], [
      1,
      -16,
      true,
    ]);
    assertEquals([it.value.mode, it.value.delta, it.value.on], [1, 15, true]);
    assertEquals([m.PART(it, 1), m.INITIAL(it), m.HOOK(it, 1)], [10, 90, 2]);
    assertEquals(
      m.ITEM_OF(it.cast(c.char).add(m.item.offsetOf("next"))).address,
      it.address,
    );
  });

  it("runs inline functions", () => {
    assertEquals([m.digits(0), m.digits(2n ** 64n - 1n), s.fetched()], [
      1,
      20,
      42,
    ]);
    assertEquals(m.chain_length(m.item.holder({ next: m.item.holder() })), 2);
    assertEquals([1, 8, 3].map((level) => m.weight(level)), [1, 11, -1]);
    assertEquals([m.is_odd(false, 3), m.is_odd(true, 3)], [true, false]);
    const point = m.POINT(1, 2),
      bytes = new Uint8Array(4),
      ints = c.array(c.int, 4).create();
    assertEquals(m.point.toObject(m.flipped(point)), { x: 2, y: 1 });
    assertEquals(point.x, 1);
    m.fill(bytes, "a", 3);
    assertEquals([...bytes], [97, 97, 97, 0]);
    assertEquals(m.span(ref(ints).cast(c.int).add(3), ints), -3n);
  });

  it("gives struct initialisers as plain objects", () => {
    assertEquals(m.VIEW_OPTIONS_INIT, {
      version: 1,
      origin: { x: 1, y: 2 },
      size: { x: 3, y: 4 },
      title: "title",
      empty: "",
      visible: true,
      limits: [0, 2n ** 60n],
      tag: "ab",
    });
    assertEquals(m.view_options.create(m.VIEW_OPTIONS_INIT).size.y, 4);
    assertEquals(m.CORNER, { x: 3, y: 4 });
  });

  it("gives a struct the fields that macros name", () => {
    const event = m.event.create({
      event_seconds: 5,
      on_event: (x: number) => x * 2,
    });
    assertEquals([event.time.seconds, event.how.plain(4)], [5n, 8]);
    event.event_code = 9;
    assertEquals([event.how.code, event.event_seconds], [9n, 5n]);
  });

  it("keeps the header's names and text as data", () => {
    assertEquals([m.delete(5, 3), s["__proto__"](1, 2)], [2, 3]);
    assertEquals(s.SPOOF(1), 18n + 1n + 7n);
  });

  it("throws once the library is closed", () => {
    const other = m.open(), { IS_SET } = other.symbols;
    other.close();
    assertThrows(() => IS_SET(1), Error, "closed");
    assertThrows(
      () => other.symbols.INCREMENT(1),
      Error,
      "Cannot call INCREMENT",
    );
    assertThrows(() => other.symbols.THE_BASE, Error, "Cannot read THE_BASE");
  });

  it("widens an argument whose bits a shift would lose", () => {
    assertEquals(m.PACKED(0x1ff, 1), 0xff00_0000_0001n);
    assertEquals(m.SHIFTED(2, 40), 3n << 40n);
  });

  it("takes a struct whose fields it reads", () => {
    assertEquals(m.AREA({ x: 3, y: -4 }), -12);
    assertEquals(m.AREA(m.point.create({ x: 2, y: 5 })), 10);
  });

  it("assigns through holders", () => {
    const a = c.int.holder(1), b = c.int.holder(2);
    m.SWAP(a, b);
    assertEquals([a.value, b.value], [2, 1]);
  });

  it("counts references atomically", () => {
    const counted = m.base.holder({ count: 2 ** 40 }), n = c.int.holder(0);
    assertEquals(m.ACQUIRE(counted), 2n ** 40n + 2n);
    m.drop(n);
    assertEquals([counted.value.count, n.value], [2n ** 40n + 2n, -1]);
  });

  it("says why it has no variant", () => {
    assertThrows(() => lib.variant("INCREMENT", {}), TypeError, "is a macro");
  });

  it("lists what it cannot translate, with the reason", () => {
    assertEquals(omissionsOf(code).sort(), [
      "EXTENDED: computes with long double",
      "JOIN: pastes an argument into a name",
      "LEAVE: returns from the function that uses it",
      "LOG: takes any number of arguments",
      "NEW: not an expression or a statement whose arguments are values",
      "ORPHAN_INIT: a list in braces, not named after one struct",
      "PARTS: assigns to an argument, or takes its address",
      "PASTED: pastes an argument into a name",
      "QUOTED: makes a string of an argument",
      "RESET: assigns to an argument, or takes its address",
      "SAME: nothing tells the type of an argument",
      "SIZE: depends on the type of an argument",
      "barrier: has assembly code; use --compile",
      "counter: has a static variable; use --compile",
      "factorial: calls itself; use --compile",
      "jumps: uses goto; use --compile",
      "publish: uses __atomic_store_n; use --compile",
    ]);
  });

  it("passes Deno's own checks, and types each use", async () => {
    const deno = userPackage({
      "macros.ts": await generate(HEADER),
      "use.ts": `import * as m from "./macros.ts";

const s = m.open().symbols;
export const set: number = m.IS_SET(1) + s.INCREMENT(1) + s.FRESH_ID;
export const count: bigint = m.event.create().event_seconds;
m.view_options.holder(m.VIEW_OPTIONS_INIT);
// @ts-expect-error: not a number
m.IS_SET("1");
// @ts-expect-error: not an item
s.PART(m.point.holder(), 0);
// @ts-expect-error: a copy has no aliases
m.event.toObject(m.event.create()).event_seconds;
`,
    }, ["macros.ts"]);
    await deno("fmt", "--check", "macros.ts");
    await deno("lint", "macros.ts");
    await deno("check", "use.ts");
  });
});
