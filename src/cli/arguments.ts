/**
 * Turns one word of a command line into one argument of a C function.
 *
 * @module
 */

import { type AnyType, type ArrayView, c } from "../../mod.ts";
import { host } from "../abi/platform.ts";
import { published, unpublished } from "../types/descriptor.ts";
import type { Type } from "../types/model.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { Text } from "../types/pointers/string.ts";
import {
  BadArgument,
  isArithmetic,
  parseInteger,
  parseScalar,
} from "./literals.ts";

/** A parameter, as far as the prototype tells. */
export interface Slot {
  readonly type: AnyType;
  /** It points to something `const`. */
  readonly constant: boolean;
  /** The `n` of `T name[n]`; null for `T name[]`. */
  readonly length: number | null | undefined;
}

/** A value to pass, and how to read what C left in it. */
export interface Argument {
  readonly value: unknown;
  readonly read?: () => unknown;
}

/** The most elements that `out:n` may ask for. */
const MAX_LENGTH = 2 ** 24;

const LIST = /^\[(.*)\]$/s;

/** Whether the parameter is an out-parameter when it is given no value. */
export function isOptional({ type, constant, length }: Slot): boolean {
  const target = targetOf(type);
  if (target === undefined || constant || length === null) return false;
  // Nothing tells how much C will write to a `char *` or a `void *`.
  return length !== undefined ||
    !isCharacter(target) && target.representation !== "void";
}

/** The argument that `word` stands for. */
export function toArgument(slot: Slot, word: string): Argument {
  const type = unpublished(slot.type);
  if (isArithmetic(type)) return { value: parseScalar(word, type) };
  if (word === "NULL") return { value: null };
  const target = targetOf(slot.type);
  if (target === undefined) {
    throw new BadArgument("NULL, since the shell has no other way to write it");
  }
  if (type instanceof Text) {
    return { value: arrayOf(target, textUnits(word, target), slot.length) };
  }

  const element = target.representation === "void"
    ? unpublished(c.uint8)
    : target;
  const { values, length, form } = contents(slot, element, word);
  const array = arrayOf(element, values, length);
  if (slot.constant) return { value: array };
  const read = (): unknown => {
    const after = [...array];
    if (form === "scalar") return after[0];
    return isCharacter(target) && form !== "list"
      ? decodeText(after as number[], target)
      : after;
  };
  return { value: array, read };
}

/** What the parameter points to, if the shell can write such values. */
function targetOf(type: unknown): Type | undefined {
  if (!(type instanceof PointerTo || type instanceof Text)) return undefined;
  const { target } = type;
  const writable = target.representation === "void" || isArithmetic(target) ||
    target instanceof PointerTo || target instanceof Text;
  return writable ? target : undefined;
}

function contents(slot: Slot, element: Type, word: string): {
  values: unknown[];
  length: number;
  form: "scalar" | "list" | "buffer";
} {
  const least = slot.length ?? 1;
  const single = slot.length === undefined ? "scalar" : "buffer";
  if (word === "_") {
    if (isOptional(slot)) return { values: [], length: least, form: single };
    throw new BadArgument(
      slot.constant
        ? "a value, since it is const"
        : "given a size, as in out:64",
    );
  }
  if (word.startsWith("out:")) {
    const length = Number(parseInteger(word.slice(4)));
    if (length >= least && length <= MAX_LENGTH) {
      return { values: [], length, form: "buffer" };
    }
    throw new BadArgument(`out:n with n from ${least} to ${MAX_LENGTH}`);
  }
  const target = targetOf(slot.type)!;
  if (target.representation === "void" && /^(0|0x[\da-f]+)$/i.test(word)) {
    throw new BadArgument(
      `NULL or data, not an address; for that text, write '\\${word}'`,
    );
  }
  if (LIST.test(word) && !isCharacter(target)) {
    return { values: parseList(word, element), length: least, form: "list" };
  }
  const takesText = isCharacter(target) || target.representation === "void" ||
    /^[iu]8$/.test(target.representation) &&
      (slot.constant || parseInteger(word) === undefined);
  return takesText
    ? { values: textUnits(word, element), length: least, form: "buffer" }
    : { values: [parseElement(word, element)], length: least, form: single };
}

function parseList(word: string, element: Type): unknown[] {
  const items = LIST.exec(word)![1];
  return items.trim() === ""
    ? []
    : items.split(",").map((item) => parseElement(item.trim(), element));
}

function parseElement(word: string, element: Type): unknown {
  if (isArithmetic(element)) return parseScalar(word, element);
  if (word === "NULL") return null;
  const target = targetOf(element);
  if (target === undefined || !isCharacter(target)) {
    throw new BadArgument("NULL, or _ for an out-parameter");
  }
  return arrayOf(target, textUnits(word, target));
}

function isCharacter(type: Type): boolean {
  return /^(char|wchar_t)$/.test(`${type}`);
}

/** The code units of `word` and a NUL, without the backslash that escapes a form. */
function textUnits(word: string, { size, representation }: Type): number[] {
  const text = word.replace(/^\\(?=\\*(NULL$|_$|out:|[[('\d.+-]))/, "");
  if (size === 4) {
    return Array.from(`${text}\0`, (each) => each.codePointAt(0)!);
  }
  if (size === 2) {
    return `${text}\0`.split("").map((each) => each.charCodeAt(0));
  }
  const bytes = new TextEncoder().encode(`${text}\0`);
  const signed = representation === "i8" ||
    representation === "char" && host.charSigned;
  return Array.from(signed ? new Int8Array(bytes.buffer) : bytes);
}

function decodeText(units: number[], { size }: Type): string {
  const end = units.indexOf(0);
  const text = end < 0 ? units : units.slice(0, end);
  return size === 1
    ? new TextDecoder().decode(Uint8Array.from(text))
    : text.map((unit) =>
      String.fromCodePoint(unit >>> 0 > 0x10ffff ? 0xfffd : unit)
    ).join("");
}

/** An array of `values`, with zeros after them up to `least` elements. */
function arrayOf(
  element: Type,
  values: readonly unknown[],
  least?: number | null,
): ArrayView<AnyType> {
  const length = Math.max(values.length, least ?? 1);
  return c.array(published<AnyType>(element), length).create(values);
}
