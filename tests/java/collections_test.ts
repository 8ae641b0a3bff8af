import {
  assert,
  assertEquals,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { startJvm } from "@holdfast/ffi/java";
import { load, type Untyped } from "./support.ts";

const jvm: Untyped = startJvm();
const { types } = load("fixtures.Generic");
const Collections = load("java.util.Collections");

function make(name: string, ...args: unknown[]): Untyped {
  return new (load(`java.util.${name}`))(...args);
}

/** Two values of each type whose box is not the one that they would get as Object. */
const BOXES: [string, unknown[]][] = [
  ["double", [2, 3]],
  ["float", [2, Math.fround(0.1)]],
  ["short", [2, 300]],
  ["byte", [2, -3]],
  ["char", ["a", "b"]],
];

describe("a collection finds what came out of it", () => {
  for (const [type, values] of BOXES) {
    const boxes = () => values.map((value) => jvm.cast(type, value));

    it(`in lists and sets of ${type}`, async () => {
      for (const name of ["ArrayList", "ArrayDeque", "HashSet", "TreeSet"]) {
        const all = make(name, boxes());
        for (const value of all) assert(all.contains(value), name);
        assert(all.containsAll([...all]));
        assert(await jvm.async(all).contains(values[0]));
        assertEquals(Collections.frequency(all, values[1]), 1);
        assertEquals(all.contains(type === "char" ? "z" : 9), false);
        if (name.endsWith("Set")) assertEquals(all.add(values[0]), false);
        all.removeAll([values[0]]);
        assertEquals([...all], [values[1]]);
      }
      const list = make("concurrent.CopyOnWriteArrayList", boxes());
      assertEquals(list.indexOf(values[1]), 1);
      assertEquals(list.addIfAbsent(values[1]), false);
      assertEquals(Collections.disjoint(list, [values[1]]), false);
      assertEquals(Collections.indexOfSubList(list, [values[1]]), 1);
      const one = make("ArrayList", [boxes()[0]]);
      assertEquals(Collections.binarySearch(one, values[0]), 0);
      assert(Collections.binarySearch(one, values[1]) < 0);
    });

    it(`in maps of ${type}`, () => {
      for (const name of ["HashMap", "TreeMap", "Hashtable"]) {
        const map = make(name);
        for (const box of boxes()) map.put(box, box);
        for (const [key, value] of [...map]) {
          assertEquals([map.get(key), map.containsValue(value)], [value, true]);
          assert(map.replace(key, value, "replaced"));
          map.put(key, "put");
        }
        assertEquals([...map.values()], ["put", "put"]);
        assertEquals(map.remove(values[0]), "put");
      }
    });
  }

  it("prefers the usual box, and never looks past a cast", () => {
    const list = make("ArrayList", [jvm.cast("double", 2), 2]);
    assertEquals(list.indexOf(2), 1);
    assertEquals(list.contains(jvm.cast("short", 2)), false);
    list.add(2);
    assertEquals(types(list), "[Double Integer Integer]");
    assertEquals(
      make("HashSet", [jvm.cast("float", 0.1)]).contains(0.1),
      false,
    );
    assertEquals(make("TreeSet", [1.5, 2.5]).floor(2), 1.5);
  });
});

describe("an atomic reference expects what came out of it", () => {
  const values = () => [
    "idle",
    1000,
    1000n,
    0.5,
    ...BOXES.map(([type, [value]]) => jvm.cast(type, value)),
  ];

  it("to set or exchange", () => {
    for (const value of values()) {
      const atomic = make("concurrent.atomic.AtomicReference", value);
      const read = atomic.get();
      assertEquals(atomic.compareAndSet("other", "wrong"), false);
      assertEquals(atomic.compareAndExchange(null, "wrong"), read);
      assert(atomic.compareAndSet(read, "busy"));
      assertEquals(atomic.compareAndExchange("busy", "done"), "busy");
      assertEquals(atomic.get(), "done");
    }
  });

  it("in an array, or with a stamp or mark", () => {
    const array = make("concurrent.atomic.AtomicReferenceArray", values());
    values().forEach((_, i) => assert(array.compareAndSet(i, array.get(i), i)));
    const stamped = make("concurrent.atomic.AtomicStampedReference", "on", 1);
    assertEquals(stamped.compareAndSet("on", "off", 2, 3), false);
    assert(stamped.compareAndSet("on", "off", 1, 2));
    const marked = make(
      "concurrent.atomic.AtomicMarkableReference",
      "on",
      false,
    );
    assert(marked.attemptMark("on", true));
  });

  it("but not another object that is equal", () => {
    const atomic = make("concurrent.atomic.AtomicReference", make("ArrayList"));
    assertEquals(atomic.compareAndSet(make("ArrayList"), null), false);
    assert(atomic.compareAndSet(atomic.get(), null));
  });
});

describe("deep copies", () => {
  it("come back as they went", () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(
          fc.double(),
          fc.string(),
          fc.boolean(),
          fc.constant(null),
          fc.bigInt(-9n, 9n),
        ),
        fc.date({ noInvalidDate: true }),
        fc.array(tie("value"), { maxLength: 3 }),
        fc.array(fc.string()).map((keys) => new Set(keys)),
        fc.array(fc.tuple(fc.integer(), tie("value")), { maxLength: 3 }).map((
          pairs,
        ) => new Map(pairs)),
      ),
    }));
    fc.assert(
      fc.property(
        value,
        (given) => assertEquals(jvm.toJS(jvm.toJava(given)), given),
      ),
      { seed: 1, numRuns: 60 },
    );
  });

  it("are Java's own types, in order", () => {
    const copy = jvm.toJava({
      z: [1],
      a: new Set([jvm.cast("long", 2)]),
      d: new Date(0),
    });
    assertEquals(String(copy), "{z=[1], a=[2], d=1970-01-01T00:00:00Z}");
    assertEquals(types(copy.values()), "[[Integer] [Long] Instant]");
    assertEquals(jvm.toJS([make("Date", 5n), make("ArrayDeque", [1])]), [
      new Date(5),
      [1],
    ]);
  });

  it("leave other Java objects as they are", () => {
    const other = make("Random");
    assertStrictEquals(jvm.toJava(other), other);
    assertStrictEquals(jvm.toJS(other), other);
    assert(jvm.same(jvm.toJS(jvm.toJava([other]))[0], other));
  });

  it("refuse what would not arrive whole", () => {
    const cyclic: Untyped = {};
    cyclic.self = cyclic;
    assertThrows(() => jvm.toJava(cyclic), TypeError, "contains itself");
    assertThrows(
      () => jvm.toJava({ a: undefined }),
      TypeError,
      "not undefined",
    );
    assertThrows(() => jvm.toJava(undefined), TypeError, "Cannot copy to Java");
    assertThrows(() => jvm.toJava([new Date(NaN)]), RangeError, "invalid");
    const list = make("ArrayList");
    list.add(list);
    assertThrows(() => jvm.toJS(list), TypeError, "contains itself");
    assertThrows(
      () => jvm.toJS(load("java.time.Instant").MAX),
      RangeError,
      "range of a Date",
    );
    const twins = make("HashSet", [1, jvm.cast("double", 1)]);
    assertThrows(() => jvm.toJS(twins), TypeError, "keys are equal");
  });
});

describe("maps and collections", () => {
  it("iterate as pairs if they are maps", () => {
    for (
      const name of [
        "TreeMap",
        "IdentityHashMap",
        "concurrent.ConcurrentHashMap",
      ]
    ) {
      const map = make(name, jvm.toJava({ a: 1, b: 2 }));
      assertEquals(Object.fromEntries(map), { a: 1, b: 2 });
    }
  });

  it("show their contents in JSON", () => {
    const map = jvm.toJava(
      new Map<unknown, unknown>([
        ["longs", [1n, 2n ** 63n - 1n]],
        ["__proto__", new Set([Int8Array.of(1), new Date(0)])],
        [
          load("java.time.DayOfWeek").MONDAY,
          load("java.time.LocalDate").of(2000, 1, 2),
        ],
      ]),
    );
    assertEquals(
      JSON.stringify({ map }),
      '{"map":{"longs":[1,9223372036854775807],"__proto__":[[1],"1970-01-01T00:00:00Z"],"MONDAY":"2000-01-02"}}',
    );
  });
});
