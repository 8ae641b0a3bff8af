/**
 * Recognises the C idioms that a type's kind alone does not show.
 *
 * @module
 */

import {
  namesBuffer,
  namesCharacter,
  namesLength,
  namesOffsetType,
  namesResultLength,
  namesSizeType,
} from "../../call/guesses.ts";
import { TypeKind } from "../clang/kinds.ts";
import type { ClangType, Cursor } from "../clang/tree.ts";
import { stringOf, typedefNames } from "./scalars.ts";

/** Whether `type` is a library's own `char16_t`, by its width and a typedef's name. */
export function isUtf16(type: ClangType): boolean {
  return type.isInteger && type.isUnsigned && type.size === 2 &&
    typedefNames(type).some(namesCharacter);
}

/** Whether `type` is a size, a difference of addresses or a file offset. */
export function isSize(type: ClangType): boolean {
  return type.isInteger &&
    typedefNames(type).some((name) =>
      namesSizeType(name) || namesOffsetType(name)
    );
}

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

/** Whether a parameter is a `va_list`, which may have decayed to a pointer. */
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
    (namesSizeType(type.spelling.replace(/^.*\W/, "")) ||
      namesLength(declaration?.spelling ?? ""));
}

/** Whether a parameter is bytes whose length comes further on: `src, dst, srcSize`. */
export function isBuffer(
  parameters: readonly Cursor[],
  index: number,
): boolean {
  const [own, ...later] = parameters.slice(index);
  if (!own?.spelling || !takesBytes(own.type)) return false;
  const lengths = later.filter((each) => isLength(each.type, each));
  return lengths[0] !== later[0] &&
    lengths.some(({ spelling }) => namesBuffer(own.spelling, spelling));
}

/** Whether `type` points to characters of any width. */
export function pointsToText({ resolved }: ClangType): boolean {
  return resolved.kind === TypeKind.pointer &&
    stringOf(resolved.pointee) !== undefined;
}

/** What a parameter points to, once an array has decayed, and whether that is `const`. */
export function targetOf(
  parameter: ClangType,
): { target: ClangType; constant: boolean } | undefined {
  const { resolved } = parameter;
  if (parameter.isArray) {
    const target = resolved.element;
    return { target, constant: parameter.isConst || target.isConst };
  }
  if (resolved.kind !== TypeKind.pointer) return undefined;
  const target = resolved.pointee;
  return { target, constant: target.isConst && !target.isFunction };
}

/** Whether a parameter points to constant bytes, for which a string may be given. */
export function takesBytes(parameter: ClangType | undefined): boolean {
  const { target, constant } = parameter && targetOf(parameter) || {};
  return constant === true &&
    (target!.canonical.kind === TypeKind.void ||
      target!.isInteger && target!.size === 1);
}

/** The `n` of a parameter `T x[n]`, if that says more than `T *x` does. */
export function declaredLength(parameter: ClangType): number | undefined {
  const { kind, length } = parameter.resolved;
  return kind === TypeKind.array && length > 1 ? length : undefined;
}

/** The index of the one pointer through which a function gives the length of its string. */
export function resultLengthOf(
  { result, parameters }: ClangType,
  cursors: readonly Cursor[],
): number | undefined {
  if (!pointsToText(result) || !takesBytes(result)) return undefined;
  const found = parameters.flatMap((parameter, i) => {
    const { target, constant } = targetOf(parameter) ?? {};
    if (
      constant || !target?.isInteger || target.size < 2 || parameter.isArray
    ) return [];
    const name = cursors[i]?.spelling;
    const isNamed = name ? namesResultLength(name) : isLength(target);
    return isNamed && !isOutBuffer(parameters[i - 1]) ? [i] : [];
  });
  return found.length === 1 ? found[0] : undefined;
}

/** Whether C gives bytes through a parameter, so that a length after it is theirs. */
function isOutBuffer(parameter: ClangType | undefined): boolean {
  const { target, constant } = parameter && targetOf(parameter) || {};
  if (target === undefined || constant) return false;
  return target.isInteger ? target.size === 1 : pointsToText(target);
}
