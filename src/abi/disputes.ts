/** The corners of the calling conventions that compilers read differently. */

import { homogeneousFloatSize } from "./aapcs.ts";
import type { Passing } from "./assignment.ts";
import { isAppleSilicon, type Platform } from "./platform.ts";
import type { Shape } from "./shape.ts";
import { assignSysV } from "./sysv.ts";

/**
 * Says why a call cannot be made with certainty, or gives null. On Linux gcc settles every
 * dispute; elsewhere nothing does.
 */
export function disputeOverCall(
  platform: Platform,
  parameters: readonly Shape[],
  result: Shape | null,
  fixedCount = Infinity,
): string | null {
  if (platform.os === "linux") return null;
  const apple = platform.os === "darwin";
  const places = apple && platform.arch === "x86_64"
    ? assignSysV(parameters, result).parameters
    : [];
  const problemOf = (shape: Shape, i: number): string | null =>
    problemWith(
      platform,
      shape,
      places[i],
      i >= fixedCount && i < parameters.length,
    );
  for (const [i, shape] of [...parameters, result].entries()) {
    const problem = shape && problemOf(shape, i);
    if (problem === null) continue;
    const subject = i < parameters.length ? `parameter ${i + 1}` : "the result";
    return `${subject} ${problem}; use a C wrapper that passes it by pointer`;
  }
  return null;
}

/** As {@linkcode disputeOverCall}, for one value of a `va_list`, and without a subject. */
export function disputeOverExtra(
  platform: Platform,
  shape: Shape,
  place: Passing,
): string | null {
  if (platform.os === "linux") return null;
  return problemWith(platform, shape, place, true);
}

function problemWith(
  platform: Platform,
  shape: Shape,
  place: Passing | undefined,
  extra: boolean,
): string | null {
  const dispute = disputeOver(platform, shape);
  if (dispute) return `${dispute}, and compilers disagree on how to pass that`;
  if (place && isPlaceDisputed(platform, shape, place)) {
    return "is a 128-bit integer on the stack, and versions of clang disagree on its place";
  }
  return extra && isAppleSilicon(platform) && homogeneousFloatSize(shape) === 2
    ? "has 16-bit floats, whose place among variadic arguments is not settled"
    : null;
}

/**
 * Says what about a value makes compilers disagree on how to pass it ("has a flexible array"),
 * or gives null. It errs towards finding a dispute.
 */
export function disputeOver(platform: Platform, shape: Shape): string | null {
  const arm = platform.arch === "aarch64";
  const windows = platform.os === "windows";
  if (shape.kind === "integer" || shape.kind === "float") {
    if (!arm && isBinary128(shape)) return "is a __float128";
    const unknownToMsvc = shape.size === 16 ||
      (shape.kind === "float" && shape.size === 2);
    return windows && unknownToMsvc
      ? "has a type that Microsoft's compiler lacks"
      : null;
  }
  if (shape.kind === "array" && shape.complex) {
    return disputeOver(platform, shape.element);
  }
  const parts = [...partsOf(shape, 0)];
  if (parts.every((part) => part.unnamed || !isScalar(part))) {
    return shape.size > 0 ||
        parts.some((part) => part.shape.kind === "array")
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
  return arm ? armDispute(shape, parts) : sysVDispute(shape, parts);
}

/** Before version 18, clang misplaces a 128-bit integer that misses the x86-64 registers. */
export function isPlaceDisputed(
  platform: Platform,
  shape: Shape,
  place: Passing,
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

/** Of a longer array, the first elements show all that matters. */
const MOST_ELEMENTS = 4;

function* partsOf(shape: Shape, offset: number): Generator<Part> {
  yield { shape, offset };
  if (shape.kind === "array") {
    for (let i = 0; i < (shape.length ?? 0) && i < MOST_ELEMENTS; i++) {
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

function isBinary128(shape: Shape): boolean {
  return shape.kind === "float" && shape.format === "binary128";
}

function isFlexible({ shape }: Part): boolean {
  return shape.kind === "array" && shape.length === null;
}

function sysVDispute(whole: Shape, parts: readonly Part[]): string | null {
  const has = (test: (shape: Shape) => boolean): boolean =>
    parts.some(({ shape }) => test(shape));
  if (parts.some(isFlexible)) return "has a flexible array";
  if (has((shape) => shape.kind === "array" && shape.size === 0)) {
    return "has an array of no size";
  }
  if (parts.some(({ unnamed }) => unnamed === true)) {
    return "has an unnamed bitfield";
  }
  if (has(isBinary128)) return "has a __float128";
  if (has((shape) => shape.kind === "record" && shape.union)) {
    if (has((shape) => shape.kind === "float" && shape.size === 16)) {
      return "has a long double in a union";
    }
    if (has(padsAfterFloat)) return "has padding after a float in a union";
  }
  // For clang, any misaligned part but a bitfield means memory. gcc looks at other parts.
  const misaligned = parts.some(({ shape, offset, bitWidth }) =>
    bitWidth === undefined && offset % shape.align !== 0
  );
  const inMemory = assignSysV([], whole).result.kind === "memory";
  return misaligned === inMemory ? null : "has a misaligned part";
}

/** clang may pass a union as such a member of it, and drop what others keep in the padding. */
function padsAfterFloat(shape: Shape): boolean {
  if (shape.kind !== "record" || shape.align < 8) return false;
  const scalars = [...partsOf(shape, 0)].filter(isScalar);
  return scalars.some(({ shape, offset }) =>
    shape.kind === "float" && shape.size === 4 && offset % 8 === 0 &&
    !scalars.some((next) =>
      next.offset + next.shape.size > offset + 4 && next.offset < offset + 8
    )
  );
}

function isScalar({ shape }: Part): boolean {
  return shape.kind === "integer" || shape.kind === "float";
}

function armDispute(shape: Shape, parts: readonly Part[]): string | null {
  if (
    shape.size <= 16 &&
    parts.some((part) => part.bitWidth !== undefined && part.shape.size === 16)
  ) {
    return "has a 128-bit bitfield";
  }
  if (
    parts.some((part) => part.shape.kind === "integer" && !part.unnamed)
  ) {
    return null;
  }
  const hollow = parts.some((part) => part.unnamed || part.shape.size === 0);
  return hollow ? "has a field without data among floats" : null;
}
