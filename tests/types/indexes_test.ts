import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { deepStrictEqual } from "node:assert";
import { c, Pointer, ref } from "../../mod.ts";
import { coldAndHot } from "../support/mod.ts";

/** What `run` gives, or the error that it throws. */
function outcome(run: () => unknown): unknown {
  try {
    return run();
  } catch (error) {
    return `${error}`;
  }
}

describe("an index", () => {
  it("reads and writes elements, nested ones too", () => {
    const grid = c.array(c.array(c.int, 2), 2).create([[1, 2], [3, 4]]);
    const points = c.array(c.struct("Point", { x: c.int }), 2).create();
    const holder = c.int64.holder(1);
    let n = 0;
    coldAndHot(() => {
      grid[1][0] = points[1].x = ++n;
      holder[0] = BigInt(n);
      const read: [number, number, bigint] = [
        grid[1][0],
        points[1].x,
        holder[0],
      ];
      assertEquals(read, [n, n, BigInt(n)]);
      assertEquals([grid.at(1).at(0), holder.value], [n, BigInt(n)]);
    });
  });

  it("does what at and set do, whatever the number", () => {
    const view = c.array(c.int, 3).create([1, 2, 3]);
    const inner = ref(view).cast(c.int).add(1);
    const keys = [
      0,
      -0,
      2,
      3,
      -1,
      -2,
      0.5,
      1e-7,
      2 ** 32,
      1e21,
      NaN,
      -Infinity,
    ];
    for (const indexed of [view, inner]) {
      for (const i of keys) {
        assertEquals(outcome(() => indexed[i]), outcome(() => indexed.at(i)));
        for (const value of [7, 0.5, 2 ** 31]) {
          assertEquals(
            outcome(() => void (indexed[i] = value)),
            outcome(() => indexed.set(i, value)),
          );
        }
      }
      assertThrows(() => Reflect.get(indexed, `${2n ** 64n}`), RangeError);
    }
    assertEquals(inner[-1], 7);
    assertThrows(() => view[-1], RangeError, "at least 0 and below 3");
    assertEquals(Object.keys(view), []);
  });

  it("is refused after a dispose, and on a void pointer", () => {
    const holder = c.int.holder(), view = holder.array(1);
    holder[Symbol.dispose]();
    assertThrows(() => holder[0], TypeError, "disposed");
    assertThrows(() => view[0] = 1, TypeError, "disposed");
    assertThrows(() => Pointer.from(4096n)![0], TypeError, "has no size");
  });

  it("makes a view array-like", async () => {
    const view = c.array(c.int, 3).create([3, 1, 2]);
    assertEquals([0, 2, -1, 0.5].map((i) => i in view), [
      true,
      true,
      false,
      false,
    ]);
    assertEquals(Array.prototype.slice.call(view, 1), [1, 2]);
    assertEquals(Array.prototype.indexOf.call(view, 4), -1);
    Array.prototype.sort.call(view);
    const [first] = view, { 2: last } = view;
    assertEquals([first, last, Array.from(view)], [1, 3, [1, 2, 3]]);
    assertEquals(JSON.stringify(view), "[1,2,3]");
    assertEquals(Deno.inspect(view), "int[3] [ 1, 2, 3 ]");
    assert(await Promise.resolve(view) === view);
    assertThrows(() => Reflect.set(view, "size", 1), TypeError, "use an index");
  });
});

describe("a field used through its pointer", () => {
  const { int } = c;
  const Odd = c.struct("Odd", {
    kind: int,
    inner: c.anonymous(c.union("", { code: int })),
    then: int,
    toJSON: int,
    length: int,
    constructor: int,
    valueOf: int,
    address: int,
  });

  it("is an error that gives the way", () => {
    const pointer = Odd.holder();
    coldAndHot(() => {
      assertThrows(
        () => Reflect.get(pointer, "kind"),
        TypeError,
        ".value.kind",
      );
    });
    assertThrows(() => Reflect.get(pointer, "code"), TypeError, ".value.code");
    assertThrows(
      () => Reflect.set(pointer, "length", 1),
      TypeError,
      ".value.length",
    );
    assertEquals(Reflect.get(pointer, "other"), undefined);
  });

  it("is not what JS and assertions probe for", async () => {
    const pointer = Odd.holder(), same = pointer.add(0);
    assert(
      (await Promise.resolve({ pointer }).then((x) => x.pointer)) === pointer,
    );
    assertEquals(
      JSON.stringify(pointer),
      `"0x${pointer.address.toString(16)}"`,
    );
    assertEquals(Reflect.get(pointer, "length"), undefined);
    assert(pointer.valueOf() === pointer);
    assert(Deno.inspect(pointer).includes("kind: 0"));
    deepStrictEqual(pointer, same);
    // Deno's assertEquals reads every key of the prototypes.
    for (const key of Reflect.ownKeys(Object.getPrototypeOf(pointer))) {
      Reflect.get(pointer, key);
    }
  });
});
