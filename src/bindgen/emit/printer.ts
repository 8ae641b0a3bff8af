/**
 * Lays out the few forms of code that bindgen writes. It takes fewer lines than
 * `deno fmt` would, since the time to import a module follows its length.
 *
 * @module
 */

const WIDTH = 100;
const INDENT = "  ";

/** An expression or a type. */
export type Code = string | List;

/** Comma-separated items between brackets. */
export interface List {
  readonly open: string;
  readonly close: string;
  readonly items: readonly Item[];
  /** What follows each item when it has a line of its own. */
  readonly terminator: "," | ";";
  /** Whether it is an object, which is spaced. */
  readonly braces?: boolean;
  /** Whether it takes several lines even if it would fit on one. */
  readonly tall?: boolean;
  /** Whether an array shares its lines with the first literal inside it, as a call does. */
  readonly isCompact?: boolean;
}

/** An item of a list, after a label such as `name: `. */
export interface Item {
  readonly code: Code;
  readonly label?: string;
  readonly doc?: string;
  /** Lines to write in place of `code`. */
  readonly verbatim?: readonly string[];
}

/** `callee(...)`. */
export function call(callee: string, ...args: Code[]): List {
  return { open: `${callee}(`, close: ")", items: bare(args), terminator: "," };
}

/** `Name<...>`. */
export function generic(name: string, ...args: Code[]): List {
  const items = bare(args);
  return { open: `${name}<`, close: ">", items, terminator: "," };
}

/** An array or a tuple type. */
export function brackets(items: readonly Item[]): List {
  return { open: "[", close: "]", items, terminator: "," };
}

/** An object literal. */
export function object(items: readonly Item[], tall = false): List {
  return { open: "{", close: "}", items, terminator: ",", braces: true, tall };
}

/** An object type. */
export function objectType(items: readonly Item[], tall = false): Code {
  return items.length === 0
    ? "Record<never, never>"
    : { ...object(items, tall), terminator: ";" };
}

/** `() => code`, on one line unless it has to take several. */
export function thunk(code: List): Code {
  const body = code.braces
    ? { ...code, open: `() => (${code.open}`, close: `${code.close})` }
    : { ...code, open: `() => ${code.open}` };
  return isTall(body) ? body : flat(body);
}

/** A JSDoc comment; no lines if `text` is empty. */
export function docComment(text: string, indent = ""): string[] {
  if (text === "") return [];
  const lines = text
    .replaceAll("*/", "*\\/")
    // TypeScript and Deno obey these even inside a comment.
    .replace(/@(?=ts-|deno-|jsx)/g, "\\@")
    .replace(/deno-(?=fmt-|lint-)/g, "deno\\-")
    .replace(/(?![\n\t])[\p{Cc}\s]/gu, " ")
    .replace(/\n\s*\n/g, "\n\n")
    .split("\n").map((line) => line.trimEnd());
  const short = `${indent}/** ${lines[0]} */`;
  if (lines.length === 1 && short.length <= WIDTH) return [short];
  return [
    `${indent}/**`,
    ...lines.map((line) => `${indent} * ${line}`.trimEnd()),
    `${indent} */`,
  ];
}

/** The lines of `head: type = value;`, without whichever of the two is undefined. */
export function assignment(
  head: string,
  type: Code | undefined,
  value: Code | undefined,
): string[] {
  const lines = type === undefined ? [head] : print(type, `${head}: `, "", "");
  const last = lines.pop()!;
  return lines.concat(
    value === undefined ? `${last};` : print(value, `${last} = `, ";", ""),
  );
}

/** `before` starts the first line, indent included. */
function print(
  code: Code,
  before: string,
  after: string,
  indent: string,
): string[] {
  if (!isTall(code)) {
    const line = before + flat(code) + after;
    if (line.length <= WIDTH) return [line];
  }
  if (typeof code === "string" || !isWorthBreaking(code)) {
    return [before + flat(code) + after];
  }
  if (isLiteral(code)) return expand(code, before, after, indent);
  // A call or a generic type shares its lines with the first literal inside it.
  const at = code.items.findIndex(({ code }) => isWorthBreaking(code));
  const texts = code.items.map(flatItem);
  return print(
    code.items[at].code,
    before + code.open + [...texts.slice(0, at), ""].join(", "),
    ["", ...texts.slice(at + 1)].join(", ") + code.close + after,
    indent,
  );
}

function expand(
  list: List,
  before: string,
  after: string,
  indent: string,
): string[] {
  const inner = indent + INDENT;
  const body = list.items.flatMap((item) => {
    const { code, label = "", doc = "", verbatim } = item;
    return verbatim ? verbatim.map((line) => inner + line) : [
      ...docComment(doc, inner),
      ...print(code, inner + label, list.terminator, inner),
    ];
  });
  return [before + list.open, ...body, indent + list.close + after];
}

/** Whether `code` is, or holds, an object or an array that is not empty. */
function isWorthBreaking(code: Code): boolean {
  return typeof code !== "string" && code.items.length > 0 &&
    (isLiteral(code) || code.items.some((item) => isWorthBreaking(item.code)));
}

function bare(codes: readonly Code[]): Item[] {
  return codes.map((code) => ({ code }));
}

function isLiteral({ braces, open, isCompact }: List): boolean {
  return braces === true || open === "[" && !isCompact;
}

function isTall(code: Code): boolean {
  return typeof code !== "string" && code.items.length > 0 &&
    (code.tall === true ||
      code.items.some((item) =>
        !!(item.doc || item.verbatim) || isTall(item.code)
      ));
}

/** The code on one line. */
export function flat(code: Code): string {
  if (typeof code === "string") return code;
  const items = code.items.map(flatItem)
    .join(code.terminator === ";" ? "; " : ", ");
  const space = code.braces && items !== "" ? " " : "";
  return code.open + space + items + space + code.close;
}

function flatItem({ label = "", code }: Item): string {
  return label + flat(code);
}
