import { assert, assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  layoutRecord,
  type MemberDeclaration,
  type RecordOptions,
} from "../../src/abi/layout.ts";
import { platformOf } from "../../src/abi/platform.ts";
import { arrayShape, floatShape, integerShape } from "../../src/abi/shape.ts";
import {
  type CRecord,
  define,
  scalarsOf,
  shapeOf,
  TYPE_PRELUDE,
} from "../oracle/c_types.ts";
import { Random } from "../oracle/random.ts";
import { TypeMaker } from "../oracle/random_types.ts";
import { designator, placesIn } from "../oracle/values.ts";
import { compileObject, type Toolchain, TOOLCHAINS } from "./targets.ts";

const RECORDS = Number(Deno.env.get("HOLDFAST_ORACLE_RECORDS") ?? 600);

/** C has no `offsetof` for a bitfield, so a probe sets its bits in an otherwise zero record. */
interface Probe {
  record: CRecord;
  field: string;
  start: number;
  width: number;
}

/** Sizes and offsets are static assertions. Probes are read from the object file, in any format. */
function checkLayouts({ platform, command, ...target }: Toolchain) {
  const probes: Probe[] = [];
  let source = TYPE_PRELUDE;
  for (let seed = 0; seed < RECORDS; seed++) {
    const record = new TypeMaker(
      new Random(seed),
      { ...target, platform },
      `T${seed}_`,
    ).record();
    const { size, align } = shapeOf(platform, record);
    const facts = [
      `sizeof(${record.name}) == ${size}`,
      `_Alignof(${record.name}) == ${align}`,
    ];
    source += define([record]);
    for (const place of placesIn(platform, record)) {
      const field = designator(place);
      if (place.bitWidth === undefined) {
        facts.push(
          `__builtin_offsetof(${record.name}, ${field.slice(1)}) == ${
            place.start / 8
          }`,
        );
      } else if (record.fields.at(-1)?.name !== "rest") {
        source +=
          `struct { char tag[64]; ${record.name} value; } probe${probes.length} = { "<probe ${probes.length}>", { ${field} = -1 } };\n`;
        probes.push({
          record,
          field,
          start: place.start,
          width: place.bitWidth,
        });
      }
    }
    source += facts.map((fact) => `_Static_assert(${fact}, "${fact}");\n`).join(
      "",
    );
  }

  const object = Deno.readFileSync(compileObject(command, source));
  const tags = Array.from(
    new TextDecoder("latin1").decode(object).matchAll(/<probe (\d+)>/g),
  );
  assert(probes.length > RECORDS / 10);
  assertEquals(tags.length, probes.length);
  for (const tag of tags) {
    const { record, field, start, width } = probes[Number(tag[1])];
    const bytes = object.subarray(tag.index + 64).subarray(
      0,
      shapeOf(platform, record).size,
    );
    const bits = bytes.reduceRight((all, byte) => all << 8n | BigInt(byte), 0n);
    assertEquals(
      bits,
      (1n << BigInt(width)) - 1n << BigInt(start),
      `${field} in\n${define([record])}`,
    );
  }
}

function checkScalars({ platform, command }: Toolchain) {
  const facts = scalarsOf(platform).filter(({ name }) => name !== "float16")
    .flatMap((scalar) => {
      const { size, align } = shapeOf(platform, scalar);
      const { spelling } = scalar;
      return [
        `sizeof(${spelling}) == ${size} && _Alignof(${spelling}) == ${align}`,
        ...scalar.kind === "integer"
          ? [`((${spelling})-1 < 0) == ${Number(scalar.signed)}`]
          : [],
      ];
    });
  const digits = {
    binary16: 11,
    binary32: 24,
    binary64: 53,
    x87: 64,
    binary128: 113,
  };
  facts.push(`__LDBL_MANT_DIG__ == ${digits[platform.longDouble]}`);
  compileObject(
    command,
    TYPE_PRELUDE +
      facts.map((fact) => `_Static_assert(${fact}, "");\n`).join(""),
  );
}

describe("layoutRecord", () => {
  for (const toolchain of TOOLCHAINS) {
    it(`has the scalars of ${toolchain.name}`, () => checkScalars(toolchain));
    it(`lays out random records as ${toolchain.name} does`, () =>
      checkLayouts(toolchain));
  }

  const linux = platformOf("linux", "x86_64");
  const int = integerShape(4);
  const flexible = { shape: arrayShape(int, null) };
  const refusals: [
    MemberDeclaration[],
    Partial<RecordOptions>,
    ErrorConstructor,
    string,
  ][] = [
    [[{ shape: int }], { pack: 3 }, RangeError, "pack is 3"],
    [[{ shape: int }], { pack: 32 }, RangeError, "pack is 32"],
    [[{ shape: int }], { align: 0 }, RangeError, "align is 0"],
    [[{ shape: int, align: 2 }], {}, RangeError, "use pack to lower it"],
    [[{ shape: int, bitWidth: 33 }], {}, RangeError, "from 0 to 32"],
    [[{ shape: int, bitWidth: 1.5 }], {}, RangeError, "width is 1.5"],
    [
      [{ shape: int, bitWidth: 3, align: 8 }],
      {},
      TypeError,
      "cannot be given an alignment",
    ],
    [
      [{ shape: floatShape("binary32"), bitWidth: 3 }],
      {},
      TypeError,
      "an integer type",
    ],
    [[flexible], {}, TypeError, "after at least one other"],
    [
      [{ shape: int }, flexible, { shape: int }],
      {},
      TypeError,
      "must be the last field",
    ],
    [[{ shape: int }, flexible], { union: true }, TypeError, "of a struct"],
    [[{ shape: arrayShape(int, 2 ** 50) }], {}, RangeError, "must be below"],
  ];
  for (const [members, options, type, reason] of refusals) {
    it(`refuses with "${reason}"`, () => {
      assertThrows(
        () => layoutRecord(linux, members, { union: false, ...options }),
        type,
        reason,
      );
    });
  }

  it("gives an empty struct no size, but refuses it on Windows", () => {
    assertEquals(layoutRecord(linux, [], { union: false }).size, 0);
    assertThrows(
      () => layoutRecord(platformOf("windows", "x86_64"), [], { union: false }),
      TypeError,
      "it is empty",
    );
  });
});
