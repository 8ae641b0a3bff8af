/**
 * Matches the words of a command line with a prototype's parameters.
 *
 * @module
 */

import type { AnyType } from "../../mod.ts";
import { parse, type TypeNode } from "../syntax/parser.ts";
import { parsePrototype, type Prototype } from "../syntax/prototype.ts";
import {
  type Argument,
  isOptional,
  type Slot,
  toArgument,
} from "./arguments.ts";
import { UsageError } from "./errors.ts";
import { BadArgument, isDecimal, parseInteger } from "./literals.ts";

/** An argument with its parameter's name and type. */
export interface NamedArgument extends Argument {
  readonly name: string;
  readonly type: AnyType;
}

/** The arguments for a call of `prototype`, which was read from `text`. */
export function prepareArguments(
  text: string,
  prototype: Prototype,
  words: readonly string[],
): NamedArgument[] {
  const { name: callee, parameterNames, variadic } = prototype;
  const slots = slotsOf(text, prototype);
  const nameOf = (i: number): string => parameterNames[i] ?? `arg${i + 1}`;
  const least = slots.filter((slot) => !isOptional(slot)).length;
  if (words.length < least || words.length > slots.length && !variadic) {
    const range = variadic
      ? `at least ${least}`
      : least < slots.length
      ? `${least} to ${slots.length}`
      : `${least}`;
    const names = slots.map((slot, i) =>
      isOptional(slot) ? `[${nameOf(i)}]` : nameOf(i)
    );
    throw new UsageError(
      `Cannot call ${callee}(${names.join(", ")}): it takes ${range} argument${
        /(^|least )1$/.test(range) ? "" : "s"
      }, not ${words.length}`,
    );
  }

  // Words beyond the required ones go to the optional pointers, from the left.
  let spare = words.length - least;
  const remaining = [...words];
  const pairs = slots.map((slot): [Slot, string] => [
    slot,
    isOptional(slot) && spare-- <= 0 ? "_" : remaining.shift()!,
  ]);
  return [...pairs, ...remaining.map(extraArgument)].map(([slot, word], i) => {
    try {
      return { name: nameOf(i), type: slot.type, ...toArgument(slot, word) };
    } catch (error) {
      if (!(error instanceof BadArgument)) throw error;
      throw new UsageError(
        `Cannot call ${callee}: ${nameOf(i)} (${slot.type}) is ${
          JSON.stringify(word)
        }, and must be ${error.message}`,
      );
    }
  });
}

/** Descriptors know nothing of `const` or of the 2 in `int fds[2]`; the syntax does. */
function slotsOf(text: string, { parameters }: Prototype): Slot[] {
  const declared = parse(text, {}).type.parameters;
  return parameters.map((type, i) => {
    const node: TypeNode = declared[i].type;
    return {
      type,
      constant: "of" in node && "constant" in node.of && node.of.constant,
      length: node.kind === "array" ? node.length ?? null : undefined,
    };
  });
}

/** An argument for `...` has the type of its cast, or else of its literal. */
function extraArgument(word: string): [Slot, string] {
  const [, cast, rest] = /^\(([\w\s*]+)\)(.*)$/s.exec(word) ?? [];
  const slot = cast === undefined ? undefined : slotOfType(cast);
  return slot ? [slot, rest] : [slotOfType(typeOfLiteral(word))!, word];
}

function typeOfLiteral(word: string): string {
  const integer = parseInteger(word);
  if (integer === undefined) {
    return isDecimal(word) && /[.e]/i.test(word) ? "double" : "const char *";
  }
  if (integer === BigInt.asIntN(32, integer)) return "int";
  return integer < 2n ** 63n ? "long long" : "unsigned long long";
}

function slotOfType(type: string): Slot | undefined {
  const text = `void f(${type})`;
  try {
    return slotsOf(text, parsePrototype(text))[0];
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
