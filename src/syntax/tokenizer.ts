/** Cuts a prototype into tokens, and points at one of them in an error. */

import { shorten } from "../errors/brief.ts";
import { EXPORT_MACRO_ENDINGS, FLOAT_WORDS, KEYWORDS } from "./vocabulary.ts";
import { ANNOTATION_STEMS, ANNOTATIONS } from "./windows_vocabulary.ts";

/** The most characters that a prototype may have, comments included. */
export const MAX_LENGTH = 16_384;

// Comments and strings may run to the end, so no input is scanned twice.
// `\s` covers non-breaking spaces and the byte-order mark.
const TOKEN =
  /[\w$]+|\.\.\.|"(?:[^"\\\n]|\\.)*"?|\/\*[^]*?(?:\*\/|$)|\/\/(?:\\\r?\n|[^\n])*|#[ \t]*include[ \t]*(?:<[\w./+-]*>|"[\w./+-]*")|#[ \t]*(?:define|undef|if|el|endif)(?:\/\*[^]*?(?:\*\/|$)|\\\r?\n|[^\n])*|\\\r?\n|[^\s\u200b][\udc00-\udfff]?/g;
const MAY_HAVE_FILLER = /[/#\\]/;
const FILLER = /^(?:\/\/|\/\*[^]*\*\/$|#\s*include|\\\r?\n)/;

/**
 * A filter that drops comments and directives. A directive such as `#ifdef` inside a
 * declaration could change its meaning, so it stays for the parser to refuse. One
 * page, ioctl_fat(2), ends a directive with a stray quote.
 */
function significant(): (token: string) => boolean {
  let previous = ";";
  return (token) => {
    if (FILLER.test(token) || previous === ";" && /^(?:#.|"$)/.test(token)) {
      return false;
    }
    previous = token;
    return true;
  };
}

/**
 * The words, strings and punctuation of `text`. Positions are left out, as only
 * an error needs one.
 */
export function tokenize(text: string): string[] {
  if (text.length > MAX_LENGTH) {
    throw new SyntaxError(
      `Cannot parse the prototype: it has ${text.length} characters, and the limit is ${MAX_LENGTH}`,
    );
  }
  const tokens = text.match(TOKEN) ?? [];
  return MAY_HAVE_FILLER.test(text) ? tokens.filter(significant()) : tokens;
}

/**
 * What a token is. A `macro` is a name that looks like an export macro, or
 * like one of Microsoft's: an `annotation` or `source annotation`.
 */
export type Role =
  | typeof KEYWORDS[keyof typeof KEYWORDS]
  | "name"
  | "macro"
  | "annotation"
  | "source annotation"
  | "["
  | "other";

let roles: Map<string, Role> | undefined;

/** The role of each token. */
export function rolesOf(tokens: readonly string[]): Role[] {
  const all = tokens.map(roleOf);
  const beside = (at: number, step: number): string => {
    do at += step; while (all[at] === "const" || all[at] === "ignored");
    return tokens[at];
  };
  for (let at = -1; (at = tokens.indexOf("complex", at + 1)) >= 0;) {
    const before = beside(at, -1), after = beside(at, 1);
    if (
      after === "long" ||
      FLOAT_WORDS.some((word) => word === before || word === after)
    ) all[at] = "complex";
  }
  return all;
}

/** The role of a token, but for `complex`, whose role depends on its neighbours. */
export function roleOf(token: string): Role {
  roles ??= new Map<string, Role>([
    ...Object.entries(KEYWORDS),
    ...[..."()*,;"].map((mark): [string, Role] => [mark, "other"]),
    ...ANNOTATIONS.map((word): [string, Role] => [word, "annotation"]),
    ["[", "["],
  ]);
  const known = roles.get(token);
  if (known !== undefined) return known;
  const first = token[0];
  if (first >= "a" && first <= "z") return "name";
  if (!/^[A-Z_$]/.test(first)) return "other";
  if (
    token.endsWith("_") &&
    ANNOTATION_STEMS.some((stem) => token.startsWith(`_${stem}`))
  ) return "source annotation";
  const isMacro = /^[A-Z][A-Z\d_]*$/.test(token) &&
    EXPORT_MACRO_ENDINGS.some((ending) => token.endsWith(ending));
  return isMacro ? "macro" : "name";
}

/** The error for a `problem` at token number `index` of `text`. */
export function syntaxError(
  text: string,
  index: number,
  problem: string,
  options?: ErrorOptions,
): SyntaxError {
  const keeps = significant();
  const tokens = [...text.matchAll(TOKEN)].filter(([token]) => keeps(token));
  const offset = tokens[index]?.index ?? text.trimEnd().length;
  const lines = text.slice(0, offset).replace(/^\ufeff/, "").split("\n");
  const before = [...lines[lines.length - 1]];
  const after = [...text.slice(offset).split(/\r?\n/)[0]];
  const line = text.trimEnd().includes("\n") ? `line ${lines.length}, ` : "";
  const left = before.slice(-EXCERPT);
  const excerpt = [...left, ...after.slice(0, EXCERPT)].join("");
  return new SyntaxError(
    `Cannot parse the prototype at ${line}column ${before.length + 1}: ` +
      `${shorten(problem)}\n  ${excerpt.replace(INVISIBLE, " ").trimEnd()}` +
      `\n  ${" ".repeat(left.length)}^`,
    options,
  );
}

const INVISIBLE = /[\s\u200b]|[^!-~\xa1-\uffff]/g;

/** How many characters an error shows on each side of the fault. */
const EXCERPT = 70;
