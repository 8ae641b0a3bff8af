// Random C types. Each maker switches a random part of the language off, because the rules
// worth testing need small, uniform aggregates that an even mix would hardly ever give.
import type { Platform } from "../../src/abi/platform.ts";
import type { Compiler } from "../../scripts/compile_c.ts";
import {
  complexOf,
  type CRecord,
  type CType,
  type Field,
  type Scalar,
  scalarsOf,
  shapeOf,
} from "./c_types.ts";
import type { Random } from "./random.ts";

/** Who will compile the types, and for what. */
export interface Target {
  readonly platform: Platform;
  readonly compiler: Compiler;
}

/** Makes types whose names start with `prefix`. */
export class TypeMaker {
  readonly #random: Random;
  readonly #platform: Platform;
  readonly #prefix: string;
  readonly #scalars: Scalar[];
  readonly #floats: Scalar[];
  readonly #made: CRecord[] = [];
  readonly #odds;
  #names = 0;

  constructor(
    random: Random,
    { platform, compiler }: Target,
    prefix: string,
    { complex = false } = {},
  ) {
    this.#random = random;
    this.#platform = platform;
    this.#prefix = prefix;
    const sometimes = (odds: number): number => random.chance(0.4) ? odds : 0;
    this.#odds = {
      float: random.pick([0.1, 0.3, 0.5, 0.9]),
      union: sometimes(0.4),
      pack: sometimes(0.4),
      align: sometimes(0.15),
      bitfield: sometimes(0.4),
      unnamed: sometimes(0.1),
      hollow: platform.os === "windows" ? 0 : sometimes(0.08),
    };
    const wide = random.chance(0.4);
    // Debian's clang has no _Float16 on x86-64.
    const half = random.chance(0.4) &&
      (compiler === "gcc" || platform.arch === "aarch64");
    this.#scalars = scalarsOf(platform).filter((scalar) =>
      scalar.name === "float16" ? half : wide || scalar.size < 16
    );
    const floats = this.#scalars.filter((scalar) => scalar.kind === "float");
    // clang has complex numbers of only the three standard types.
    const complexes = complex && random.chance(0.4)
      ? floats.filter(({ name }) => compiler === "gcc" || !/\d/.test(name)).map(
        complexOf,
      )
      : [];
    this.#floats = [...floats, ...complexes];
    this.#scalars.push(...complexes);
  }

  /** Any scalar. */
  scalar(): Scalar {
    return this.#random.pick(
      this.#random.chance(this.#odds.float) ? this.#floats : this.#scalars,
    );
  }

  /** A struct or union, at times one that was made before. */
  record(): CRecord {
    const random = this.#random;
    const only = random.chance(0.25)
      ? [random.pick(this.#floats)]
      : random.chance(0.4)
      ? [
        ...this.#scalars.filter((scalar) =>
          scalar.size <= 4 && random.chance(0.2)
        ),
        random.pick(this.#floats),
      ]
      : undefined;
    const record = this.#named(2, only);
    if (
      record.union || !record.fields[0]?.name ||
      !random.chance(this.#odds.hollow)
    ) return record;
    const type: CType = { kind: "array", element: this.scalar(), length: null };
    const name = this.#name(this.#prefix);
    return {
      ...record,
      name,
      fields: [...record.fields, { name: "rest", type }],
    };
  }

  #name(prefix: string): string {
    return `${prefix}${this.#names++}`;
  }

  #named(depth: number, only: Scalar[] | undefined): CRecord {
    const random = this.#random;
    if (this.#made.length > 0 && depth === 2 && random.chance(0.15)) {
      return random.pick(this.#made);
    }
    const pack = random.chance(this.#odds.pack)
      ? random.pick([1, 1, 2, 4, 8, 16])
      : undefined;
    const record = this.#record(depth, only, pack);
    this.#made.push(record);
    return record;
  }

  #record(
    depth: number,
    only: Scalar[] | undefined,
    pack: number | undefined,
  ): CRecord {
    const random = this.#random;
    const count = random.chance(this.#odds.hollow) ? 0 : random.pick(
      depth === 2 ? [1, 1, 2, 2, 2, 3, 3, 4, 5, 7] : [1, 1, 2, 2, 3],
    );
    const fields = Array.from(
      { length: count },
      () => this.#field(depth, only, pack),
    );
    if (
      this.#platform.os === "windows" &&
      fields.every((field) => field.bitWidth === 0)
    ) {
      fields.push({ name: this.#name("f"), type: this.scalar() });
    }
    return {
      kind: "record",
      name: this.#name(this.#prefix),
      union: random.chance(this.#odds.union),
      pack,
      align: random.chance(this.#odds.align)
        ? random.pick([2, 4, 8, 16, 16, 32, 64])
        : undefined,
      fields,
    };
  }

  #field(
    depth: number,
    only: Scalar[] | undefined,
    pack: number | undefined,
  ): Field {
    const random = this.#random;
    const integers = (only ?? this.#scalars).filter((scalar) =>
      scalar.kind === "integer"
    );
    if (random.chance(this.#odds.unnamed)) {
      const type = random.pick(
        this.#scalars.filter((scalar) => scalar.kind === "integer"),
      );
      return { type, bitWidth: random.chance(0.5) ? 0 : this.#width(type) };
    }
    if (integers.length > 0 && random.chance(this.#odds.bitfield)) {
      const type = random.pick(integers);
      return { name: this.#name("f"), type, bitWidth: this.#width(type) };
    }
    // An anonymous record is defined in place, under the same `#pragma pack`.
    if (depth > 0 && random.chance(0.07)) {
      return { type: this.#record(depth - 1, only, pack) };
    }
    const type = this.#member(depth, only);
    const align = random.chance(this.#odds.align)
      ? Math.max(
        shapeOf(this.#platform, type).align,
        random.pick([2, 4, 8, 16, 32]),
      )
      : undefined;
    return { name: this.#name("f"), type, align };
  }

  #member(depth: number, only: Scalar[] | undefined): CType {
    const random = this.#random;
    if (depth > 0 && random.chance(0.15)) return this.#named(depth - 1, only);
    if (depth >= 0 && random.chance(0.17)) {
      const length = random.chance(this.#odds.hollow)
        ? 0
        : random.pick([1, 2, 2, 3, 4, depth === 2 ? 9 : 1]);
      return { kind: "array", element: this.#member(depth - 1, only), length };
    }
    if (only) return random.pick(only);
    return random.chance(0.05)
      ? { kind: "chars", length: random.between(1, 12) }
      : this.scalar();
  }

  #width(type: Scalar): number {
    if (type.name === "bool") return 1;
    const random = this.#random;
    const most = type.size * 8;
    return Math.min(
      most,
      random.pick([
        random.between(1, 9),
        random.between(1, most),
        8 << random.between(0, 3),
      ]),
    );
  }
}
