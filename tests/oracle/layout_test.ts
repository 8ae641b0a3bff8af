// Random structs and unions, declared through the public API, against gcc.
import { assertEquals } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { host } from "../../src/abi/platform.ts";
import { compileLibrary } from "../support/mod.ts";
import { type CRecord, define, TYPE_PRELUDE } from "./c_types.ts";
import {
  bytesOf,
  descriptorOf,
  type Dynamic,
  follow,
  leafArgument,
  namedFields,
  plainArgument,
  verify,
} from "./js_values.ts";
import { Random } from "./random.ts";
import { TypeMaker } from "./random_types.ts";
import {
  designator,
  type Leaf,
  literal,
  partsOf,
  randomValue,
  type Value,
} from "./values.ts";

// On Windows clang stands for Microsoft's compiler, which MinGW differs from.
const compiler = host.os === "linux" ? "gcc" : "clang";
const RECORDS = Number(Deno.env.get("HOLDFAST_ORACLE_RECORDS") ?? 400);

interface Sample {
  seed: number;
  record: CRecord;
  value: Value;
  /** The leaves whose bytes are the same whoever writes them: not strings, and not NaN. */
  exact: Leaf[];
}

const samples = Array.from({ length: RECORDS }, (_, seed): Sample => {
  const random = new Random(seed);
  const record = new TypeMaker(
    random,
    { platform: host, compiler },
    `T${seed}_`,
    { complex: true },
  ).record();
  const value = randomValue(random, host, record);
  const exact = value.leaves.filter((leaf) =>
    leaf.type.kind !== "string" && !partsOf(leaf).some(Number.isNaN)
  );
  return { seed, record, value, exact };
});

function addressable(record: CRecord): string[] {
  return namedFields(record).filter((field) => field.bitWidth === undefined)
    .map((field) => field.name!);
}

function assignment(leaf: Leaf): string {
  const field = `(*record)${designator(leaf)}`;
  if (leaf.type.kind === "chars") {
    return `strncpy(${field}, ${literal(leaf)}, sizeof ${field});`;
  }
  // C leaves the padding of a long double as it may; the library zeroes it.
  const x87 = "format" in leaf.type && leaf.type.format === "x87";
  const paddings = (x87 ? partsOf(leaf) : []).map((_, i) =>
    ` __builtin_memset((char *)&${field} + ${16 * i + 10}, 0, 6);`
  );
  return `${field} = ${literal(leaf)};${paddings.join("")}`;
}

/** `fill` works on a copy, because the buffer may not be aligned as the record is. */
function sourceOf({ seed, record, value, exact }: Sample): string {
  const { name } = record;
  const facts = [
    `sizeof(${name})`,
    `_Alignof(${name})`,
    ...addressable(record).map((field) => `offsetof(${name}, ${field})`),
  ];
  return `${define([record])}
static void measure${seed}(int *facts) { ${
    facts.map((fact) => `*facts++ = ${fact};`).join(" ")
  } }
static void fill${seed}(void *bytes, int all) {
  ${name} record[1];
  __builtin_memcpy(record, bytes, sizeof record);
  ${
    value.leaves.map((leaf) =>
      exact.includes(leaf)
        ? assignment(leaf)
        : `if (all) { ${assignment(leaf)} }`
    ).join("\n  ")
  }
  __builtin_memcpy(bytes, record, sizeof record);
}
`;
}

const SYMBOLS = {
  measure: { parameters: ["i32", "buffer"], result: "void" },
  fill: { parameters: ["i32", "buffer", "bool"], result: "void" },
} as const;

describe("random records", () => {
  let gcc: Deno.DynamicLibrary<typeof SYMBOLS>;
  beforeAll(() => {
    const table = (name: string) =>
      samples.map(({ seed }) => `${name}${seed}`).join(", ");
    const source = `#include <stddef.h>
${TYPE_PRELUDE}${samples.map(sourceOf).join("")}
static void (*const measures[])(int *) = { ${table("measure")} };
static void (*const fills[])(void *, int) = { ${table("fill")} };
void measure(int seed, int *facts) { measures[seed](facts); }
void fill(int seed, void *bytes, _Bool all) { fills[seed](bytes, all); }
`;
    gcc = Deno.dlopen(
      compileLibrary(source, { compiler, flags: ["-O0", "-w"] }),
      SYMBOLS,
    );
  });
  afterAll(() => gcc.close());

  function forEachSample(check: (sample: Sample, type: Dynamic) => void) {
    for (const sample of samples) {
      try {
        check(sample, descriptorOf(sample.record));
      } catch (cause) {
        throw new Error(
          `seed ${sample.seed}: ${cause}\n${define([sample.record])}`,
          { cause },
        );
      }
    }
  }

  function filled(
    seed: number,
    size: number,
    background: number,
    all: boolean,
  ): Uint8Array {
    const bytes = new Uint8Array(size).fill(background);
    gcc.symbols.fill(seed, bytes, all);
    return bytes;
  }

  it("have gcc's size, alignment and offsets", () => {
    forEachSample(({ seed, record }, type) => {
      const actual = [
        type.size,
        type.align,
        ...addressable(record).map((field) => type.offsetOf(field)),
      ];
      const expected = new Int32Array(actual.length);
      gcc.symbols.measure(seed, expected);
      assertEquals(actual, [...expected]);
    });
  });

  it("change the bits that gcc changes when fields are written, and no others", () => {
    forEachSample(({ seed, exact }, type) => {
      for (const background of [0x00, 0xff, 0xa5]) {
        const view = type.create();
        bytesOf(view).fill(background);
        for (const leaf of exact) {
          const parent = follow(view, leaf.path.slice(0, -1));
          const step = leaf.path.at(-1)!;
          if (typeof step === "number") parent.set(step, leafArgument(leaf));
          else parent[step] = leafArgument(leaf);
        }
        assertEquals(
          bytesOf(view).toHex(),
          filled(seed, type.size, background, false).toHex(),
        );
      }
    });
  });

  it("have gcc's bytes when made from a plain object", () => {
    forEachSample(({ seed, value, exact }, type) => {
      const view = type.create(plainArgument(value));
      verify("view", view, value, false);
      if (exact.length < value.leaves.length) return;
      assertEquals(
        bytesOf(view).toHex(),
        filled(seed, type.size, 0, false).toHex(),
      );
    });
  });

  it("read what gcc wrote, whatever is in the padding", () => {
    forEachSample(({ seed, value }, type) => {
      for (const background of [0x00, 0xff]) {
        const view = type.create();
        bytesOf(view).set(filled(seed, type.size, background, true));
        verify("view", view, value);
      }
    });
  });
});
