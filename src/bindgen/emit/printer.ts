/**
 * Lays out code as `deno fmt` does, for the few forms that bindgen writes.
 * Running the formatter itself would take the permission to run programs, and
 * tie the output to its version.
 *
 * @module
 */

const WIDTH = 80;
const INDENT = "  ";

/** An expression or a type. */
export type Code = string | List;

/** Comma-separated items between brackets. */
export interface List {
  readonly open: string;
  readonly close: string;
  readonly items: readonly Item[];
  /** What follows each item when it has a line of its own. */
  readonly terminator: "," | ";" | "between";
  /** Whether it is an object, which is spaced and may share its parent's brackets. */
  readonly braces?: boolean;
  /** Whether it takes several lines even if it would fit on one. */
  readonly tall?: boolean;
}

/** An item of a list, after a label such as `name: `. */
export interface Item {
  readonly code: Code;
  readonly label?: string;
  readonly doc?: string;
  /** Lines to write in place of `code`, which the formatter is told to leave. */
  readonly verbatim?: readonly string[];
}

/** `callee(...)`. */
export function call(callee: string, ...args: Code[]): List {
  return { open: `${callee}(`, close: ")", items: bare(args), terminator: "," };
}

/** `Name<...>`. */
export function generic(name: string, ...args: Code[]): List {
  const items = bare(args);
  return { open: `${name}<`, close: ">", items, terminator: "between" };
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

/** The lines of `head = value;` or of `head: type = value;`. */
export function assignment(
  head: string,
  type: Code | undefined,
  value: Code,
): string[] {
  const printer = new Printer();
  const oneLine = `${head}${type ? `: ${flat(type)}` : ""} = ${flat(value)};`;
  if (!isTall(type ?? "") && !isTall(value) && fits(oneLine)) return [oneLine];
  if (type === undefined && typeof value === "string" && /^["']/.test(value)) {
    return [`${head} =`, `${INDENT}${value};`];
  }
  const lines = type === undefined
    ? [head]
    : printer.print(type, `${head}: `, "", "", ` = ${opening(value)}`.length);
  const last = lines.pop()!;
  if (typeof value === "string" && !fits(`${last} = ${value};`)) {
    return [IGNORE, ...lines, `${last} =`, `${INDENT}${value};`];
  }
  const rest = printer.print(value, `${last} = `, ";", "");
  return [...printer.overflowed ? [IGNORE] : [], ...lines, ...rest];
}

/** The formatter breaks an overlong line in ways of its own, so it is told not to. */
const IGNORE = "// deno-fmt-ignore";

class Printer {
  /** Whether a line is too long, other than in a member that is marked for it. */
  overflowed = false;

  /** `before` starts the first line, indent included. `reserved` columns stay free. */
  print(
    code: Code,
    before: string,
    after: string,
    indent: string,
    reserved = 0,
  ): string[] {
    if (typeof code === "string" || code.items.length === 0) {
      return [this.#line(before + flat(code) + after)];
    }
    if (!isTall(code) && fits(before + flat(code) + after, reserved)) {
      return [before + flat(code) + after];
    }
    const hugged = code.braces
      ? -1
      : code.items.findIndex(({ code }) =>
        typeof code !== "string" && code.braces
      );
    if (hugged >= 0) {
      const texts = code.items.map(flatItem);
      const left = before + code.open +
        [...texts.slice(0, hugged), ""].join(", ");
      const right = ["", ...texts.slice(hugged + 1)].join(", ") + code.close +
        after;
      if (fits(`${left}{`) && fits(`${indent}}${right}`, reserved)) {
        return this.#expand(
          code.items[hugged].code as List,
          left,
          right,
          indent,
        );
      }
    }
    return this.#expand(code, before, after, indent);
  }

  #expand(list: List, before: string, after: string, indent: string): string[] {
    const inner = indent + INDENT;
    const body = list.items.flatMap((item, i) => {
      const { code, label = "", doc = "", verbatim } = item;
      if (verbatim) return [IGNORE, ...verbatim].map((line) => inner + line);
      const end = list.terminator !== "between"
        ? list.terminator
        : i < list.items.length - 1
        ? ","
        : "";
      const printer = list.braces ? new Printer() : this;
      const lines = printer.print(code, inner + label, end, inner);
      const ignore = list.braces && printer.overflowed ? [inner + IGNORE] : [];
      return [...docComment(doc, inner), ...ignore, ...lines];
    });
    return [
      this.#line(before + list.open),
      ...body,
      this.#line(indent + list.close + after),
    ];
  }

  #line(text: string): string {
    if (!fits(text)) this.overflowed = true;
    return text;
  }
}

function bare(codes: readonly Code[]): Item[] {
  return codes.map((code) => ({ code }));
}

/** Counts anything beyond ASCII as two columns, which is the most it can take. */
function fits(line: string, reserved = 0): boolean {
  return line.replace(/[^ -~]/g, "..").length + reserved <= WIDTH;
}

function isTall(code: Code): boolean {
  return typeof code !== "string" && code.items.length > 0 &&
    (code.tall === true ||
      code.items.some((item) =>
        !!(item.doc || item.verbatim) || isTall(item.code)
      ));
}

/** The least of `code` that has to stay on the line where it starts. */
function opening(code: Code): string {
  return typeof code === "string" ? `${code};` : code.open;
}

function flat(code: Code): string {
  if (typeof code === "string") return code;
  const items = code.items.map(flatItem)
    .join(code.terminator === ";" ? "; " : ", ");
  const space = code.braces && items !== "" ? " " : "";
  return code.open + space + items + space + code.close;
}

function flatItem({ label = "", code }: Item): string {
  return label + flat(code);
}
