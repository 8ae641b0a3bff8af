/**
 * Has clang work out the values of macros and `const` variables.
 *
 * @module
 */

import { TypeKind } from "../clang/kinds.ts";
import type { ClangType, Cursor } from "../clang/tree.ts";
import { isWide, type Value } from "../model.ts";
import { isSize } from "./idioms.ts";
import { type Probe, runProbes } from "./probe.ts";
import type { Source } from "./source.ts";
import { stringLiteralOf } from "./string_literal.ts";
import type { TypeReader } from "./types.ts";

/** What became of an expression. */
export type Outcome =
  | { readonly kind: "value"; readonly value: Value }
  | { readonly kind: "omitted"; readonly reason: string }
  | { readonly kind: "undefined" };

/** A value that takes one more expression to settle. */
interface FollowUp extends Probe {
  readonly kind: "follow-up";
  finish(answer: bigint): Outcome;
}

const NOT_CONSTANT: Outcome = {
  kind: "omitted",
  reason: "not a constant number, string or address",
};

/** Evaluates each probe. Pointer types are read through `types`. */
export function evaluateConstants(
  source: Source,
  probes: readonly Probe[],
  types: TypeReader,
  units: DisposableStack,
): Outcome[] {
  const steps = runProbes(source, probes, units).map((result, i) =>
    result === "undefined"
      ? { kind: result }
      : result === "invalid"
      ? NOT_CONSTANT
      : interpret(result, probes[i].expression, types)
  );
  const followUps = steps.filter((step) => step.kind === "follow-up");
  const answers = runProbes(source, followUps, units).values();
  return steps.map((step) => {
    if (step.kind !== "follow-up") return step;
    const result = answers.next().value;
    const answer = typeof result === "object" ? result.evaluate() : undefined;
    return typeof answer === "bigint" ? step.finish(answer) : NOT_CONSTANT;
  });
}

/** An integer as the JS type that a C value of `type` reads as. */
function integerValue(
  value: bigint,
  type: ClangType,
  types: TypeReader,
): Value {
  const { kind, size, declaration } = type.canonical;
  if (kind === TypeKind.bool) return value !== 0n;
  // Only its declaration shows the typedef behind an `__auto_type`.
  const small = types.numbers && isSize(type.declaration.type) &&
    Number.isSafeInteger(Number(value));
  const big = kind === TypeKind.enum
    ? isWide(types.readEnumerators(declaration))
    : size > 4 || kind === TypeKind.long || kind === TypeKind.ulong;
  return big && !small ? value : Number(value);
}

function interpret(
  variable: Cursor,
  expression: string,
  types: TypeReader,
): Outcome | FollowUp {
  const type = variable.type.canonical;
  if (type.kind === TypeKind.pointer) {
    const text = stringLiteralOf(variable);
    if (text !== undefined) return found(text);
    return followUp(`(long long) (${expression})`, (address) =>
      found(
        address === 0n ? null : { address, type: types.readAddress(type) },
      ));
  }
  const value = variable.evaluate();
  if (value === undefined) return NOT_CONSTANT;
  if (typeof value === "bigint") {
    if (type.size <= 8) return found(integerValue(value, variable.type, types));
    // Libclang hands over only the low half.
    return followUp(`(long long) ((${expression}) >> 64)`, (high) => {
      const bits = high << 64n | BigInt.asUintN(64, value);
      return found(type.isUnsigned ? BigInt.asUintN(128, bits) : bits);
    });
  }
  if (type.size <= 8 || value !== 0 && Math.abs(value) !== Infinity) {
    return found(value);
  }
  return followUp(
    `(${expression}) == (double) (${expression})`,
    (exact) =>
      exact === 0n
        ? { kind: "omitted", reason: "beyond the range of a JS number" }
        : found(value),
  );
}

function found(value: Value): Outcome {
  return { kind: "value", value };
}

function followUp(expression: string, finish: FollowUp["finish"]): FollowUp {
  return { kind: "follow-up", expression, finish };
}
