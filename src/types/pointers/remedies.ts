/**
 * What to tell a user who gave a pointer something else. Each remedy must give C
 * what the user meant, for the very type that is wanted.
 *
 * @module
 */

import { isArrayView, isPointer, TARGET, type Type } from "../model.ts";
import { isPlainObject } from "./plain_object.ts";

/** The remedy for two types that have one name. */
export const SHARE_DESCRIPTOR =
  "two declarations of one name are different types, so share one descriptor";

const IF_READ = "or declare it with c.in if C only reads it";

/** The JS that makes the string `text` an array of `unit`, with a NUL; undefined if that is no type of text. */
export function encodingOf(unit: Type): string | undefined {
  const { representation, size } = unit;
  if (/^(void|char|[iu]8)$/.test(representation)) {
    return 'new TextEncoder().encode(text + "\\0")';
  }
  if (!/^[iu](16|32)$/.test(representation)) return undefined;
  const { name } = unit.typedArrays[0];
  return size === 2
    ? `${name}.from((text + "\\0").split(""), (unit) => unit.charCodeAt(0))`
    : `${name}.from(text + "\\0", (point) => point.codePointAt(0))`;
}

/** The remedy for `value` where a pointer to `target` is wanted. */
export function remedyFor(value: unknown, target: Type): string | undefined {
  const { shape } = target;
  const cast = target.representation === "void" ? "" : ".cast(type)";
  if (isPointer(value)) {
    return `${value[TARGET]}` === `${target}`
      ? SHARE_DESCRIPTOR
      : "use cast(type) if that is intended";
  }
  if (isArrayView(value)) return "use ref(view).cast(type) if that is intended";
  if (typeof value === "string") return remedyForText(target);
  if (typeof value === "function") {
    return `declare it with c.fn, or pass a callback's pointer${cast}`;
  }
  if (typeof value === "number" || typeof value === "bigint") {
    const address = value == 0
      ? "for NULL pass null"
      : `for an address pass Pointer.from(BigInt(value))${cast}`;
    const isNumber = shape?.kind === "integer" && !target.holdsPointers ||
      shape?.kind === "float";
    return isNumber || cast === ""
      ? `put a value in a holder, and ${address}`
      : address;
  }
  if (typeof value === "boolean" && target.representation === "bool") {
    return "put a value in a holder";
  }
  if (typeof value !== "object" || value === null) return undefined;
  if (Array.isArray(value)) {
    return shape === undefined
      ? `give the items a type: pass ref(c.array(item, length).create(items))${cast}`
      : `C may write there, so pass c.array(type, length).create(items), ${IF_READ}`;
  }
  if (value instanceof Deno.UnsafeCallback) {
    return `pass Pointer.from(value.pointer)${cast}`;
  }
  if (
    Object.getPrototypeOf(value) === null && Object.keys(value).length === 0
  ) {
    return `convert Deno's pointers with Pointer.from(value)${cast}`;
  }
  if (isPlainObject(value)) return remedyForObject(target);
  return remedyForBuffer(value, target);
}

function remedyForText(target: Type): string | undefined {
  if (target.representation.endsWith("*")) {
    return "it points to a pointer, so pass c.string.holder(text), or an array of strings";
  }
  const encoding = encodingOf(target);
  if (encoding === undefined) return undefined;
  const declared = target.size < 2
    ? "c.string"
    : target.representation === "u16"
    ? "c.string16"
    : `${target}` === "wchar_t"
    ? "c.wstring"
    : undefined;
  return declared === undefined
    ? `if C expects UTF-${target.size * 8} text, pass ${encoding}`
    : `declare it as ${declared} if C only reads it, or pass ${encoding}`;
}

function remedyForObject(target: Type): string {
  const { shape } = target;
  if (shape?.kind === "record" || shape?.kind === "array" && shape.complex) {
    return `C may write there, so pass type.holder(fields), ${IF_READ}`;
  }
  if (target.representation === "void") {
    return "C cannot hold a JS object, so declare a struct and pass its holder(fields)";
  }
  return shape === undefined
    ? "its layout is not known, so pass a pointer that C gave"
    : "pass type.holder(), and read its value after the call";
}

function remedyForBuffer(value: object, target: Type): string | undefined {
  const isWhole = value instanceof ArrayBuffer ||
    value instanceof SharedArrayBuffer;
  if (!isWhole && !ArrayBuffer.isView(value)) return undefined;
  const [Class] = target.part.typedArrays;
  if (Class === undefined) {
    return "declare it as c.pointer to pass raw bytes";
  }
  if (isWhole) return `pass new ${Class.name}(value)`;
  if (value instanceof DataView) {
    return `pass new ${Class.name}(value.buffer, value.byteOffset, value.byteLength / ${target.part.size})`;
  }
  const element = Class.name.startsWith("Big") ? "BigInt" : "Number";
  return `to pass its bytes as they are declare it as c.pointer, and to convert its elements pass ${Class.name}.from(Array.from(value, ${element}))`;
}
