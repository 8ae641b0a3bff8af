import { assertEquals, assertStrictEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, ref } from "../../mod.ts";
import { coldAndHot, WINDOWS } from "../support/mod.ts";

const Point = c.struct("Point", { x: c.int, y: c.int });
const Shape = c.struct("Shape", {
  name: c.chars(4),
  corner: Point,
  sides: c.array(c.short, 3),
  id: c.int64,
  extent: c.anonymous(c.union("", { radius: c.float, code: c.uint32 })),
});

describe("struct and union views", () => {
  it("start as zero, apart from the given fields", () => {
    assertEquals(
      Shape.toObject(Shape.create({ corner: { y: 2 }, sides: [7] })),
      {
        name: "",
        corner: { x: 0, y: 2 },
        sides: [7, 0, 0],
        id: 0n,
        radius: 0,
        code: 0,
      },
    );
  });

  it("are live, nested ones too", () =>
    coldAndHot(() => {
      const shape = Shape.create(), { corner, sides } = shape;
      shape.corner = { x: 1, y: 2 };
      ref(shape).value.sides.set(1, 5);
      shape.radius = 1;
      assertEquals([corner.y, sides.at(1), shape.code], [2, 5, 0x3f800000]);
      assertEquals(
        ref(corner).address - ref(shape).address,
        BigInt(Shape.offsetOf("corner")),
      );
    }));

  it("copy when they are assigned or given to create", () => {
    const point = Point.create({ x: 1 });
    const copy = Point.create(point), shape = Shape.create({ corner: point });
    point.x = 9;
    assertEquals([copy.x, shape.corner.x], [1, 1]);
  });

  it("copy correctly between ranges that overlap", () => {
    const numbers = c.array(c.int, 4).create([1, 2, 3, 4]);
    const first = ref(numbers).cast(c.int), Three = c.array(c.int, 3);
    first.add(1).cast(Three).value = first.array(3);
    assertEquals([...numbers], [1, 1, 2, 3]);
    first.cast(Three).value = first.add(1).array(3);
    assertEquals([...numbers], [1, 2, 3, 3]);
  });

  it("change no byte when a part of the new value is bad", () =>
    coldAndHot(() => {
      const shape = Shape.create({
        name: "abc",
        corner: { x: 1, y: 2 },
        sides: [3],
      });
      const before = [...ref(shape).bytes()];
      assertThrows(
        () => shape.corner = { x: 5, y: 0.5 },
        TypeError,
        "field y of field corner (int)",
      );
      assertThrows(
        () => ref(shape).value = { id: 1, sides: [1, 1e6] },
        RangeError,
        "element 1 of field sides",
      );
      assertThrows(
        () => Shape.assign(shape, { id: 4, name: "toolong" }),
        RangeError,
        "at most 4 bytes",
      );
      assertThrows(() => shape.name = "a\0", TypeError, "NUL");
      assertEquals([...ref(shape).bytes()], before);
    }));

  it("take every accepted form through assign, and keep the other fields", () => {
    const shape = Shape.create({ name: "abc" });
    Shape.assign(shape, { id: 7, sides: Int16Array.of(1, 2) });
    assertEquals([shape.name, shape.id, shape.sides.at(1)], ["abc", 7n, 2]);
  });

  it("swap nested views through assign", () => {
    const Line = c.struct("Line", { from: Point, to: Point });
    const line = Line.create({ from: { x: 1 }, to: { x: 2 } });
    Line.assign(line, { from: line.to, to: line.from });
    assertEquals([line.from.x, line.to.x], [2, 1]);
  });

  it("refuse a field that is set on their pointer", () => {
    const Node = c.struct("Node", { value: c.int, weight: c.int });
    const node = Node.holder();
    assertThrows(
      () => Object.assign(node, { weight: 1 }),
      TypeError,
      "pointer.value.weight",
    );
    node.value = { value: 3 };
    assertEquals(node.value.value, 3);
  });

  it("refuse a spread view, whose other fields would be zero", () => {
    const point = Point.create({ x: 1, y: 2 });
    for (const spread of [{ ...point }, { ...point, x: 5 }]) {
      assertThrows(() => Point.create(spread), TypeError, "toObject(view)");
      assertThrows(
        () => Shape.create({ corner: spread }),
        TypeError,
        "toObject(view)",
      );
      assertThrows(
        () => Point.assign(point, spread as never),
        TypeError,
        "toObject(view)",
      );
    }
    assertEquals(Point.create({ ...Point.toObject(point), x: 5 }).y, 2);
  });

  it("refuse a misspelt field", () => {
    const point = Point.create() as unknown as { z: number };
    assertThrows(
      () => point.z = 1,
      TypeError,
      `has no field "z"; its fields are x, y`,
    );
    assertThrows(
      () => Point.create({ z: 1 } as never),
      TypeError,
      `has no field "z"`,
    );
    assertThrows(
      () => Point.offsetOf("z" as "x"),
      TypeError,
      `has no field "z"`,
    );
  });

  it("work with any field name", () => {
    const names = [
      "__proto__",
      "constructor",
      "toString",
      "toJSON",
      "then",
      "value",
      "length",
      "#block",
      `"]);throw 1;//`,
      "a\nb",
      "",
    ];
    const fields = (make: (i: number) => unknown) =>
      Object.fromEntries(names.map((name, i) => [name, make(i)]));
    const Odd = c.struct(
      "*/`${x}",
      fields(() => c.int) as Record<string, typeof c.int>,
    );
    const view = Odd.create(fields((i) => i) as never);
    for (const name of names) view[name] += 10;
    assertEquals(
      Object.entries(Odd.toObject(view)),
      Object.entries(fields((i) => i + 10)),
    );
    assertEquals(Odd.create({}).constructor as unknown, 0);
  });

  it("may leave out a field that every object inherits", () => {
    const Class = c.struct("Class", { constructor: c.int, id: c.int });
    assertEquals(Class.create({ id: 1 }).constructor as unknown, 0);
  });

  it("read a full char array, and zero the rest of a shorter string", () => {
    const shape = Shape.create({ name: "abcd", corner: { x: 0x65656565 } });
    assertEquals(shape.name, "abcd");
    shape.name = "é";
    assertEquals([...ref(shape).bytes(4)], [0xc3, 0xa9, 0, 0]);
  });

  it("turn into JSON", () => {
    assertEquals(
      JSON.stringify([Point.create({ x: 1 }), c.array(c.int, 2).create([3])]),
      `[{"x":1,"y":0},[3,0]]`,
    );
  });
});

