/**
 * Turns clang's types into the model's, and collects the declarations that
 * they mention.
 *
 * @module
 */

import { namesFlags, namesTruth } from "../../call/guesses.ts";
import { takesPrintfFormat } from "../../call/variadic/attribute.ts";
import { CursorKind, TypeKind } from "../clang/kinds.ts";
import { type ClangType, type Cursor, CursorMap } from "../clang/tree.ts";
import {
  type AliasDeclaration,
  type EnumDeclaration,
  type Enumerator,
  type Field,
  type Parameter,
  primitive,
  type RecordBody,
  type RecordDeclaration,
  type Type,
  type TypeDeclaration,
  unsupported,
} from "../model.ts";
import type { Comments } from "./comments.ts";
import {
  changesAlignment,
  declaredLength,
  isBuffer,
  isLength,
  isSize,
  isUtf16,
  isVaList,
  pointsToText,
  resultLengthOf,
  takesBytes,
  targetOf,
  withoutAlignment,
} from "./idioms.ts";
import { isPlainChar, isUtf32, scalarOf, stringOf } from "./scalars.ts";
import type { StorageOrders } from "./storage_order.ts";
import { tagBehind, tagOf, type Tags } from "./tags.ts";

const REVERSED = "its scalar_storage_order is big-endian";

/** Reads types. `hint` is always the name for a tagless type found on the way. */
export class TypeReader {
  readonly #tags: Tags;
  readonly #comments: Comments;
  readonly #orders: StorageOrders;
  /** Sizes and offsets read as numbers. */
  readonly numbers: boolean;
  readonly #declarations: TypeDeclaration[] = [];
  readonly #named = new Map<string, TypeDeclaration>();
  readonly #tagless = new CursorMap<TypeDeclaration>();
  /** Fields are read last, so that long chains of structs need no deep stack. */
  readonly #unreadBodies: (() => void)[] = [];

  constructor(
    tags: Tags,
    comments: Comments,
    orders: StorageOrders,
    numbers: boolean,
  ) {
    this.#orders = orders;
    this.numbers = numbers;
    this.#tags = tags;
    this.#comments = comments;
  }

  /** Every declaration met so far, and all that those need. */
  finish(): readonly TypeDeclaration[] {
    for (const readBody of this.#unreadBodies) readBody();
    this.#unreadBodies.length = 0;
    return this.#declarations;
  }

  /** Declares a typedef, struct, union or enum. */
  declare(cursor: Cursor): void {
    if (cursor.kind === CursorKind.typedef) this.#typedef(cursor);
    else this.#tag(cursor, "unnamed");
  }

  /** The type of a pointer to the function that `cursor` declares. */
  readFunction(cursor: Cursor): Type {
    return this.#function(cursor.type.resolved, cursor.spelling, cursor);
  }

  /** The type of a variable; for an array of unknown length, of its first element. */
  readVariable(cursor: Cursor): Type {
    const { resolved } = cursor.type;
    const type = resolved.kind === TypeKind.incompleteArray
      ? resolved.element
      : cursor.type;
    return this.#read(type, cursor.spelling, cursor);
  }

  /** The type of a constant address: `void *`, unless it points to data. */
  readAddress({ pointee }: ClangType): Type {
    return pointee.isFunction || pointee.kind === TypeKind.void
      ? primitive("pointer")
      : { kind: "pointer", target: this.#read(pointee, "unnamed") };
  }

  /** The members of the enum that `cursor` defines. */
  readEnumerators(cursor: Cursor): Enumerator[] {
    return cursor.children(CursorKind.enumerator).map((member) => ({
      name: member.spelling,
      doc: this.#comments.of(member),
      value: member.enumValue(),
    }));
  }

  /** `owner` is the declaration whose children name a function's parameters. */
  #read(type: ClangType, hint: string, owner?: Cursor): Type {
    const scalar = scalarOf(type);
    if (scalar !== undefined) return this.#sized(scalar, type);
    switch (type.kind) {
      case TypeKind.typedef:
        return { kind: "named", declaration: this.#typedef(type.declaration) };
      case TypeKind.record:
        return {
          kind: "named",
          declaration: this.#tag(type.declaration, hint),
        };
      case TypeKind.enum:
        return this.#enumUse(type.declaration);
      case TypeKind.pointer:
        return this.#pointerTo(type.pointee, type.pointee.isConst, hint, owner);
      case TypeKind.function:
      case TypeKind.unprototypedFunction:
        return this.#function(type, hint, owner);
      case TypeKind.array:
      case TypeKind.incompleteArray:
        return this.#array(type, hint, owner);
      case TypeKind.complex: {
        const part = scalarOf(type.element.canonical);
        if (part?.kind !== "primitive" || type.element.isInteger) break;
        return { kind: "complex", part: part.name };
      }
      case TypeKind.atomic:
        if (type.size !== type.element.size) break;
        return this.#read(type.element, hint, owner);
      default:
        if (type.canonical.kind === type.kind) break;
        return this.#read(type.canonical, hint, owner);
    }
    return unsupported(`no descriptor for ${type.canonical.spelling}`);
  }

  /** `integer`, as a number if `type` is a size and those are wanted. */
  #sized(integer: Type, type: ClangType): Type {
    return this.numbers && integer.kind === "primitive" && isSize(type)
      ? { ...integer, number: true }
      : integer;
  }

  #pointerTo(
    target: ClangType,
    constant: boolean,
    hint: string,
    owner?: Cursor,
  ): Type {
    if (target.kind === TypeKind.void) return primitive("pointer");
    const text = constant ? stringOf(target) : undefined;
    if (text !== undefined) return text;
    const type = this.#read(target, hint, owner);
    // A function type is already read as the pointer to it.
    return target.isFunction ? type : { kind: "pointer", target: type };
  }

