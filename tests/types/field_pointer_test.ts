import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, ref } from "../../mod.ts";

const Card = c.struct("Card", {
  kind: c.short,
  inner: c.anonymous(c.struct("Inner", { mac: c.chars(3) })),
  flag: c.bits(c.int, 1),
});

describe("ref(view, field)", () => {
  it("points to the field, with its type", () => {
    const card = Card.create({ kind: 7 });
    const kind: number = ref(card, "kind").value;
    ref(card, "mac").bytes().set([97, 0, 98]);
    assertEquals([kind, card.mac], [7, "a"]);
    assertEquals([...ref(card).bytes().subarray(2, 5)], [97, 0, 98]);
  });

  it("refuses what has no address", () => {
    const card = Card.create();
    assertThrows(() => ref(card, "flag"), TypeError, "is a bitfield");
    // @ts-expect-error: no such field
    assertThrows(() => ref(card, "kin"), TypeError, "kin");
    const array = c.array(c.int, 1).create();
    // @ts-expect-error: an array has no fields
    assertThrows(() => ref(array, "length"), TypeError, "a struct or union");
  });

  it("takes no index for a field", () => {
    const [pointer] = [Card.create({ kind: 3 })].map(ref);
    assertEquals(pointer.value.kind, 3);
  });
});
