/** What the ABI needs to know about a C type: no names, no signs, no JS values. */

/** How a floating-point value is encoded. `x87` is the 80-bit format, stored in 16 bytes. */
export type FloatFormat =
  | "binary16"
  | "binary32"
  | "binary64"
  | "x87"
  | "binary128";

/** An integer, enum, boolean or pointer. */
export interface IntegerShape {
  readonly kind: "integer";
  readonly size: number;
  readonly align: number;
}

/** A floating-point number. */
export interface FloatShape {
  readonly kind: "float";
  readonly size: number;
  readonly align: number;
  readonly format: FloatFormat;
}

/** An inline array. A flexible array member has a `length` of null and no size. */
export interface ArrayShape {
  readonly kind: "array";
  readonly size: number;
  readonly align: number;
  readonly element: Shape;
  readonly length: number | null;
  /** Whether this is a complex number, which is laid out as its two parts. */
  readonly complex?: true;
}

/** A member of a struct or union, in its place. */
export interface Member {
  readonly shape: Shape;
  /** In bytes. For a bitfield, the byte that holds its first bit. */
  readonly offset: number;
  /** For a bitfield: its first bit in that byte (0 is the lowest), and its width. */
  readonly bits?: { readonly offset: number; readonly width: number };
  /** Whether this is a bitfield that only pads. */
  readonly unnamed?: boolean;
}

/** A struct or union. */
export interface RecordShape {
  readonly kind: "record";
  readonly size: number;
  readonly align: number;
  readonly union: boolean;
  readonly members: readonly Member[];
  /** The alignment that the members alone call for. AArch64 passes arguments by it. */
  readonly naturalAlign: number;
  /** The alignment that was asked for, here or deeper in. On Windows, packing cannot lower it. */
  readonly requiredAlign: number;
}

/** The shape of any C object type. */
export type Shape = IntegerShape | FloatShape | ArrayShape | RecordShape;

const FLOAT_SIZES: Record<FloatFormat, number> = {
  binary16: 2,
  binary32: 4,
  binary64: 8,
  x87: 16,
  binary128: 16,
};

/** The shape of an integer of 1, 2, 4, 8 or 16 bytes. A pointer is one of 8. */
export function integerShape(size: number): IntegerShape {
  return { kind: "integer", size, align: size };
}

/** The shape of a floating-point number. */
export function floatShape(format: FloatFormat): FloatShape {
  const size = FLOAT_SIZES[format];
  return { kind: "float", size, align: size, format };
}

/** The shape of `element[length]`, or of a flexible `element[]` when `length` is null. */
export function arrayShape(element: Shape, length: number | null): ArrayShape {
  const size = element.size * (length ?? 0);
  return { kind: "array", size, align: element.align, element, length };
}

/** The shape of a complex number. */
export function complexShape(part: FloatShape): ArrayShape {
  return { ...arrayShape(part, 2), complex: true };
}

/** The least multiple of `unit` that is at least `value`. */
export function roundUp(value: number, unit: number): number {
  return Math.ceil(value / unit) * unit;
}
