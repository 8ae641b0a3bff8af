/**
 * Finds the comment that documents a declaration. Clang's own search ignores
 * macros, and gives a comment that follows its declaration, as zlib's do, to
 * the next one.
 *
 * @module
 */

import type { Cursor } from "../clang/tree.ts";
import type { SourceFile, TranslationUnit } from "../clang/unit.ts";
import { decodeLatin1, decodeUtf8 } from "./encoding.ts";

/** A block comment or a run of line comments, as byte offsets. */
interface Span {
  readonly start: number;
  end: number;
  /** Whether each of its comments is on one line. */
  readonly short: boolean;
}

/** No comment documents what is further below it than this many bytes. */
const MAX_GAP = 1000;

const COMMENT_OR_LITERAL =
  /\/\*[^]*?\*\/|\/\/[^\n]*|"(?:\\[^]|[^"\\\n])*"|'(?:\\[^]|[^'\\\n])*'/g;

/** The comments of a parsed header and of all that it includes. */
export class Comments {
  readonly #unit: TranslationUnit;
  readonly #files = new Map<SourceFile, FileComments>();

  constructor(unit: TranslationUnit) {
    this.#unit = unit;
  }

  /** The text that documents `cursor`, without comment markers; may be empty. */
  of(cursor: Cursor): string {
    const [start, end] = this.#unit.extentOf(cursor);
    if (start.file === null || start.file !== end.file) return "";
    let comments = this.#files.get(start.file);
    if (comments === undefined) {
      comments = new FileComments(start.file.bytes());
      this.#files.set(start.file, comments);
    }
    return comments.around(start.offset, end.offset);
  }
}

class FileComments {
  readonly #bytes: Uint8Array;
  /** One character a byte, so that clang's offsets index it. Lines end in \n. */
  readonly #text: string;
  readonly #spans: Span[] = [];

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#text = decodeLatin1(bytes).replace(/^\xef\xbb\xbf/, "   ")
      .replaceAll("\r\n", " \n").replaceAll("\r", "\n");
    for (const match of this.#text.matchAll(COMMENT_OR_LITERAL)) {
      if (match[0][0] !== "/") continue;
      const span = {
        start: match.index,
        end: match.index + match[0].length,
        short: !match[0].includes("\n"),
      };
      const last = this.#spans.at(-1);
      if (last !== undefined && this.#continues(last, span)) {
        last.end = span.end;
      } else this.#spans.push(span);
    }
  }

  around(start: number, end: number): string {
    const before = this.#spans[this.#firstFrom(start) - 1];
    const after = this.#spans[this.#firstFrom(end)];
    // Of a heading over a group and a remark on this line, the remark is nearer.
    const span = after && this.#trails(after, end)
      ? after
      : before && this.#introduces(before, start)
      ? before
      : after && this.#hangsBelow(after, end)
      ? after
      : undefined;
    if (span === undefined) return "";
    const bytes = this.#bytes.subarray(span.start, span.end);
    return stripMarkers(decodeUtf8(bytes) ?? decodeLatin1(bytes));
  }

  /** Whether `next` is a further line of the one-line comments in `last`. */
  #continues(last: Span, next: Span): boolean {
    const marker = (span: Span): string =>
      this.#text.slice(span.start, span.start + 2);
    return last.short && next.short && marker(last) === marker(next) &&
      /^ *\n[ \t]*$/.test(this.#text.slice(last.end, next.start)) &&
      (this.#linePrefix(last.start).trim() === "" ||
        this.#linePrefix(last.start).length ===
          this.#linePrefix(next.start).length);
  }

  /** Whether the comment is on lines of its own, right above `start`. */
  #introduces(span: Span, start: number): boolean {
    if (start - span.end > MAX_GAP) return false;
    if (this.#linePrefix(span.start).trim() !== "") return false;
    const opening = this.#text.slice(span.start, span.start + 4);
    const gap = this.#text.slice(span.end, start).replace(/#\s*define\s+$/, "");
    if (/[;,{}#]/.test(gap) || opening[3] === "<") return false;
    if (!/\n\s*\n/.test(gap)) return true;
    // Only a Doxygen comment reaches over a blank line, unless it heads a file or group.
    const comment = this.#text.slice(span.start, span.end);
    return /^\/\*[*!]\s/.test(opening) && span !== this.#spans[0] &&
      !/[@\\](file|name|(def|addto)group|\{)/.test(comment);
  }

  /** Whether the comment follows `end` on the same line. */
  #trails(span: Span, end: number): boolean {
    return /^[^\n;,{}]*[;,]?[ \t]*$/.test(this.#text.slice(end, span.start));
  }

  /** Whether the comment starts on the line after `end`, and introduces nothing. */
  #hangsBelow(span: Span, end: number): boolean {
    const gap = this.#text.slice(end, span.start);
    return /^[^\n;,{}]*[;,]?[ \t]*\n[ \t]*$/.test(gap) &&
      (this.#text[span.start + 3] === "<" ||
        /^[ \t]*\n[ \t]*(\n|\}|$)/.test(this.#text.slice(span.end)));
  }

  #linePrefix(offset: number): string {
    return this.#text.slice(this.#text.lastIndexOf("\n", offset) + 1, offset);
  }

  /** The index of the first comment that starts at or after `offset`. */
  #firstFrom(offset: number): number {
    let [low, high] = [0, this.#spans.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.#spans[middle].start < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function stripMarkers(comment: string): string {
  const lineComments = comment.startsWith("//");
  const lines = comment.split(/\r\n|\r|\n/).map((line) =>
    lineComments
      ? line.replace(/^\s*\/\/+!?<?/, "")
      : line.replace(/\*+\/\s*$/, "").replace(/^\s*\/(\*+!?<?|$)/, "")
  );
  const filled = (line: string): boolean => line.trim() !== "";
  const [first, ...rest] = lines;
  const starred = rest.filter(filled).every((line) => /^\s*\*/.test(line));
  const body = rest.map((line) =>
    (starred && !lineComments ? line.replace(/^\s*\*+/, "") : line)
      .replace(/^\s+/, (indent) => indent.replaceAll("\t", "        "))
  );
  const indent = Math.min(
    ...body.filter(filled).map((line) => line.search(/\S/)),
  );
  return [first.trim(), ...body.map((line) => line.slice(indent).trimEnd())]
    .filter((line) => !/^[-=*/]{4,}$/.test(line))
    .join("\n").trim();
}
