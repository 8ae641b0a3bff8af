/**
 * The definitions in preprocessed C, and which of them use which. This reads the
 * compiler's own text, since libclang may have taken other branches.
 *
 * @module
 */

/** A function's body or a variable's initialiser. Offsets are into the whole text. */
interface Body {
  readonly name: string;
  readonly isFunction: boolean;
  readonly start: number;
  readonly end: number;
}

const TOKEN = /^\s*#.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|->|[\w$]+|\S/gm;
/** Words that stand before a bracket in a declaration, and are not what it declares. */
const SPECIFIER =
  /^(_*(attribute|declspec|typeof|asm)_*|_Alignas|_Atomic|void|char|short|int|long|unsigned|float|double)$/;

/** Preprocessed C, divided at the top level. */
export class Outline {
  readonly #text: string;
  readonly #bodies: Body[] = [];
  /** For each name, the definitions that mention it. */
  readonly #users = new Map<string, Set<string>>();

  constructor(text: string) {
    this.#text = text;
    let head: string[] = [], depth = 0, previous = "";
    let open: Omit<Body, "end"> | undefined;
    for (const { 0: token, index } of text.matchAll(TOKEN)) {
      if (token.trimStart().startsWith("#")) continue;
      if (open === undefined && depth === 0) {
        const name = token === "="
          ? variableIn(head)
          : token === "{" && previous === ")"
          ? functionIn(head)
          : undefined;
        if (name) open = { name, isFunction: token === "{", start: index };
      }
      if (open === undefined) head.push(token);
      else if (previous !== "." && previous !== "->") {
        const users = this.#users.get(token) ?? new Set();
        this.#users.set(token, users.add(open.name));
      }
      depth += nesting(token);
      previous = token;
      const ends = open?.isFunction ? "}" : open ? ",;" : ";";
      if (depth > 0 || !ends.includes(token)) continue;
      if (open) this.#bodies.push({ ...open, end: index + 1 });
      [open, head] = [undefined, []];
    }
  }

  /** `name`, and all that uses it, directly or not. */
  dependants(name: string): Set<string> {
    const names = new Set([name]);
    for (const each of names) {
      for (const user of this.#users.get(each) ?? []) names.add(user);
    }
    return names;
  }

  /** The function whose body has a place that the compiler names. Both count from 1. */
  functionAt(line: number, column: number): string | undefined {
    const offset = this.#text.split("\n", line - 1)
      .reduce((sum, { length }) => sum + length + 1, column - 1);
    const body = this.#bodies.find(({ end }) => offset < end);
    const isInside = body?.isFunction &&
      !this.#text.slice(offset, body.start).includes(";");
    return isInside ? body.name : undefined;
  }

  /** The text with these functions' bodies blanked. Everything else keeps its place. */
  without(names: { has(name: string): boolean }): string {
    let text = "";
    for (const { name, isFunction, start, end } of this.#bodies) {
      if (!isFunction || !names.has(name)) continue;
      text += this.#text.slice(text.length, start + 1) +
        this.#text.slice(start + 1, end - 1).replace(/[^\n]/g, " ");
    }
    return text + this.#text.slice(text.length);
  }
}

/** The function or variable that a declaration names. */
export function declaredIn(declaration: string): string | undefined {
  const tokens: string[] = declaration.match(TOKEN) ?? [];
  // The end of the definition before it may still be attached.
  const head = tokens.slice(tokens.lastIndexOf("}") + 1);
  return functionIn(head) ?? variableIn(head);
}

function nesting(token: string): number {
  return "([{".includes(token) ? 1 : ")]}".includes(token) ? -1 : 0;
}

/** The tokens of a declaration, without attributes, array lengths and structs' fields. */
function declarator(head: readonly string[]): string[] {
  let depth = 0;
  return head.filter((token, i) => {
    const isArgument = token === "(" && /^_/.test(head[i - 1]) &&
      SPECIFIER.test(head[i - 1]);
    if (depth === 0 && !isArgument && !"[{".includes(token)) {
      return !SPECIFIER.test(token);
    }
    depth += nesting(token);
    return false;
  });
}

/** The word before the first list of parameters, as in `f(` or `(f)(`. */
function functionIn(head: readonly string[]): string | undefined {
  return /([\w$]+)(?: \))* \((?! \*| [\w$]+ \) \()/
    .exec(declarator(head).join(" "))?.[1];
}

/** The last word, or for a function pointer the last before its parameters. */
function variableIn(head: readonly string[]): string | undefined {
  return /([\w$]+)(?: \)|$)/.exec(declarator(head).join(" "))?.[1];
}
