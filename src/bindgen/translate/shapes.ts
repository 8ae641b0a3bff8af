/**
 * How the model's types read in JavaScript. The translator looks into them nowhere else.
 *
 * @module
 */

import {
  type Field,
  primitive,
  type RecordDeclaration,
  type Signature,
  type Type,
} from "../model.ts";

/** What a `void *` points to. */
export const VOID: Type = primitive("void");

/** A parameter that the macro casts to a pointer, so that any will do. */
export const ANY_POINTER: Type = primitive("pointer");

/** The same, where the cast is to raw bytes, so that a string will do too. */
export const ANY_BYTES: Type = {
  kind: "pointer",
  target: VOID,
  copies: "value",
};

const TEXT_UNITS = new Map<string, Type>([
  ["string", primitive("char")],
  ["wstring", primitive("wchar_t")],
  ["string16", primitive("uint16")],
]);

/** The type behind any typedefs. */
export function resolve(type: Type): Type {
  return type.kind === "named" && type.declaration.kind === "typedef"
    ? resolve(type.declaration.type)
    : type;
}

function primitiveName(type: Type): string {
  const resolved = resolve(type);
  return resolved.kind === "primitive" ? resolved.name : "";
}

/** Whether it reads as a string. */
export function isText(type: Type): boolean {
  return TEXT_UNITS.has(primitiveName(type));
}

/** Whether it is a `va_list`, which is no address in JavaScript. */
export function isVaList(type: Type): boolean {
  return primitiveName(type) === "vaList";
}

/** Whether it reads as true or false, and takes nothing else. */
export function isBoolean(type: Type): boolean {
  return primitiveName(type).startsWith("bool");
}

/** Whether it is sure to read as a number, given that it has at most 32 bits. */
export function readsAsNumber(type: Type): boolean {
  const resolved = resolve(type);
  return resolved.kind === "named" ||
    /^(u?int(8|16|32)?|[su]?char|u?short|wchar_t)$/.test(primitiveName(type));
}

/** What a pointer or string points to. */
export function pointeeOf(type: Type): Type | undefined {
  const resolved = resolve(type), name = primitiveName(type);
  if (resolved.kind === "pointer") return resolved.target;
  return name === "pointer" ? VOID : TEXT_UNITS.get(name);
}

/** The signature of a function pointer. */
export function signatureOf(type: Type): Signature | undefined {
  const resolved = resolve(type);
  return resolved.kind === "function pointer" ? resolved.signature : undefined;
}

/** A function that returns a string, as one that returns the address of that string. */
export function undecoded(type: Type): Type | undefined {
  const signature = signatureOf(type);
  if (signature === undefined || !isText(signature.result)) return undefined;
  const result: Type = {
    kind: "pointer",
    target: pointeeOf(signature.result)!,
  };
  return { kind: "function pointer", signature: { ...signature, result } };
}

/** The declaration of a struct or union. */
export function recordOf(type: Type): RecordDeclaration | undefined {
  const resolved = resolve(type);
  if (resolved.kind !== "named") return undefined;
  const { declaration } = resolved;
  return "body" in declaration ? declaration : undefined;
}

/** The element of an array; for one that reads as a string, `char`. */
export function elementOf(type: Type): Type | undefined {
  const resolved = resolve(type);
  if (resolved.kind === "array") return resolved.element;
  return isChars(type) ? primitive("char") : undefined;
}

/** Whether it is an array that reads as a string. */
export function isChars(type: Type): boolean {
  return resolve(type).kind === "chars";
}

/** The fields that are properties of a record's views. */
export function fieldsOf(type: Type): Field[] {
  return (recordOf(type)?.body?.fields ?? []).flatMap((field) =>
    field.name === "" ? fieldsOf(field.type) : [field]
  );
}

/** Whether two types are sure to have interchangeable descriptors. */
export function isSame(one: Type, other: Type): boolean {
  const a = resolve(one), b = resolve(other);
  if (a === b) return true;
  if (a.kind === "primitive" && b.kind === a.kind) return a.name === b.name;
  if (a.kind === "pointer" && b.kind === a.kind) {
    return isSame(a.target, b.target);
  }
  if (a.kind === "function pointer" && b.kind === a.kind) {
    const [left, right] = [a.signature, b.signature].map((
      each,
    ) => [each.result, ...each.parameters.map(({ type }) => type)]);
    return !a.signature.variadic === !b.signature.variadic &&
      left.length === right.length &&
      left.every((type, i) => isSame(type, right[i]));
  }
  return a.kind === "named" && b.kind === a.kind &&
    a.declaration === b.declaration;
}
