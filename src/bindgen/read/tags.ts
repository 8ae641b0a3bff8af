import { CursorKind, TypeKind } from "../clang/kinds.ts";
import { type Cursor, CursorMap } from "../clang/tree.ts";

/** The tag of a struct, union or enum; empty if it has none. */
export function tagOf(cursor: Cursor): string {
  // How clang spells a tagless cursor depends on its version; types are steadier.
  return /^(?:struct|union|enum) ([^\s:(]+)$/.exec(cursor.type.spelling)?.[1] ??
    "";
}

/** The struct, union or enum that a typedef directly stands for, if any. */
export function tagBehind(typedef: Cursor): Cursor | undefined {
  const type = typedef.underlyingType;
  return type.kind === TypeKind.record || type.kind === TypeKind.enum
    ? type.declaration
    : undefined;
}

/** What has to be known about all tags before any one of them is read. */
export class Tags {
  readonly #definitions = new Map<string, Cursor>();
  readonly #namesakes = new Map<string, Cursor>();
  readonly #namers = new CursorMap<Cursor>();

  /** Indexes the top-level nodes of a translation unit. */
  constructor(cursors: readonly Cursor[]) {
    for (const cursor of cursors) {
      if (cursor.isTag && cursor.definition !== null) {
        this.#definitions.set(tagOf(cursor), cursor.definition);
      } else if (cursor.kind === CursorKind.typedef) this.#addTypedef(cursor);
    }
    this.#definitions.delete("");
  }

  /** The definition of a tag, also of one first seen in a parameter list. */
  definitionOf(cursor: Cursor): Cursor | null {
    return cursor.definition ?? this.#definitions.get(tagOf(cursor)) ?? null;
  }

  /** The `T` of `typedef struct T T` or of `typedef struct { ... } T`. */
  typedefOf(cursor: Cursor): Cursor | undefined {
    const tag = tagOf(cursor);
    return tag === "" ? this.#namers.get(cursor) : this.#namesakes.get(tag);
  }

  #addTypedef(typedef: Cursor): void {
    const target = tagBehind(typedef);
    if (target === undefined || this.typedefOf(target) !== undefined) return;
    // A descriptor can take on a typedef's alignment only by raising its own.
    const { size, align } = typedef.type;
    if (align !== target.type.align) {
      const raises = align > target.type.align && size % align === 0;
      if (!raises || target.kind === CursorKind.enum) return;
    }
    const tag = tagOf(target);
    if (tag === "") this.#namers.set(target, typedef);
    else if (tag === typedef.spelling && align === target.type.align) {
      this.#namesakes.set(tag, typedef);
    }
  }
}
