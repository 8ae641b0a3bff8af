/**
 * Cursors and types of clang's syntax tree, which refer to each other. Both
 * are valid while their translation unit is.
 *
 * @module
 */

import type { ValueOf } from "../../../mod.ts";
import { CXCursor, type CXType } from "./api.ts";
import { CursorKind, TypeKind } from "./kinds.ts";
import { clang, takeString } from "./load.ts";

const CONTINUE_VISIT = 1;
const EXTERNAL_LINKAGE = 4;
const AUTOMATIC_STORAGE = [1, 6, 7];
const DEPRECATED = 1;
const UNAVAILABLE = 2;
const C_CALLING_CONVENTION = 1;
const EVALUATED_INTEGER = 1;
const EVALUATED_FLOAT = 2;

/** A declaration, expression, attribute or preprocessor directive. */
export class Cursor {
  readonly raw: ValueOf<typeof CXCursor>;
  readonly kind: number;

  constructor(raw: ValueOf<typeof CXCursor>) {
    this.raw = raw;
    this.kind = raw.kind;
  }

  get spelling(): string {
    return takeString(clang.clang_getCursorSpelling(this.raw));
  }

  /** The name in the object file, which an `asm` label changes. */
  get linkName(): string {
    return takeString(clang.clang_Cursor_getMangling(this.raw));
  }

  get type(): ClangType {
    return new ClangType(clang.clang_getCursorType(this.raw));
  }

  /** What a typedef stands for, or the integer type of an enum. */
  get underlyingType(): ClangType {
    return new ClangType(
      this.kind === CursorKind.enum
        ? clang.clang_getEnumDeclIntegerType(this.raw)
        : clang.clang_getTypedefDeclUnderlyingType(this.raw),
    );
  }

  get definition(): Cursor | null {
    const raw = clang.clang_getCursorDefinition(this.raw);
    return clang.clang_Cursor_isNull(raw) ? null : new Cursor(raw);
  }

  /** The declaration that an expression names. */
  get referenced(): Cursor {
    return new Cursor(clang.clang_getCursorReferenced(this.raw));
  }

  /** A declaration as C, with its macros expanded. */
  get printed(): string {
    const policy = clang.clang_getCursorPrintingPolicy(this.raw);
    const text = clang.clang_getCursorPrettyPrinted(this.raw, policy);
    clang.clang_PrintingPolicy_dispose(policy);
    return takeString(text);
  }

  /** Where the node starts in its file, and the offset just past its end. */
  get span(): [start: number, end: number] {
    const range = clang.clang_getCursorExtent(this.raw);
    const start = clang.clang_getRangeStart(range);
    const end = clang.clang_getRangeEnd(range);
    return [
      clang.clang_getFileLocation(start, null, null, null)[0],
      clang.clang_getFileLocation(end, null, null, null)[0],
    ];
  }

  /** Whether a local variable is neither `static` nor `extern`. */
  get isAutomatic(): boolean {
    return AUTOMATIC_STORAGE.includes(
      clang.clang_Cursor_getStorageClass(this.raw),
    );
  }

  get isTag(): boolean {
    return this.kind === CursorKind.struct || this.kind === CursorKind.union ||
      this.kind === CursorKind.enum;
  }

  get isExternal(): boolean {
    return clang.clang_getCursorLinkage(this.raw) === EXTERNAL_LINKAGE;
  }

  get isInline(): boolean {
    return clang.clang_Cursor_isFunctionInlined(this.raw);
  }

