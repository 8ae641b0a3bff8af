/** The corners of the calling conventions that compilers read differently. */

import type { Location } from "./assignment.ts";
import type { Platform } from "./platform.ts";
import type { Shape } from "./shape.ts";

/**
 * Says what about a value makes compilers disagree on how to pass it ("has a flexible array"),
 * or gives null. It errs towards finding a dispute.
 */
export function disputeOver(platform: Platform, shape: Shape): string | null {
  const arm = platform.arch === "aarch64";
  const windows = platform.os === "windows";
  if (shape.kind === "integer" || shape.kind === "float") {
    const unknownToMsvc = shape.size === 16 ||
      (shape.kind === "float" && shape.size === 2);
    return windows && unknownToMsvc
      ? "has a type that Microsoft's compiler lacks"
      : null;
  }
  const parts = [...partsOf(shape, 0)];
  if (
    parts.every((part) =>
      part.unnamed || part.shape.kind === "record" ||
      part.shape.kind === "array"
    )
  ) {
    return shape.size > 0 || parts.some((part) => part.shape.kind === "array")
      ? "has nothing but padding"
      : null;
  }
  if (windows && !arm) {
    return shape.size <= 8 && parts.some(isFlexible)
      ? "has a flexible array"
      : null;
  }
  if (windows && shape.align > 8 && shape.size <= 32) {
    return "is aligned to more than 8 bytes";
  }
  // Past these sizes every compiler uses memory.
  if (shape.size > (arm ? 64 : 16)) return null;
  return arm ? armDispute(shape, parts) : sysVDispute(parts);
}

/** Before version 18, clang misplaces a 128-bit integer that misses the x86-64 registers. */
export function isPlaceDisputed(
  platform: Platform,
  shape: Shape,
  place: Location,
): boolean {
  return platform.arch === "x86_64" && place.kind === "stack" &&
    shape.kind === "integer" && shape.size === 16;
}

/** A value or anything in it, at its offset in the whole. */
interface Part {
  readonly shape: Shape;
  readonly offset: number;
  readonly bitWidth?: number | undefined;
  readonly unnamed?: boolean | undefined;
}

/** Two elements of an array show all that more would. */
function* partsOf(shape: Shape, offset: number): Generator<Part> {
  yield { shape, offset };
  if (shape.kind === "array") {
    for (let i = 0; i < Math.min(shape.length ?? 0, 2); i++) {
      yield* partsOf(shape.element, offset + i * shape.element.size);
    }
  } else if (shape.kind === "record") {
    for (const { shape: inner, offset: at, bits, unnamed } of shape.members) {
      if (bits) {
        yield {
          shape: inner,
          offset: offset + at,
          bitWidth: bits.width,
          unnamed,
        };
      } else yield* partsOf(inner, offset + at);
    }
  }
}

function isFlexible({ shape }: Part): boolean {
  return shape.kind === "array" && shape.length === null;
}

function sysVDispute(parts: readonly Part[]): string | null {
  if (parts.some(isFlexible)) return "has a flexible array";
  if (parts.some(({ shape }) => shape.kind === "array" && shape.size === 0)) {
    return "has an array of no size";
  }
  const floats = parts.filter(({ shape }) => shape.kind === "float");
  if (parts.some(({ unnamed }) => unnamed)) return "has an unnamed bitfield";
  if (
    floats.some(({ shape }) => shape.size === 16) &&
    parts.some(({ shape }) => shape.kind === "record" && shape.union)
  ) {
    return "has a 16-byte float in a union";
  }
  return null;
}

function armDispute(shape: Shape, parts: readonly Part[]): string | null {
  if (
    shape.size <= 16 &&
    parts.some((part) => part.bitWidth !== undefined && part.shape.size === 16)
  ) {
    return "has a 128-bit bitfield";
  }
  if (parts.some((part) => part.shape.kind === "integer" && !part.unnamed)) {
    return null;
  }
  const hollow = parts.some((part) => part.unnamed || part.shape.size === 0);
  return hollow ? "has a field without data among floats" : null;
}
