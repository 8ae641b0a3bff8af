/**
 * Recognises the C idioms that a type's kind alone does not show.
 *
 * @module
 */

import { TypeKind } from "../clang/kinds.ts";
import type { ClangType, Cursor } from "../clang/tree.ts";
import { stringOf } from "./scalars.ts";

const LENGTH_NAME = /(len|length|size|bytes)$|^(n|count)$/i;

/** Whether a typedef has an alignment other than its type's. */
export function changesAlignment(type: ClangType): boolean {
  return type.align > 0 && type.align !== type.canonical.align;
}

/** Looks through typedefs that only add an alignment, which a field states itself. */
export function withoutAlignment(type: ClangType): ClangType {
  return type.kind === TypeKind.typedef && changesAlignment(type)
    ? withoutAlignment(type.declaration.underlyingType)
    : type;
}

/** On every supported platform, a `va_list` argument travels as one pointer. */
export function isVaList(type: ClangType): boolean {
  if (type.kind !== TypeKind.typedef) {
    return /\b__va_list_tag \*$/.test(type.spelling);
  }
  return type.declaration.spelling === "__builtin_va_list" ||
    isVaList(type.declaration.underlyingType);
}

/** Whether a parameter or field looks like the length of the one before it. */
export function isLength(type?: ClangType, declaration?: Cursor): boolean {
  return type !== undefined && type.isInteger &&
    (/\bs?size_t$/.test(type.spelling) ||
      LENGTH_NAME.test(declaration?.spelling ?? ""));
}

/** Whether `type` points to characters of any width. */
export function pointsToText({ resolved }: ClangType): boolean {
  return resolved.kind === TypeKind.pointer &&
    stringOf(resolved.pointee) !== undefined;
}
