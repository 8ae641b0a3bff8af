import { assertEquals, assertStrictEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen, ref } from "../../mod.ts";
import { coldAndHot, fixture } from "../support/mod.ts";

const Pair = c.struct("Pair", { value1: c.int, value2: c.int });
const Numeric = c.union("Number", { i: c.int, d: c.double });
const Node = c.struct("Node", {
  value: c.int,
  label: c.string,
  next: c.ptr(() => Node),
});
const Packet = c.struct("Packet", { count: c.uint16, items: c.array(c.int32) });
const Colour = c.enum("Colour", { RED: 0, GREEN: 5, BLUE: 6 });

for (const portable of [false, true]) {
  const { symbols: lib } = dlopen(fixture("patterns"), {
    store_value: { parameters: [c.ptr(c.int)], result: c.void },
    sum: { parameters: [Pair], result: c.int },
    make_pair: { parameters: [c.int, c.int], result: Pair },
    fill_values: { parameters: [c.ptr(Pair)], result: c.void },
    filled: { name: "fill_values", parameters: [c.out(Pair)], result: c.void },
    fill_number: { parameters: [c.ptr(Numeric)], result: c.void },
    sum_list: { parameters: [c.ptr(c.int), c.size_t], result: c.int },
    sum_three: { parameters: [c.array(c.int, 3)], result: c.int },
    fill_times: { parameters: [c.ptr(c.time_t), c.size_t], result: c.void },
    fill_pairs: { parameters: [c.ptr(Pair), c.size_t], result: c.void },
    make_pairs: { parameters: [c.ptr(c.ptr(Pair))], result: c.size_t },
    free_pairs: { parameters: [c.ptr(Pair)], result: c.void },
    through_three: { parameters: [c.ptr(c.ptr(c.ptr(c.int)))], result: c.int },
    divide: { parameters: [c.int, c.out(c.int), c.int], result: c.int },
    double_it: { parameters: [c.inout(c.long)], result: c.void },
    name_it: { parameters: [c.ptr(c.string)], result: c.void },
    named: { name: "name_it", parameters: [c.out(c.string)], result: c.void },
    is_null: { parameters: [c.pointer], result: c.bool },
    measure_list: { parameters: [c.ptr(Node)], result: c.number(c.size_t) },
    sum_packet: { parameters: [c.ptr(Packet)], result: c.int },
    next_colour: { parameters: [Colour], result: Colour },
  }, { portable });

  describe(`the guide's patterns, portable: ${portable}`, () => {
    it("stores through a holder or a typed array", () =>
      coldAndHot(() => {
        const holder = c.int.holder(), array = new Int32Array(3);
        lib.store_value(holder);
        lib.store_value(array.subarray(1));
        assertEquals([holder.value, ...array], [42, 0, 42, 0]);
      }));

    it("passes a struct by value and leaves the caller's copy", () =>
      coldAndHot(() => {
        const pair = Pair.create({ value1: 2, value2: 3 });
        assertEquals(lib.sum(pair), 5);
        assertEquals(Pair.toObject(pair), { value1: 2, value2: 3 });
        assertEquals(lib.sum({ value1: 4, value2: 5 }), 9);
        assertEquals(lib.sum({ value2: 5 }), 5);
      }));

    it("returns each struct in memory of its own", () =>
      coldAndHot(() => {
        const first = lib.make_pair(1, 2), second = lib.make_pair(3, 4);
        assertEquals([first.value2, second.value1], [2, 3]);
      }));

    it("fills a struct or union through a holder and through ref", () =>
      coldAndHot(() => {
        const holder = Pair.holder(), live = holder.value, view = Pair.create();
        lib.fill_values(holder);
        lib.fill_values(ref(view));
        assertEquals([live.value1, view.value2], [2, 3]);
        const held = Numeric.holder(), number = Numeric.create();
        lib.fill_number(held);
        lib.fill_number(ref(number));
        assertEquals([held.value.d, number.d], [2.5, 2.5]);
      }));

    it("sums a list given as a typed array, a view or a holder", () =>
      coldAndHot(() => {
        const Three = c.array(c.int32, 3);
        assertEquals(lib.sum_list(Int32Array.of(1, 2, 3), 3), 6);
        assertEquals(lib.sum_list(Three.create([4, 5, 6]), 3n), 15);
        assertEquals(lib.sum_list(Three.holder([7, 8]), 3), 15);
        assertEquals(lib.sum_list(null, 0), 0);
      }));

    it("lets an array parameter decay", () =>
      coldAndHot(() => {
        assertEquals(lib.sum_three([1, 2, 3]), 6);
        assertEquals(lib.sum_three(Int32Array.of(4, 5, 6)), 15);
      }));

    it("fills the caller's arrays of time_t and of structs", () =>
      coldAndHot(() => {
        const times = c.array(c.time_t, 2).create();
        lib.fill_times(times, times.length);
        assertEquals([...times], [2n ** 32n, 2n ** 32n + 1n]);
        const pairs = c.array(Pair, 3).create();
        lib.fill_pairs(pairs, pairs.length);
        assertEquals([...pairs].map((pair) => pair.value2), [0, 10, 20]);
      }));

    it("views an array that C allocated, without a copy", () =>
      coldAndHot(() => {
        const out = c.ptr(Pair).holder();
        const count = lib.make_pairs(out);
        const pairs = out.value!.array(count);
        assertEquals(pairs.at(2).value2, 20);
        pairs.at(2).value1 = 7;
        assertEquals(lib.sum(out.value!.at(2)), 27);
        lib.free_pairs(out.value);
      }));

    it("takes pointers to any depth, and void pointer holders for T **", () =>
      coldAndHot(() => {
        const inner = c.ptr(c.int).holder(c.int.holder(9));
        assertEquals(lib.through_three(c.ptr(c.ptr(c.int)).holder(inner)), 9);
        const out = c.pointer.holder();
        lib.make_pairs(out);
        assertEquals(out.value!.cast(Pair).at(1).value2, 10);
        lib.free_pairs(out.value!.cast(Pair));
      }));

    it("returns out and inout values after the result", () =>
      coldAndHot(() => {
        assertEquals(lib.divide(17, 5), [3, 2]);
        assertEquals(lib.double_it(21), [42n]);
        assertEquals(lib.named(), ["named"]);
        const [pair] = lib.filled();
        lib.divide(1, 1);
        assertEquals(Pair.toObject(pair), { value1: 2, value2: 3 });
      }));

    it("serves char ** with a string holder", () => {
      const name = c.string.holder();
      assertStrictEquals(name.value, null);
      lib.name_it(name);
      assertEquals(name.value, "named");
    });

    it("gives void * any pointer or buffer, and an empty one is not NULL", () =>
      coldAndHot(() => {
        const given = [
          c.int.holder(),
          c.array(Pair, 0).create(),
          new Uint8Array(0),
          new Float64Array(1),
          new ArrayBuffer(0),
          new SharedArrayBuffer(4),
          new DataView(new ArrayBuffer(2)),
        ];
        assertEquals(given.filter((each) => lib.is_null(each)).length, 0);
        assertEquals(lib.is_null(null), true);
      }));

    it("follows a linked list that JS built", () => {
      const tail = Node.create({ value: 10, label: "abc" });
      const head = Node.holder({ value: 1, label: "é", next: ref(tail) });
      assertEquals(lib.measure_list(head), 16);
    });

    it("makes room for a flexible array", () => {
      const packet = Packet.create({ count: 3, items: [1, 2, 3] });
      packet.items.set(2, 30);
      assertEquals(lib.sum_packet(ref(packet)), 33);
    });

    it("takes an enum by name or number", () =>
      coldAndHot(() => {
        assertEquals(lib.next_colour("RED"), Colour.members.GREEN);
        assertEquals(lib.next_colour(6), 7);
      }));
  });
}
