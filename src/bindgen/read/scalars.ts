import { TypeKind } from "../clang/kinds.ts";
import type { ClangType } from "../clang/tree.ts";
import { primitive, type PrimitiveName, type Type } from "../model.ts";
import { isSignedOn, sizeOn, target } from "./target.ts";

const BUILT_IN = new Map<number, PrimitiveName>([
  [TypeKind.void, "void"],
  [TypeKind.bool, "bool"],
  [TypeKind.charSigned, "char"],
  [TypeKind.charUnsigned, "char"],
  [TypeKind.schar, "schar"],
  [TypeKind.uchar, "uchar"],
  [TypeKind.short, "short"],
  [TypeKind.ushort, "ushort"],
  [TypeKind.int, "int"],
  [TypeKind.uint, "uint"],
  [TypeKind.long, "long"],
  [TypeKind.ulong, "ulong"],
  [TypeKind.longlong, "longlong"],
  [TypeKind.ulonglong, "ulonglong"],
  [TypeKind.int128, "int128"],
  [TypeKind.uint128, "uint128"],
  [TypeKind.float16, "float16"],
  [TypeKind.float, "float"],
  [TypeKind.double, "double"],
  [TypeKind.longdouble, "longdouble"],
  [TypeKind.float128, "float128"],
]);

const STANDARD_TYPEDEFS = new Map<string, PrimitiveName>([
  ["int8_t", "int8"],
  ["uint8_t", "uint8"],
  ["int16_t", "int16"],
  ["uint16_t", "uint16"],
  ["int32_t", "int32"],
  ["uint32_t", "uint32"],
  ["int64_t", "int64"],
  ["uint64_t", "uint64"],
  ["__int128_t", "int128"],
  ["__uint128_t", "uint128"],
  ["size_t", "size_t"],
  ["ssize_t", "ssize_t"],
  ["ptrdiff_t", "ptrdiff_t"],
  ["intptr_t", "intptr_t"],
  ["uintptr_t", "uintptr_t"],
  ["time_t", "time_t"],
  ["wchar_t", "wchar_t"],
]);

/** The descriptor of a built-in type or a standard typedef, if `type` is one. */
export function scalarOf(type: ClangType): Type | undefined {
  const name = type.kind === TypeKind.typedef
    ? STANDARD_TYPEDEFS.get(type.declaration.spelling)
    : BUILT_IN.get(type.kind);
  if (name === undefined) return undefined;
  if (name === "void" || agrees(name, type)) return primitive(name);
  // A flag such as -funsigned-char, or a header's own idea of `time_t`.
  return name === "char"
    ? primitive(type.isUnsigned ? "uchar" : "schar")
    : name === "longdouble" && type.size === 8
    ? primitive("double")
    : undefined;
}

/** The string descriptor for a pointer to constant `unit`s, if they are text. */
export function stringOf(unit: ClangType): Type | undefined {
  if (unit.isChar) return primitive("string");
  const names = typedefNames(unit);
  if (names.includes("char16_t") && unit.size === 2) {
    return primitive("string16");
  }
  if (names.includes("wchar_t") && agrees("wchar_t", unit)) {
    return primitive("wstring");
  }
  return undefined;
}

/** Whether `unit` is `char`, with this platform's sign. */
export function isPlainChar(unit: ClangType): boolean {
  return unit.isChar && agrees("char", unit);
}

/** Whether `unit` is `char32_t`, and `wchar_t` is as wide. */
export function isUtf32(unit: ClangType): boolean {
  return target().wcharSize === 4 && unit.size === 4 &&
    typedefNames(unit).includes("char32_t");
}

/** The typedefs through which `type` is named, outermost first. */
export function typedefNames(type: ClangType): string[] {
  if (type.kind !== TypeKind.typedef) return [];
  const { declaration } = type;
  return [declaration.spelling, ...typedefNames(declaration.underlyingType)];
}

function agrees(name: PrimitiveName, type: ClangType): boolean {
  if (sizeOn(target(), name) !== type.size) return false;
  if (!type.isInteger) return type.kind !== TypeKind.typedef;
  return isSignedOn(target(), name) !== type.isUnsigned;
}
