/** Places the members of a struct or union where the platform's C compiler does. */

import type { Platform } from "./platform.ts";
import { type Member, type RecordShape, roundUp, type Shape } from "./shape.ts";

/** A member as it is declared. */
export interface MemberDeclaration {
  readonly shape: Shape;
  /** Makes it a bitfield. One of width 0 is always unnamed. */
  readonly bitWidth?: number;
  /** Whether the bitfield has no name. */
  readonly unnamed?: boolean;
  /** `_Alignas(align)`. */
  readonly align?: number;
}

/** What is declared about a record as a whole. */
export interface RecordOptions {
  readonly union: boolean;
  /** `#pragma pack(pack)`. */
  readonly pack?: number;
  /** `__attribute__((aligned(align)))`, which never lowers the alignment. */
  readonly align?: number;
}

/** Where each member starts and where the last one ends, in bits. */
interface Placement {
  readonly starts: number[];
  end: number;
  align: number;
}

/**
 * Lays out a struct or union.
 *
 * @throws {RangeError | TypeError} With the bare reason, for the caller to put in context.
 */
export function layoutRecord(
  platform: Platform,
  members: readonly MemberDeclaration[],
  options: RecordOptions,
): RecordShape {
  checkDeclaration(platform, members, options);
  const place = platform.os === "windows" ? placeLikeMsvc : placeLikeGcc;
  const { starts, end, align: naturalAlign } = place(
    members,
    options,
    platform,
  );
  const align = Math.max(naturalAlign, options.align ?? 1);
  const size = roundUp(end, align * 8) / 8;
  if (!Number.isSafeInteger(size * 8)) {
    throw new RangeError(
      `its size is ${size} bytes, and must be below 2 ** 50`,
    );
  }
  if (size === 0 && platform.os === "windows") {
    throw new TypeError(
      "it is empty, and on Windows a struct or union needs a member with a size",
    );
  }
  return {
    kind: "record",
    size,
    align,
    union: options.union,
    members: members.map((member, i): Member => placed(member, starts[i]!)),
    naturalAlign,
    requiredAlign: options.align === undefined
      ? members.reduce(
        (most, member) => Math.max(most, requiredAlign(member)),
        1,
      )
      : align,
  };
}

function placed(
  { shape, bitWidth, unnamed }: MemberDeclaration,
  start: number,
): Member {
  const offset = Math.floor(start / 8);
  if (bitWidth === undefined) return { shape, offset };
  const bits = { offset: start % 8, width: bitWidth };
  return unnamed || bitWidth === 0
    ? { shape, offset, bits, unnamed: true }
    : { shape, offset, bits };
}

function requiredAlign({ shape, align = 1 }: MemberDeclaration): number {
  while (shape.kind === "array") shape = shape.element;
  return Math.max(align, shape.kind === "record" ? shape.requiredAlign : 1);
}

/** The System V rules, which gcc and Apple's clang share. */
function placeLikeGcc(
  members: readonly MemberDeclaration[],
  { union, pack }: RecordOptions,
  platform: Platform,
): Placement {
  const unnamedBitsAlign = platform.os === "linux" &&
    platform.arch === "aarch64";
  const record: Placement = { starts: [], end: 0, align: 1 };
  for (const { shape, bitWidth, unnamed, align: asked = 1 } of members) {
    // Packing lowers even an `_Alignas`, but never a zero-width bitfield.
    const align = bitWidth === 0
      ? shape.align
      : Math.min(Math.max(shape.align, asked), pack ?? Infinity);
    const unit = shape.size * 8;
    let start = union ? 0 : record.end;
    // Any packing at all lets a bitfield straddle units of its type.
    if (!bitWidth || (pack === undefined && start % unit + bitWidth > unit)) {
      start = roundUp(start, align * 8);
    }
    record.starts.push(start);
    record.end = Math.max(record.end, start + (bitWidth ?? unit));
    if (unnamedBitsAlign || !(unnamed || bitWidth === 0)) {
      record.align = Math.max(record.align, align);
    }
  }
  return record;
}

/** Microsoft's rules: bitfields take whole units, shared only between types of one size. */
function placeLikeMsvc(
  members: readonly MemberDeclaration[],
  { union, pack = Infinity }: RecordOptions,
): Placement {
  const record: Placement = { starts: [], end: 0, align: 1 };
  const limit = pack > 8 ? Infinity : pack;
  let openUnit = 0;
  let freeBits = 0;
  for (const member of members) {
    const { shape, bitWidth } = member;
    const unit = shape.size * 8;
    if (bitWidth === 0 && openUnit === 0) {
      record.starts.push(union ? 0 : record.end);
      continue;
    }
    if (bitWidth && !union && unit === openUnit && bitWidth <= freeBits) {
      record.starts.push(record.end - freeBits);
      freeBits -= bitWidth;
      continue;
    }
    const align = Math.max(Math.min(shape.align, limit), requiredAlign(member));
    const start = union ? 0 : roundUp(record.end, align * 8);
    record.starts.push(start);
    record.end = Math.max(
      record.end,
      bitWidth === 0 && !union ? start : start + unit,
    );
    if (!union || bitWidth === undefined) {
      record.align = Math.max(record.align, align);
    }
    openUnit = bitWidth ? unit : 0;
    freeBits = unit - (bitWidth ?? 0);
  }
  return record;
}

function checkDeclaration(
  platform: Platform,
  members: readonly MemberDeclaration[],
  { union, pack, align }: RecordOptions,
): void {
  const maxAlign = platform.os === "windows" ? 8192 : 2 ** 28;
  checkPowerOfTwo("pack", pack, 16);
  checkPowerOfTwo("align", align, maxAlign);
  members.forEach((member, index) => {
    const { shape } = member;
    checkPowerOfTwo("a field's alignment", member.align, maxAlign);
    if (member.align !== undefined && member.align < shape.align) {
      throw new RangeError(
        `a field's alignment is ${member.align}, and must be at least its type's ${shape.align}; use pack to lower it`,
      );
    }
    if (member.bitWidth !== undefined) checkBitfield(member, member.bitWidth);
    if (shape.kind !== "array" || shape.length !== null) return;
    if (union || index === 0 || index < members.length - 1) {
      throw new TypeError(
        "a flexible array must be the last field of a struct, after at least one other",
      );
    }
  });
}

function checkBitfield(
  { shape, align }: MemberDeclaration,
  width: number,
): void {
  if (shape.kind !== "integer") {
    throw new TypeError("a bitfield must have an integer type");
  }
  if (align !== undefined) {
    throw new TypeError("a bitfield cannot be given an alignment");
  }
  if (!Number.isInteger(width) || width < 0 || width > shape.size * 8) {
    throw new RangeError(
      `a bitfield's width is ${
        String(width).slice(0, 40)
      }, and must be an integer from 0 to ${shape.size * 8}`,
    );
  }
}

function checkPowerOfTwo(
  what: string,
  value: number | undefined,
  max: number,
): void {
  if (value === undefined) return;
  if (
    !Number.isInteger(value) || value < 1 || value > max || value & (value - 1)
  ) {
    throw new RangeError(
      `${what} is ${
        String(value).slice(0, 40)
      }, and must be a power of two from 1 to ${max}`,
    );
  }
}