describe("unions", () => {
  const Value = c.union("Value", { flag: c.bool, n: c.int64, f: c.float });

  it("take several members only if they agree", () => {
    assertThrows(
      () => Value.create({ n: 1, f: 2 }),
      TypeError,
      "give one member of each union",
    );
    const value = Value.create({ n: 0x1_7fc0_1242n });
    assertEquals(Value.create(Value.toObject(value)).n, 0x1_7fc0_1242n);
  });

  it("never follow a string member that may be something else", () => {
    const Token = c.union("Token", { text: c.string, n: c.int64 });
    const number = Token.create({ n: 2n ** 40n });
    assertThrows(
      () => Token.toObject(number),
      TypeError,
      "may not be the member in use",
    );
    assertEquals(
      Deno.inspect(number),
      "Token { text: <const char *>, n: 1099511627776n }",
    );
    const plain = Token.toObject(Token.create({ text: "word" }));
    assertEquals(plain.text, "word");
    assertThrows(
      () => Token.create({ text: "word", n: 2n ** 40n }),
      TypeError,
      "one member",
    );
  });
});

describe("bitfields", () => {
  // Microsoft's enums are ints, and so signed in a bitfield.
  const Mode = WINDOWS
    ? c.enum("Mode", { OFF: 0, FAST: 3 }, c.uint)
    : c.enum("Mode", { OFF: 0, FAST: 3 });
  const Flags = c.struct("Flags", {
    small: c.bits(c.int, 3),
    on: c.bits(c.bool, 1),
    gap: c.bits(c.int, 0),
    mode: c.bits(Mode, 2),
    wide: c.bits(c.uint64, 40),
  });

  it("keep their neighbours, and check their own range", () =>
    coldAndHot(() => {
      const flags = Flags.create({
        small: -4,
        on: true,
        mode: "FAST",
        wide: 2 ** 40 - 1,
      });
      flags.small = 3;
      assertThrows(
        () => flags.small = 4,
        RangeError,
        "(int : 3) must be from -4 to 3",
      );
      assertThrows(() => flags.wide = 2n ** 40n, RangeError);
      assertEquals(Flags.toObject(flags), {
        small: 3,
        on: true,
        mode: 3,
        wide: 2n ** 40n - 1n,
      });
    }));

  it("have no offset", () => {
    assertThrows(() => Flags.offsetOf("mode"), TypeError, "is a bitfield");
  });
});

