/**
 * Finds the structs that GCC's `scalar_storage_order` makes big-endian. Clang ignores
 * both the attribute and the pragma, so its layouts do not show them.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import type { ClangType, Cursor } from "../clang/tree.ts";
import type { SourceFile, TranslationUnit } from "../clang/unit.ts";
import { decodeLatin1 } from "./encoding.ts";

const ANNOTATION = 406;
const MARK = "holdfast storage order ";
const PRAGMA = /^[ \t]*#[ \t]*pragma\s+scalar_storage_order\s+(\w+)/gm;

/** Arguments for clang that turn the attribute into one that it keeps. */
export const STORAGE_ORDER_MACROS: readonly string[] = [
  `-Dscalar_storage_order(order)=annotate("${MARK}" order)`,
  `-D__scalar_storage_order__(order)=annotate("${MARK}" order)`,
];

/** From `offset` in some file on, the pragma in force is, or is not, big-endian. */
interface Change {
  readonly offset: number;
  readonly bigEndian: boolean;
}

/** The byte order of the structs and unions of a parsed header. */
export class StorageOrders {
  readonly #unit: TranslationUnit;
  readonly #changes = new Map<SourceFile | null, Change[]>();

  constructor(unit: TranslationUnit, cursors: readonly Cursor[]) {
    this.#unit = unit;
    const includes = Map.groupBy(
      cursors.filter(({ kind }) => kind === CursorKind.include),
      (cursor) => unit.positionOf(cursor).file,
    );
    // The pragma outlasts its file, so this reads them as the preprocessor does.
    let bigEndian = false;
    const visit = (file: SourceFile | null): void => {
      if (this.#changes.has(file)) return;
      const changes = [{ offset: 0, bigEndian }];
      this.#changes.set(file, changes);
      const steps = [
        ...pragmasIn(file),
        ...(includes.get(file) ?? []).map((cursor) => ({
          offset: unit.positionOf(cursor).offset,
          included: unit.includedBy(cursor),
        })),
      ].sort((a, b) => a.offset - b.offset);
      for (const step of steps) {
        if ("included" in step) visit(step.included);
        else bigEndian = step.bigEndian;
        changes.push({ offset: step.offset, bigEndian });
      }
    };
    for (const file of includes.keys()) visit(file);
  }

  /** Whether a definition, or a typedef of one, has fields whose bytes are reversed. */
  reverses(cursor: Cursor): boolean {
    const mark = cursor.children(ANNOTATION).map(({ spelling }) => spelling)
      .find((text) => text.startsWith(MARK));
    const bigEndian = mark === undefined
      ? cursor.isTag && this.#pragmaAt(cursor)
      : mark.endsWith("big-endian");
    return bigEndian &&
      cursor.type.canonical.fields().some((field) =>
        field.bitWidth !== null || hasByteOrder(field.type)
      );
  }

  #pragmaAt(cursor: Cursor): boolean {
    const { file, offset } = this.#unit.positionOf(cursor);
    return this.#changes.get(file)?.findLast((each) => each.offset <= offset)
      ?.bigEndian ?? false;
  }
}

function pragmasIn(file: SourceFile | null): Change[] {
  return Array.from(
    decodeLatin1(file?.bytes() ?? new Uint8Array()).matchAll(PRAGMA),
    (match) => ({ offset: match.index, bigEndian: match[1] === "big" }),
  );
}

/** A struct inside another has an order of its own. */
function hasByteOrder({ canonical }: ClangType): boolean {
  return canonical.isArray
    ? hasByteOrder(canonical.element)
    : canonical.size > 1 && canonical.fields().length === 0;
}
