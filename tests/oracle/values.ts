// Random values of C types, as lists of the scalars in them, and their C spelling.
import type { Platform } from "../../src/abi/platform.ts";
import type { FloatFormat, Shape } from "../../src/abi/shape.ts";
import {
  type CRecord,
  type CType,
  type Field,
  type Scalar,
  shapeOf,
} from "./c_types.ts";
import type { Random } from "./random.ts";

/** Where a scalar or a `char[n]` is in a value. */
export interface Place {
  /** Field names and indices; empty for the value itself. */
  readonly path: readonly (string | number)[];
  readonly type: Exclude<CType, { kind: "record" | "array" }>;
  /** In bits, by the library's layout rules. */
  readonly start: number;
  readonly bitWidth?: number;
}

/** A place and what is in it. Integers, booleans and addresses are bigints. */
export interface Leaf extends Place {
  readonly value: bigint | number | string | null | { re: number; im: number };
  /** For a NaN whose exact bits must arrive. */
  readonly nanBits?: bigint;
}

/** The two parts of a complex leaf, or else its one value. */
export function partsOf({ value }: Leaf): unknown[] {
  return typeof value === "object" && value ? [value.re, value.im] : [value];
}

/** A value: all its leaves, which cover one member of each union. */
export interface Value {
  readonly type: CType;
  readonly leaves: readonly Leaf[];
}

/** The places in a type, in order. `choose` says which members of a union to enter. */
export function placesIn(
  platform: Platform,
  whole: CType,
  choose: (union: CRecord) => readonly Field[] = (union) => union.fields,
): Place[] {
  function visit(
    type: CType,
    shape: Shape,
    path: Place["path"],
    start: number,
    bitWidth?: number,
  ): Place[] {
    if (type.kind === "array" && shape.kind === "array") {
      return Array.from({ length: type.length ?? 0 }).flatMap((_, i) =>
        visit(
          type.element,
          shape.element,
          [...path, i],
          start + i * shape.element.size * 8,
        )
      );
    }
    if (type.kind === "record" && shape.kind === "record") {
      return (type.union ? choose(type) : type.fields).filter(holdsData)
        .flatMap((field) => {
          const { shape: inner, offset, bits } =
            shape.members[type.fields.indexOf(field)];
          const at = start + offset * 8 + (bits?.offset ?? 0);
          return visit(
            field.type,
            inner,
            field.name ? [...path, field.name] : path,
            at,
            field.bitWidth,
          );
        });
    }
    return [{ path, type: type as Place["type"], start, bitWidth }];
  }
  return visit(whole, shapeOf(platform, whole), [], 0);
}

function holdsData(field: Field): boolean {
  return field.name !== undefined || field.bitWidth === undefined;
}

/** A path as C writes it after a variable: `.a[1].b`. */
export function designator({ path }: Place): string {
  return path.map((step) => typeof step === "number" ? `[${step}]` : `.${step}`)
    .join("");
}

/** A random value that favours the edges of each type. */
export function randomValue(
  random: Random,
  platform: Platform,
  type: CType,
): Value {
  const places = placesIn(platform, type, (union) => {
    const fields = union.fields.filter(holdsData);
    if (fields.length === 0) return [];
    // The larger a member, the more of the union it puts to the test.
    const size = (field: Field): number => shapeOf(platform, field.type).size;
    const [a, b] = [random.pick(fields), random.pick(fields)];
    return [size(a) >= size(b) ? a : b];
  });
  return {
    type,
    leaves: places.map((place) => ({ ...place, ...fill(random, place) })),
  };
}