describe("flexible arrays", () => {
  const Packet = c.struct("Packet", {
    count: c.uint16,
    items: c.array(c.int32),
  });

  it("are bounded by the room that was made", () => {
    const { items } = Packet.holder({ items: Int32Array.of(1, 2) }).value;
    assertEquals([...items.array(2)], [1, 2]);
    assertThrows(() => items.at(2), RangeError, "to 1, not 2");
    assertThrows(() => Packet.create().items.value, RangeError, "0 bytes left");
  });

  it("stop assign before it has changed another field", () => {
    const packet = Packet.create({ count: 1, items: [1] });
    assertThrows(
      () => Packet.assign(packet, { count: 2, items: [2] }),
      TypeError,
      "flexible array",
    );
    assertEquals([packet.count, packet.items.value], [1, 1]);
  });

  it("cannot be assigned", () => {
    assertThrows(
      () => Packet.holder().value = { items: [1] },
      TypeError,
      "flexible array",
    );
  });
});

describe("declaring a type", () => {
  const cases: [() => unknown, ErrorConstructor, string][] = [
    [
      () => c.struct("S", { a: 4 as never }),
      TypeError,
      "Cannot declare struct S: field a must be a type descriptor",
    ],
    [() => c.struct("S", { a: c.void }), TypeError, "has no size"],
    [
      () => c.struct("S", { a: c.array(c.int), b: c.int }),
      TypeError,
      "Cannot declare struct S",
    ],
    [
      () => c.struct("S", { a: c.int }, { pack: 3 }),
      RangeError,
      "Cannot declare struct S",
    ],
    [
      () => c.struct("S", { a: c.int }, { packed: 1 } as never),
      TypeError,
      "pack or align",
    ],
    [
      () => c.struct("S", { x: c.int, p: c.anonymous(Point) }),
      TypeError,
      "two fields are called x",
    ],
    [
      () => c.struct("S", { b: c.int, 0: c.char }),
      TypeError,
      "its place is unknown",
    ],
    [() => c.anonymous(c.int), TypeError, "a struct or union"],
    [() => c.bits(c.int, 33), RangeError, "at most 32"],
    [() => c.bits(c.float, 3), TypeError, "an integer, bool or enum"],
    [() => c.array(c.int, -1), RangeError, "0 or more"],
    [() => c.array(c.int, undefined as never), TypeError, "missing"],
    [() => c.chars(1.5), TypeError, "an integer"],
    [() => c.enum("E", { A: 256 }, c.uint8), RangeError, "member A (uint8_t)"],
    [() => c.enum("E", { A: 0.5 }), TypeError, "an integer"],
    [() => c.number(c.float as never), TypeError, "an integer type"],
    [() => c.ptr(undefined as never), TypeError, "the target"],
    [() => c.opaque("Handle").holder(), TypeError, "has no size"],
  ];
  for (const [declare, Class, text] of cases) {
    it(`refuses ${`${declare}`.replace(/^\(\) ?=> ?/, "")}`, () =>
      void assertThrows(declare, Class, text));
  }

  it("widens an enum to hold its members", () => {
    const Mask = c.enum("Mask", { ALL: 0xffffffff });
    assertStrictEquals(Mask.holder("ALL").value, 0xffffffff);
    assertEquals(Mask.size, 4);
    const big = () => c.enum("Big", { A: -1, B: 2 ** 32 });
    // Microsoft's enums never grow beyond 4 bytes.
    if (WINDOWS) assertThrows(big, RangeError, "enum Big");
    else assertEquals(big().size, 8);
    assertThrows(
      () => Mask.holder("toString" as "ALL"),
      TypeError,
      "an integer or one of ALL",
    );
  });
});
