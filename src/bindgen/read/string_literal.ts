import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import { decodeUtf8 } from "./encoding.ts";

const WRAPPERS: readonly number[] = [
  CursorKind.implicitCast,
  CursorKind.parentheses,
  CursorKind.cast,
];

const ESCAPES: Record<string, number> = {
  a: 7,
  b: 8,
  t: 9,
  n: 10,
  v: 11,
  f: 12,
  r: 13,
};

const UNIT =
  /\\([0-7]{1,3})|\\(x[\dA-F]+|u[\dA-F]{4}|U[\dA-F]{8})|\\(.)|""|./gs;

/**
 * The string literal that initialises `variable`, if one does: as text, or as
 * bytes where it is not UTF-8. Clang's evaluator would cut it at the first NUL.
 */
export function stringLiteralOf(
  variable: Cursor,
): string | Uint8Array | undefined {
  let node = variable.children().at(-1);
  while (node !== undefined && WRAPPERS.includes(node.kind)) {
    node = node.children().at(-1);
  }
  if (node?.kind !== CursorKind.stringLiteral) return undefined;
  return textOfLiteral(node);
}

/** The text of a string literal, or its bytes where it is not UTF-8. */
export function textOfLiteral(node: Cursor): string | Uint8Array | undefined {
  // Clang spells it as one ASCII literal, with every other unit escaped.
  const [, prefix, body] = /^(\w*)"(.*)"$/s.exec(node.spelling)!;
  const units = Array.from(body.matchAll(UNIT), codeOf)
    .filter((unit) => unit !== null);
  if (prefix === "" || prefix === "u8") {
    const bytes = Uint8Array.from(units);
    return decodeUtf8(bytes) ?? bytes;
  }
  return units.every((unit) => unit <= 0x10ffff)
    ? units.map((unit) => String.fromCodePoint(unit)).join("")
    : undefined;
}

function codeOf([text, octal, hex, escaped]: RegExpMatchArray): number | null {
  if (octal !== undefined) return parseInt(octal, 8);
  if (hex !== undefined) return parseInt(hex.slice(1), 16);
  if (escaped !== undefined) return ESCAPES[escaped] ?? escaped.charCodeAt(0);
  // `""` keeps a digit from running on into a hexadecimal escape.
  return text === '""' ? null : text.charCodeAt(0);
}