  #array(type: ClangType, hint: string, owner?: Cursor): Type {
    const length = type.kind === TypeKind.array ? type.length : null;
    // `char name[1]` has no room for text; it is the start of some that runs on.
    const isText = length !== null && length > 1 && type.element.isChar;
    return isText ? { kind: "chars", length } : {
      kind: "array",
      element: this.#read(withoutAlignment(type.element), hint, owner),
      length,
    };
  }

  #function(type: ClangType, hint: string, owner?: Cursor): Type {
    if (!type.hasCConvention) {
      return unsupported("not the C calling convention");
    }
    const types = type.parameters;
    // Those of a function pointer in the result come before the function's own.
    const declared = owner?.children(CursorKind.parameter) ?? [];
    const cursors = declared.length < types.length
      ? []
      : declared.slice(declared.length - types.length);
    const isCallback = owner?.kind !== CursorKind.function;
    const lengths = types.map((type, i) => isLength(type, cursors[i]));
    const parameters = types.map((type, i): Parameter => {
      const name = cursors[i]?.spelling ?? "";
      const counted = isCallback
        ? lengths[i + 1] === true
        : lengths.includes(true);
      const own = `${hint}_${name || i + 1}`;
      return {
        name,
        type: this.#parameter(
          type,
          isCallback,
          counted,
          own,
          cursors[i],
          isBuffer(cursors, i),
        ),
        isLength: !isCallback && takesBytes(types[i - 1]) &&
          lengths[i] && !isSize(type),
        atLeast: isCallback
          ? undefined
          : declaredLength(cursors[i]?.type ?? type),
      };
    });
    const result = this.#read(withoutAlignment(type.result), `${hint}_result`);
    const last = parameters.at(-1)?.type;
    const hasFormat = type.isVariadic && owner !== undefined &&
      last?.kind === "primitive" && /^w?string$/.test(last.name) &&
      takesPrintfFormat(
        isCallback ? "" : owner.spelling,
        owner.printed,
        types.length,
      );
    const variadic = hasFormat ? "printf" : type.isVariadic;
    return {
      kind: "function pointer",
      signature: {
        parameters,
        result,
        variadic,
        resultLength: isCallback ? undefined : resultLengthOf(type, cursors),
      },
    };
  }

  /** Text that may come with its length (`counted`), or is a `buffer`, need not end in NUL. */
  #parameter(
    type: ClangType,
    inCallback: boolean,
    counted: boolean,
    hint: string,
    owner: Cursor | undefined,
    buffer: boolean,
  ): Type {
    if (isVaList(type)) return primitive("vaList");
    const { target, constant } = targetOf(type) ?? {};
    if (target === undefined) return this.#value(type, false, hint, owner);
    const isText = stringOf(target) !== undefined &&
      !(inCallback ? counted : buffer);
    if (constant && !isText) {
      if (!inCallback && !counted && isUtf32(target)) {
        return primitive("wstring");
      }
      return {
        kind: "pointer",
        target: this.#read(target, hint, owner),
        copies: !inCallback && isUtf16(target) ? "string16" : "value",
      };
    }
    if (!constant && !inCallback && isPlainChar(target)) {
      return {
        kind: "pointer",
        target: this.#read(target, hint),
        copies: "string",
      };
    }
    return type.isArray
      ? this.#pointerTo(target, constant!, hint, owner)
      : this.#value(type, false, hint, owner);
  }

  /** Text that comes with its length (`counted`) need not end in NUL. */
  #value(
    type: ClangType,
    counted: boolean,
    hint: string,
    owner?: Cursor,
  ): Type {
    return counted && pointsToText(type)
      ? this.#pointerTo(type.resolved.pointee, false, hint)
      : this.#read(withoutAlignment(type), hint, owner);
  }

  #typedef(cursor: Cursor): TypeDeclaration {
    const name = cursor.spelling;
    const known = this.#named.get(name);
    if (known !== undefined) return known;
    const target = tagBehind(cursor);
    if (target && this.#tags.typedefOf(target)?.spelling === name) {
      const declaration = this.#tag(target, name);
      this.#named.set(name, declaration);
      return declaration;
    }
    const alias: AliasDeclaration = {
      kind: "typedef",
      origin: "typedef",
      name,
      doc: this.#comments.of(cursor),
      type: this.#aliased(cursor, name),
    };
    this.#named.set(name, alias);
    this.#declarations.push(alias);
    return alias;
  }

  #aliased(typedef: Cursor, name: string): Type {
    const { type, underlyingType } = typedef;
    if (changesAlignment(type)) {
      const { align, canonical, resolved } = type;
      const array = type.isArray && align > canonical.align &&
        this.#read(resolved, `${name}_target`, typedef);
      return array && array.kind === "array"
        ? { ...array, align }
        : unsupported("a typedef that changes the alignment");
    }
    if (this.#orders.reverses(typedef)) return unsupported(REVERSED);
    const aliased = this.#read(underlyingType, `${name}_target`, typedef);
    const integer = type.isInteger && primitiveBehind(aliased);
    if (!integer || integer.truth || integer.number) return aliased;
    if (this.numbers && isSize(type)) return this.#sized(integer, type);
    if (
      namesFlags(name) && type.size === 4 &&
      /^u(int|int32|long)$/.test(integer.name)
    ) return { ...integer, anySign: true };
    // A `long` is a bigint even where it is narrow, and an enum of two members is not.
    const isTruth = namesTruth(name) && type.size <= 4 &&
      !integer.name.endsWith("long");
    return isTruth ? { ...integer, truth: name } : aliased;
  }

  /** An enum that has no name at all is only an integer type. */
  #enumUse(cursor: Cursor): Type {
    return tagOf(cursor) === "" && this.#tags.typedefOf(cursor) === undefined
      ? this.#read(cursor.underlyingType, "")
      : { kind: "named", declaration: this.#tag(cursor, "") };
  }

  #tag(use: Cursor, hint: string): TypeDeclaration {
    const tag = tagOf(use);
    const known = tag ? this.#named.get(`tag ${tag}`) : this.#tagless.get(use);
    if (known !== undefined) return known;
    const definition = this.#tags.definitionOf(use);
    const typedef = this.#tags.typedefOf(use);
    const head = {
      name: tag || (typedef?.spelling ?? hint),
      origin: typedef ? "typedef" : tag ? "tag" : "invented",
      doc: this.#comments.of(definition ?? use) ||
        (typedef ? this.#comments.of(typedef) : ""),
    } as const;
    let declaration: EnumDeclaration | RecordDeclaration;
    if (definition?.kind === CursorKind.enum) {
      const { size, align } = definition.type;
      const members = this.readEnumerators(definition);
      declaration = {
        ...head,
        kind: "enum",
        base: this.#read(definition.underlyingType.canonical, ""),
        members,
        truth: namesTruth(head.name) &&
          members.every(({ value }) => value >> 1n === 0n),
        layout: { size, align },
      };
    } else {
      const kind = use.kind === CursorKind.union ? "union" : "struct";
      const record: RecordDeclaration = { ...head, kind, body: null };
      if (definition !== null) {
        this.#unreadBodies.push(() => {
          record.body = this.#body(definition, typedef, record.name);
        });
      }
      declaration = record;
    }
    if (tag) this.#named.set(`tag ${tag}`, declaration);
    else this.#tagless.set(use, declaration);
    this.#declarations.push(declaration);
    return declaration;
  }

  #body(cursor: Cursor, typedef: Cursor | undefined, name: string): RecordBody {
    const { size, align } = (typedef ?? cursor).type;
    const fields = cursor.type.fields().map((_, i, all) =>
      this.#field(all, i, name)
    );
    const reversed = this.#orders.reverses(cursor) ||
      typedef !== undefined && this.#orders.reverses(typedef);
    return {
      size,
      align,
      fields: reversed
        ? fields.map((field) => ({ ...field, type: unsupported(REVERSED) }))
        : fields,
      packed: cursor.hasAttribute(CursorKind.packed),
      alignedBy: align !== cursor.type.align
        ? "typedef"
        : cursor.hasAttribute(CursorKind.aligned)
        ? "attribute"
        : null,
    };
  }

  #field(fields: readonly Cursor[], index: number, record: string): Field {
    const [cursor, next] = fields.slice(index, index + 2);
    // Newer versions of clang describe an anonymous member in its spelling.
    const name = /[\s(]/.test(cursor.spelling) ? "" : cursor.spelling;
    const hint = `${record}_${name || `member${index + 1}`}`;
    const { type } = cursor;
    const parts = this.#partsOf(type.canonical);
    const flexible = type.canonical.kind === TypeKind.incompleteArray;
    return {
      name,
      doc: this.#comments.of(cursor),
      type: parts ??
        this.#value(
          flexible ? type.resolved : type,
          isLength(next?.type, next),
          hint,
          cursor,
        ),
      bitOffset: cursor.bitOffset,
      bitWidth: cursor.bitWidth,
      layout: { size: flexible ? 0 : type.size, align: type.align },
      packed: cursor.hasAttribute(CursorKind.packed),
      aligned: cursor.hasAttribute(CursorKind.aligned),
      standIn: parts !== undefined && type.canonical.kind !== TypeKind.complex,
    };
  }

  /** In memory, a vector or a complex number is an array of its parts. */
  #partsOf(type: ClangType): Type | undefined {
    const { kind } = type;
    if (type.isArray && type.element.kind !== TypeKind.complex) {
      const element = this.#partsOf(type.element);
      const length = kind === TypeKind.array ? type.length : null;
      return element && { kind: "array", element, length };
    }
    const hasParts = kind === TypeKind.complex || kind === TypeKind.vector ||
      kind === TypeKind.extendedVector;
    if (!hasParts) return undefined;
    const length = type.size / type.element.size;
    return { kind: "array", element: this.#read(type.element, ""), length };
  }
}

function primitiveBehind(type: Type): Type & { kind: "primitive" } | undefined {
  if (type.kind === "primitive") return type;
  return type.kind === "named" && type.declaration.kind === "typedef"
    ? primitiveBehind(type.declaration.type)
    : undefined;
}
