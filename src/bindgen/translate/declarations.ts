import { CursorKind, TypeKind } from "../clang/kinds.ts";
import type { ClangType, Cursor } from "../clang/tree.ts";
import { primitive, type PrimitiveName, type Type } from "../model.ts";
import { scalarOf, stringOf } from "../read/scalars.ts";
import { tagOf } from "../read/tags.ts";
import type { Context } from "./context.ts";
import { type CType, cTypeOf, targetOf } from "./ctype.ts";
import { refuse } from "./refusal.ts";
import { pointeeOf } from "./shapes.ts";
import type { Node } from "./tree.ts";

/** A struct or union that the header defines. */
export interface NamedRecord {
  /** As C writes it: `struct stat`, or the name of a typedef. */
  readonly spelling: string;
  readonly cursor: Cursor;
  /** The names of its fields, those of anonymous members included. */
  readonly fields: ReadonlySet<string>;
}

/** Finds the module's types for those of the translator's own parses, by name. */
export class Declarations {
  /** The header's typedefs and tags, as C writes them. */
  readonly named = new Map<string, Cursor>();
  readonly #context: Context;
  /** The typedefs of pointers, by their targets, some of which have no other name. */
  readonly #pointers = new Map<string, Cursor>();
  #byField: Map<string, NamedRecord[]> | undefined;

  constructor(context: Context) {
    this.#context = context;
    for (const cursor of context.cursors) this.#index(cursor);
  }

  #index(cursor: Cursor): void {
    if (cursor.kind === CursorKind.typedef) {
      this.named.set(cursor.spelling, cursor);
      const { pointee } = cursor.underlyingType;
      if (pointee.kind === TypeKind.record) {
        this.#pointers.set(recordName(pointee), cursor);
      }
    }
    if (!cursor.isTag) return;
    if (tagOf(cursor) !== "") this.named.set(cursor.type.spelling, cursor);
    if (cursor.kind === CursorKind.enum) return;
    for (const child of cursor.children()) if (child.isTag) this.#index(child);
  }

  /** The records that have a field of that name. */
  recordsWith(field: string): readonly NamedRecord[] {
    if (this.#byField === undefined) {
      this.#byField = new Map();
      for (const [spelling, cursor] of this.named) {
        const type = cursor.type.canonical;
        // A record with many names is listed under the one that clang gives it.
        if (type.kind !== TypeKind.record || type.spelling !== spelling) {
          continue;
        }
        const record = { spelling, cursor, fields: new Set(fieldNames(type)) };
        for (const name of record.fields) {
          this.#byField.set(name, [...this.#byField.get(name) ?? [], record]);
        }
      }
    }
    return this.#byField.get(field) ?? [];
  }

  /** The type of a declaration of the header, with its fields read. */
  read(cursor: Cursor): Type {
    const type = this.#context.types.readVariable(cursor);
    this.#context.types.finish();
    return type;
  }

  /** The struct that `node` is the `sizeof` of, if its size is known only on import. */
  measuredBy(node: Node): Type | undefined {
    if (!this.#context.anyPlatform || node.kind !== CursorKind.sizeof) return;
    const name = /^sizeof ?\( ?([\w$ ]+?) ?\)$/.exec(node.text())?.[1];
    const own = this.named.get(name ?? "");
    // A variable may hide the type's name.
    if (own === undefined || node.last?.isExpression) return;
    return own.type.canonical.kind === TypeKind.record
      ? this.read(own)
      : undefined;
  }

  /** Whether the value of `node` follows from such a size. */
  measures(node: Node): boolean {
    if (!this.#context.anyPlatform) return false;
    return node.kind === CursorKind.sizeof
      ? this.measuredBy(node) !== undefined
      : node.children.some((child) => this.measures(child));
  }

  /** The type of a parameter or result, as bindgen would declare it. */
  declared(type: CType): Type {
    const { clang } = type;
    const own = clang.kind === TypeKind.typedef
      ? this.named.get(clang.declaration.spelling)
      : undefined;
    if (own !== undefined && type.kind !== "array") return this.read(own);
    if (type.kind !== "pointer") {
      return scalarOf(clang.canonical) ?? this.stored(type);
    }
    const target = targetOf(type);
    if (target.kind === "function") return this.functionPointer(target);
    if (target.kind === "void") return primitive("pointer");
    return (target.clang.isConst ? stringOf(target.clang) : undefined) ??
      { kind: "pointer", target: this.declared(target) };
  }

  /** The type of a pointer to the function type `type`. */
  functionPointer({ clang }: CType): Type {
    const { resolved } = clang;
    const type = resolved.kind === clang.canonical.kind
      ? resolved
      : clang.canonical;
    if (!type.hasCConvention) refuse("not the C calling convention");
    const read = (each: ClangType): Type => this.declared(cTypeOf(each));
    const parameters = type.parameters.map((each, i) => ({
      name: "",
      type: read(
        each.isArray || each.isFunction ? type.canonical.parameters[i] : each,
      ),
    }));
    return {
      kind: "function pointer",
      signature: {
        parameters,
        result: read(type.result),
        variadic: type.isVariadic,
      },
    };
  }

  /** The type by which to read memory: numbers as they are, and any pointer as `void *`. */
  stored(type: CType): Type {
    switch (type.kind) {
      case "void":
        return primitive("void");
      case "integer":
        return primitive(
          `${type.signed ? "" : "u"}int${
            Math.max(type.bits, 8)
          }` as PrimitiveName,
        );
      case "float":
        return primitive(type.bits === 32 ? "float" : "double");
      case "pointer":
        return primitive("pointer");
      case "array": {
        const { length } = type.clang.canonical;
        const element = this.stored(targetOf(type));
        return { kind: "array", element, length: length < 0 ? null : length };
      }
      case "record": {
        const name = recordName(type.clang), own = this.named.get(name);
        if (own !== undefined) return this.read(own);
        const pointer = this.#pointers.get(name);
        return (pointer && pointeeOf(this.read(pointer))) ??
          refuse("uses a struct or union that has no name");
      }
      default:
        return refuse(`computes with ${type.clang.canonical.spelling}`);
    }
  }
}

/** What clang calls a struct or union, whatever its typedefs and qualifiers. */
export function recordName(type: ClangType): string {
  return type.canonical.declaration.type.spelling;
}

function fieldNames(record: ClangType): string[] {
  return record.fields().flatMap((field) =>
    isAnonymous(field) ? fieldNames(field.type.canonical) : [field.spelling]
  );
}

/** Newer versions of clang describe an anonymous member in its spelling. */
export function isAnonymous({ spelling }: Cursor): boolean {
  return /^$|[\s(]/.test(spelling);
}
