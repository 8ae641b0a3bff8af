/**
 * Compares a use of a type with the same use on other platforms. What counts is
 * what the module's descriptor becomes there, not how either header spells it.
 *
 * @module
 */

import { host, type Platform } from "../../abi/platform.ts";
import {
  type PrimitiveName,
  type RecordDeclaration,
  type Signature,
  type Type,
  unsupported,
} from "../model.ts";
import { isSignedOn, sizeOn } from "../read/target.ts";
import { nameOf } from "./platforms.ts";

/** Something as it is on another platform. */
export interface On<T> {
  readonly platform: Platform;
  readonly value: T;
}

/** Thrown where a declaration is not the same on another platform. */
export class Difference extends Error {
  constructor(
    subject: string,
    readonly platform: Platform,
    theirs: string,
    ours: string,
  ) {
    super(`${subject} is ${theirs} on ${nameOf(platform)}, not ${ours}`);
  }
}

/** Is told that `theirs` has the place of `ours`, so that they get compared. */
export type Pairing = (
  ours: RecordDeclaration,
  theirs: On<RecordDeclaration>,
) => void;

/** The same part of each. */
export function partOf<T, Part>(
  all: readonly On<T>[],
  part: (value: T) => Part,
): On<Part>[] {
  return all.map(({ platform, value }) => ({ platform, value: part(value) }));
}

/** Throws unless `describe` says the same of each as of `ours`. */
export function requireSame<T>(
  subject: string,
  ours: T,
  others: readonly On<T>[],
  describe: (value: T, platform: Platform) => string,
): void {
  for (const { platform, value } of others) {
    const theirs = describe(value, platform), own = describe(ours, platform);
    if (theirs === own) continue;
    const there = own === describe(ours, host) ? "" : " as in the module there";
    throw new Difference(subject, platform, theirs, own + there);
  }
}

/** The type to write for `ours`, which is right on the other platforms too. */
export function commonType(
  subject: string,
  ours: Type,
  others: readonly On<Type>[],
  pair: Pairing,
): Type {
  const own = resolved(ours), theirs = partOf(others, resolved);
  if (own.kind === "unsupported") return ours;
  const fixed = fixedWidth(own, theirs);
  if (fixed !== undefined) return fixed;
  requireSame(subject, own, theirs, describe);

  // Each of `theirs` is now known to be of the same kind.
  const parts = <T extends Type, Part>(
    _: T,
    part: (type: T) => Part,
  ): On<Part>[] => partOf(theirs as On<T>[], part);
  switch (own.kind) {
    case "pointer": {
      const targets = parts(own, ({ target }) => target);
      const what = `what ${subject} points to`;
      const target = commonType(what, own.target, targets, pair);
      return target === own.target ? ours : { ...own, target };
    }
    case "array": {
      const elements = parts(own, ({ element }) => element);
      const what = `an element of ${subject}`;
      const element = commonType(what, own.element, elements, pair);
      return element === own.element ? ours : { ...own, element };
    }
    case "function pointer": {
      const signatures = parts(own, ({ signature }) => signature);
      const signature = commonSignature(
        subject,
        own.signature,
        signatures,
        pair,
      );
      return signature === own.signature ? ours : { ...own, signature };
    }
    case "named":
      for (const each of parts(own, ({ declaration }) => declaration)) {
        pair(
          own.declaration as RecordDeclaration,
          each as On<RecordDeclaration>,
        );
      }
  }
  return ours;
}

function commonSignature(
  subject: string,
  ours: Signature,
  others: readonly On<Signature>[],
  pair: Pairing,
): Signature {
  const of = subject === "it" ? "" : ` of ${subject}`;
  const parameters = ours.parameters.map((parameter, i) => ({
    ...parameter,
    // A length that differs between platforms is not checked.
    atLeast:
      others.every(({ value }) =>
          value.parameters[i].atLeast === parameter.atLeast
        )
        ? parameter.atLeast
        : undefined,
    type: commonType(
      `parameter ${parameter.name || i + 1}${of}`,
      parameter.type,
      partOf(others, ({ parameters }) => parameters[i].type),
      pair,
    ),
  }));
  const results = partOf(others, ({ result }) => result);
  const result = commonType(`the result${of}`, ours.result, results, pair);
  const same = result === ours.result &&
    parameters.every(({ type, atLeast }, i) =>
      type === ours.parameters[i].type && atLeast === ours.parameters[i].atLeast
    );
  return same ? ours : { ...ours, parameters, result };
}

/** The type behind typedefs; for an enum, its integer. */
export function resolved(type: Type): Type {
  if (type.kind !== "named") return type;
  const { declaration } = type;
  if (declaration.withheld) return unsupported(declaration.withheld);
  return declaration.kind === "typedef"
    ? resolved(declaration.type)
    : declaration.kind === "enum"
    ? resolved(declaration.base)
    : type;
}

/**
 * A header often gets 64 bits from `long` here and from `long long` on Windows.
 * Gives the type of that width, if all agree on one and `ours` does not keep it.
 */
function fixedWidth(ours: Type, others: readonly On<Type>[]): Type | undefined {
  if (ours.kind !== "primitive" || !isInteger(ours.name)) return undefined;
  const here = describe(ours, host);
  const sign = isSignedOn(host, ours.name) ? "" : "u";
  const name = `${sign}int${sizeOn(host, ours.name) * 8}` as PrimitiveName;
  return others.every(({ platform, value }) =>
      describe(value, platform) === here
    ) && others.some(({ platform }) => describe(ours, platform) !== here)
    ? { ...ours, name }
    : undefined;
}

function isInteger(name: PrimitiveName): boolean {
  return /^[us]?(char|short|int|long(?!double))|_t$/.test(name);
}

/** All that must agree about a resolved type, its parts aside. */
function describe(type: Type, platform: Platform): string {
  switch (type.kind) {
    case "primitive": {
      const { name } = type, bits = sizeOn(platform, name) * 8;
      if (!isInteger(name)) return `c.${name}`;
      const sign = isSignedOn(platform, name) ? "a signed" : "an unsigned";
      return `${sign} ${bits}-bit integer`;
    }
    case "complex":
      return `a complex ${type.part}`;
    case "named":
      return `a ${type.declaration.kind}`;
    case "pointer":
      return "a pointer to data";
    case "array":
      return `an array of ${type.length ?? "any number"}`;
    case "chars":
      return `char[${type.length}]`;
    case "function pointer": {
      const { parameters: { length }, variadic } = type.signature;
      return `a function of ${length} parameter${length === 1 ? "" : "s"}${
        variadic ? " and ..." : ""
      }`;
    }
    case "unsupported":
      return `unbindable (${type.reason})`;
  }
}