  /** Libclang shows this attribute only in the printed declaration. */
  get isWeak(): boolean {
    return /(__attribute__\(\(|\[\[\w+::)weak(_import)?\b/.test(this.printed);
  }

  get isThreadLocal(): boolean {
    return clang.clang_getCursorTLSKind(this.raw) !== 0;
  }

  get isDeprecated(): boolean {
    return clang.clang_getCursorAvailability(this.raw) === DEPRECATED;
  }

  get isUnavailable(): boolean {
    return clang.clang_getCursorAvailability(this.raw) === UNAVAILABLE;
  }

  get bitOffset(): number {
    return clang.clang_Cursor_getOffsetOfField(this.raw);
  }

  get bitWidth(): number | null {
    return clang.clang_Cursor_isBitField(this.raw)
      ? clang.clang_getFieldDeclBitWidth(this.raw)
      : null;
  }

  /** The value of an enumerator. */
  enumValue(): bigint {
    return this.type.isUnsigned
      ? clang.clang_getEnumConstantDeclUnsignedValue(this.raw)
      : clang.clang_getEnumConstantDeclValue(this.raw);
  }

  /** A variable's initial value, if clang can fold it to an integer or a float. */
  evaluate(): bigint | number | undefined {
    const result = clang.clang_Cursor_Evaluate(this.raw);
    if (result === null) return undefined;
    try {
      const kind = clang.clang_EvalResult_getKind(result);
      if (kind === EVALUATED_FLOAT) {
        return clang.clang_EvalResult_getAsDouble(result);
      }
      if (kind !== EVALUATED_INTEGER) return undefined;
      return clang.clang_EvalResult_isUnsignedInt(result)
        ? clang.clang_EvalResult_getAsUnsigned(result)
        : clang.clang_EvalResult_getAsLongLong(result);
    } finally {
      clang.clang_EvalResult_dispose(result);
    }
  }

  /** The direct children; only those of `kind`, if it is given. */
  children(kind?: number): Cursor[] {
    const children: Cursor[] = [];
    clang.clang_visitChildren(this.raw, (child) => {
      const wanted = kind === undefined
        ? child.kind !== CursorKind.macroExpansion
        : child.kind === kind;
      if (wanted) children.push(new Cursor(CXCursor.create(child)));
      return CONTINUE_VISIT;
    }, null);
    return children;
  }

  hasAttribute(kind: number): boolean {
    return this.children(kind).length > 0;
  }
}

/** A map whose keys are equal when they are the same node. */
export class CursorMap<Value> {
  readonly #buckets = new Map<number, [Cursor, Value][]>();

  get(key: Cursor): Value | undefined {
    return this.#buckets.get(clang.clang_hashCursor(key.raw))
      ?.find(([other]) => clang.clang_equalCursors(key.raw, other.raw))?.[1];
  }

  set(key: Cursor, value: Value): void {
    const hash = clang.clang_hashCursor(key.raw);
    this.#buckets.set(hash, [[key, value], ...this.#buckets.get(hash) ?? []]);
  }
}

/** A type as the header writes it, typedefs and all. */
export class ClangType {
  readonly #qualified: ValueOf<typeof CXType>;
  readonly #raw: ValueOf<typeof CXType>;
  readonly kind: number;

  constructor(raw: ValueOf<typeof CXType>) {
    // `struct S` is a wrapper round the type S, and so is any name from clang 16 on.
    this.#raw = raw.kind === TypeKind.elaborated
      ? clang.clang_Type_getNamedType(raw)
      : raw;
    this.#qualified = raw;
    this.kind = this.#raw.kind;
  }

  get spelling(): string {
    return takeString(clang.clang_getTypeSpelling(this.#raw));
  }

  /** The same for equal types of one unit, typedefs and qualifiers included. */
  get identity(): bigint {
    return this.#qualified.data.at(0)?.address ?? 0n;
  }

  get canonical(): ClangType {
    return new ClangType(clang.clang_getCanonicalType(this.#qualified));
  }

  /** The first type behind any typedefs; its own parts keep theirs. */
  get resolved(): ClangType {
    return this.kind === TypeKind.typedef
      ? this.declaration.underlyingType.resolved
      : this.kind === TypeKind.unexposed
      ? this.canonical
      : this;
  }

  get declaration(): Cursor {
    return new Cursor(clang.clang_getTypeDeclaration(this.#raw));
  }

  get pointee(): ClangType {
    return new ClangType(clang.clang_getPointeeType(this.#raw));
  }

  /** The element of an array, vector or complex number, or the T of `_Atomic(T)`. */
  get element(): ClangType {
    return new ClangType(
      this.kind === TypeKind.atomic
        ? clang.clang_Type_getValueType(this.#raw)
        : clang.clang_getElementType(this.#raw),
    );
  }

  get length(): number {
    return clang.clang_getNumElements(this.#raw);
  }

  /** Negative for a type that has none. */
  get size(): number {
    return clang.clang_Type_getSizeOf(this.#raw);
  }

  /** Negative for a type that has none. */
  get align(): number {
    return clang.clang_Type_getAlignOf(this.#raw);
  }

  get isConst(): boolean {
    return clang.clang_isConstQualifiedType(
      clang.clang_getCanonicalType(this.#qualified),
    );
  }

  get isUnsigned(): boolean {
    const { kind, declaration } = this.canonical;
    return kind === TypeKind.enum
      ? declaration.underlyingType.isUnsigned
      : kind >= TypeKind.bool && kind <= TypeKind.uint128;
  }

  get isInteger(): boolean {
    const { kind } = this.canonical;
    return kind >= TypeKind.charUnsigned && kind <= TypeKind.int128;
  }

  get isChar(): boolean {
    const { kind } = this.canonical;
    return kind === TypeKind.charSigned || kind === TypeKind.charUnsigned;
  }

  get isArray(): boolean {
    const { kind } = this.canonical;
    return kind === TypeKind.array || kind === TypeKind.incompleteArray ||
      kind === TypeKind.variableArray;
  }

  get isFunction(): boolean {
    const { kind } = this.canonical;
    return kind === TypeKind.function || kind === TypeKind.unprototypedFunction;
  }

  get result(): ClangType {
    return new ClangType(clang.clang_getResultType(this.#raw));
  }

  get parameters(): ClangType[] {
    return Array.from(
      { length: clang.clang_getNumArgTypes(this.#raw) },
      (_, i) => new ClangType(clang.clang_getArgType(this.#raw, i)),
    );
  }

  /** Clang calls `f()` variadic; here it takes nothing, as in C23. */
  get isVariadic(): boolean {
    return this.kind === TypeKind.function &&
      clang.clang_isFunctionTypeVariadic(this.#raw);
  }

  get hasCConvention(): boolean {
    return clang.clang_getFunctionTypeCallingConv(this.#raw) ===
      C_CALLING_CONVENTION;
  }

  /** The fields of a record, with one for each anonymous member. */
  fields(): Cursor[] {
    const fields: Cursor[] = [];
    clang.clang_Type_visitFields(this.#raw, (field) => {
      fields.push(new Cursor(CXCursor.create(field)));
      return CONTINUE_VISIT;
    }, null);
    return fields;
  }
}
