// Random signatures with a value for every argument and result.
import { assignCall } from "../../src/abi/classify.ts";
import { disputeOver, isPlaceDisputed } from "../../src/abi/disputes.ts";
import type { Platform } from "../../src/abi/platform.ts";
import { type CType, scalarsOf, shapeOf } from "./c_types.ts";
import { Random } from "./random.ts";
import { type Target, TypeMaker } from "./random_types.ts";
import { placesIn, randomValue, type Value } from "./values.ts";

/** A signature, and the one call that is made to it. */
export interface Signature {
  readonly seed: number;
  readonly parameters: readonly Value[];
  readonly result: Value | null;
  /** How many parameters the variadic twin declares; 0 if there is none. */
  readonly fixedCount: number;
}

/** The signature of a seed. Those for clang keep clear of where it disagrees with gcc. */
export function randomSignature(seed: number, target: Target): Signature {
  const { platform, compiler } = target;
  const random = new Random(seed);
  const maker = new TypeMaker(random, target, `T${seed}_`, { complex: true });
  const recordOdds = random.pick([0.1, 0.3, 0.5, 0.8]);

  function value(odds: number): Value {
    let type: CType = random.chance(odds) ? maker.record() : maker.scalar();
    while (
      compiler === "clang" && disputeOver(platform, shapeOf(platform, type))
    ) {
      type = random.chance(odds) ? maker.record() : maker.scalar();
    }
    return randomValue(random, platform, type);
  }

  const parameters = Array.from(
    { length: random.between(0, 20) },
    () => value(recordOdds),
  );
  const result = random.chance(0.07) ? null : value(0.65);
  if (compiler === "clang") {
    dropDisputedPlaces(platform, parameters, result);
  }
  // Both compilers' `va_arg` disagree with their own callers about a record without data.
  const hollow = parameters.some(({ type }) =>
    placesIn(platform, type).length === 0
  );
  const fixedCount = hollow || parameters.length === 0 ? 0 : random.between(
    1,
    random.chance(0.6) ? Math.min(3, parameters.length) : parameters.length,
  );
  return { seed, parameters, result, fixedCount };
}

function dropDisputedPlaces(
  platform: Platform,
  parameters: Value[],
  result: Value | null,
): void {
  if (platform.os === "windows") return;
  const shapes = parameters.map(({ type }) => shapeOf(platform, type));
  const places =
    assignCall(platform, shapes, result && shapeOf(platform, result.type))
      .parameters;
  for (let i = shapes.length - 1; i >= 0; i--) {
    if (isPlaceDisputed(platform, shapes[i], places[i])) {
      parameters.splice(i, 1);
    }
  }
}

/** The type that an extra argument of a variadic function travels as. */
export function promoted(platform: Platform, type: CType): CType {
  const name = type.kind === "integer" && type.size < 4
    ? "int"
    : type.kind === "float" && type.name === "float"
    ? "double"
    : undefined;
  return scalarsOf(platform).find((scalar) => scalar.name === name) ?? type;
}

/** The signatures of `count` seeds in a row. */
export function randomSignatures(
  first: number,
  count: number,
  target: Target,
): Signature[] {
  return Array.from(
    { length: count },
    (_, i) => randomSignature(first + i, target),
  );
}