function fill(
  random: Random,
  { type, bitWidth, path }: Place,
): Pick<Leaf, "value" | "nanBits"> {
  switch (type.kind) {
    case "integer":
      return { value: randomInteger(random, type, bitWidth ?? type.size * 8) };
    case "pointer":
      return {
        value: random.chance(0.1)
          ? 0n
          : random.bits(random.pick([32, 47, 47, 64])),
      };
    case "string":
      return {
        value: random.chance(0.1) ? null : randomText(
          random,
          ["a", "Z", "7", " ", "é", "€", "😀"],
          random.pick([0, 3, 12, 40]),
        ),
      };
    case "chars":
      return {
        value: randomText(
          random,
          ["a", "b", "Y", "0"],
          random.between(0, type.length),
        ),
      };
    case "complex":
      return {
        value: {
          re: randomFloat(random, type.format),
          im: randomFloat(random, type.format),
        },
      };
    case "float":
      return path.length > 0 && (type.size === 4 || type.size === 8) &&
          random.chance(0.15)
        ? { value: NaN, nanBits: randomNan(random, type.size) }
        : { value: randomFloat(random, type.format) };
  }
}

function randomInteger(
  random: Random,
  type: Scalar & { kind: "integer" },
  width: number,
): bigint {
  if (type.readsAs === "boolean") return random.bits(1);
  if (type.readsAs === "number") width = Math.min(width, 53);
  const top = 1n << BigInt(width - 1);
  const bits = random.chance(0.25)
    ? random.pick([0n, 1n, -1n, top, top - 1n])
    : random.bits(width);
  return type.signed ? BigInt.asIntN(width, bits) : BigInt.asUintN(width, bits);
}

function randomText(
  random: Random,
  alphabet: string[],
  length: number,
): string {
  const letters = random.chance(0.5) ? alphabet.slice(0, 4) : alphabet;
  return Array.from({ length }, () => random.pick(letters)).join("");
}

function randomFloat(random: Random, format: FloatFormat): number {
  if (random.chance(0.1)) return random.pick([0, -0, Infinity, -Infinity, NaN]);
  const bits = BigUint64Array.of(random.bits(64)).buffer;
  const Floats = format === "binary16"
    ? Float16Array
    : format === "binary32"
    ? Float32Array
    : Float64Array;
  return new Floats(bits)[0];
}

/** Quiet or signalling, of either sign, with a payload. */
function randomNan(random: Random, size: number): bigint {
  const exponent = size === 4 ? 0x7f80_0000n : 0x7ff0_0000_0000_0000n;
  return random.bits(size * 8) | exponent | 1n;
}

/** A constant C expression for a leaf. */
export function literal(leaf: Leaf): string {
  const { type, value, nanBits } = leaf;
  switch (type.kind) {
    case "integer":
    case "pointer": {
      const bits = BigInt.asUintN(type.size > 8 ? 128 : 64, value as bigint);
      const low = `0x${BigInt.asUintN(64, bits).toString(16)}ull`;
      return type.size > 8
        ? `(${type.spelling})((unsigned __int128)0x${
          (bits >> 64n).toString(16)
        }ull << 64 | ${low})`
        : `(${type.spelling})${low}`;
    }
    case "string":
      return value === null ? "0" : `${type.prefix}"${value}"`;
    case "chars":
      return `"${value}"`;
    case "complex":
      return `__builtin_complex(${
        partsOf(leaf).map((part) =>
          `(${type.part})${doubleLiteral(part as number)}`
        )
      })`;
    case "float":
      return nanBits === undefined
        ? doubleLiteral(value as number)
        : nanLiteral(nanBits, type.size);
  }
}

/** A constant C expression of type double. */
export function doubleLiteral(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  const magnitude = Number.isFinite(value)
    ? Math.abs(value).toExponential()
    : "__builtin_inf()";
  return value < 0 || Object.is(value, -0) ? `-${magnitude}` : magnitude;
}

function nanLiteral(bits: bigint, size: number): string {
  const payloadWidth = size === 4 ? 22 : 51;
  const sign = bits >> BigInt(size * 8 - 1) ? "-" : "";
  const signalling = bits >> BigInt(payloadWidth) & 1n ? "" : "s";
  const payload = BigInt.asUintN(payloadWidth, bits).toString(16);
  return `${sign}__builtin_nan${signalling}${
    size === 4 ? "f" : ""
  }("0x${payload}")`;
}

/** A C initialiser for a value. */
export function initializer({ type, leaves }: Value): string {
  if (type.kind !== "record") return literal(leaves[0]);
  return `{ ${
    leaves.map((leaf) => `${designator(leaf)} = ${literal(leaf)}`).join(", ")
  } }`;
}
