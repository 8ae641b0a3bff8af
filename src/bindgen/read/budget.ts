/**
 * The limits on one macro or function. Clang has none on the size of an expansion and
 * cannot be interrupted, so each macro is first expanded here, only to measure it.
 *
 * @module
 */

/** The most tokens that the expansion of a macro may produce, in all its steps. */
const MOST_TOKENS = 32_768;

/** How deep macros, brackets, expressions or statements may nest. */
export const MOST_DEPTH = 256;

/** How many inline functions may wait, each for the translation of one that it calls. */
export const MOST_CALLS = 64;

/** The reason for leaving out what passes {@linkcode MOST_DEPTH}. */
export const TOO_DEEP = `passes the limit of ${MOST_DEPTH} levels of nesting`;

const TOO_LONG = `passes the limit of ${MOST_TOKENS} tokens of expansion`;

const COMMENT_OR_TOKEN =
  /\/\*.*?\*\/|\/\/[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[\p{ID_Continue}$]+|##|\S/gsu;

/** A macro's definition, as tokens. */
export interface Definition {
  /** Undefined unless it is called like a function. */
  readonly parameters: readonly string[] | undefined;
  readonly tokens: readonly string[];
}

/** C text as tokens. An operator of several characters may be several. */
export function tokensOf(text: string): string[] {
  return (text.match(COMMENT_OR_TOKEN) ?? [])
    .filter((token) => !/^\/[*/]/.test(token));
}

/** The limit that expanded text passes, by its length or its brackets, if any. */
export function limitPassedIn(tokens: readonly string[]): string | undefined {
  if (tokens.length > MOST_TOKENS) return TOO_LONG;
  let depth = 0;
  return tokens.some((token) => (depth += changeOfDepth(token)) > MOST_DEPTH)
    ? TOO_DEEP
    : undefined;
}

/**
 * A copy of a file in which the brackets that open at `offset`, or the name of the macro
 * there, have become an `@`, which is an error in C. Everything else keeps its place.
 */
export function withoutGroupAt(file: Uint8Array, offset: number): Uint8Array {
  // In this encoding each byte is one character.
  const text = new TextDecoder("latin1").decode(file.subarray(offset));
  let depth = 0, end = text.length;
  for (const { 0: token, index } of text.matchAll(COMMENT_OR_TOKEN)) {
    depth += changeOfDepth(token);
    if (depth > 0) continue;
    end = index + token.length;
    break;
  }
  const blank = text.slice(1, end).replace(/[^\r\n]/g, " ");
  const copy = file.slice();
  copy.set(new TextEncoder().encode(`@${blank}`), offset);
  return copy;
}

function changeOfDepth(token: string): number {
  if (token === "(" || token === "[" || token === "{") return 1;
  return token === ")" || token === "]" || token === "}" ? -1 : 0;
}

/**
 * The limit that expanding `use` passes, if any. `known` has the answers for other
 * macros, so that those built on one that is too large are not expanded again.
 */
export function limitPassedBy(
  use: string,
  definitionOf: (name: string) => Definition | undefined,
  known: ReadonlyMap<string, string | undefined>,
): string | undefined {
  try {
    const tokens = new Expansion(definitionOf, known).expand(tokensOf(use), 0);
    return limitPassedIn(tokens);
  } catch (error) {
    if (error instanceof LimitPassed) return error.message;
    throw error;
  }
}

class LimitPassed extends Error {}

/** The tokens still to be read, last first, with a mark where each macro's end. */
type Pending = (string | { readonly endOf: string })[];

class Expansion {
  /** The macros that are being expanded. C does not expand them again. */
  readonly #active = new Set<string>();
  #spent = 0;

  constructor(
    readonly definitionOf: (name: string) => Definition | undefined,
    readonly known: ReadonlyMap<string, string | undefined>,
  ) {}

  /** `depth` is the number of macro calls in whose arguments the tokens lie. */
  expand(tokens: readonly string[], depth: number): string[] {
    const pending: Pending = tokens.toReversed(), result: string[] = [];
    for (let token; (token = this.#next(pending)) !== undefined;) {
      const macro = this.definitionOf(token);
      const lacksArguments = macro?.parameters !== undefined &&
        pending.findLast((each) => typeof each === "string") !== "(";
      if (this.#active.has(token)) {
        // The space keeps a later scan from taking it for the macro.
        result.push(`${token} `);
      } else if (macro === undefined || lacksArguments) result.push(token);
      else {
        const limit = depth + this.#active.size >= MOST_DEPTH
          ? TOO_DEEP
          : this.known.get(token);
        if (limit !== undefined) throw new LimitPassed(limit);
        const args = this.#readArguments(macro, pending);
        const body = this.#substitute(macro, args, depth);
        this.#active.add(token);
        pending.push({ endOf: token });
        while (body.length > 0) pending.push(body.pop()!);
      }
    }
    return result;
  }

  #next(pending: Pending): string | undefined {
    for (;;) {
      const token = pending.pop();
      if (typeof token !== "object") return token;
      this.#active.delete(token.endOf);
    }
  }

  /** The tokens of each argument, by the name of its parameter. */
  #readArguments(
    { parameters }: Definition,
    pending: Pending,
  ): Map<string, string[]> {
    if (parameters === undefined) return new Map();
    const args = parameters.map((): string[] => []);
    let index = 0, depth = 0;
    this.#next(pending);
    for (let token; (token = this.#next(pending)) !== undefined;) {
      if (token === "(") depth++;
      if (token === ")" && depth-- === 0) break;
      if (token === "," && depth === 0 && index < args.length - 1) index++;
      else args[index]?.push(token);
    }
    return new Map(parameters.map((name, i) => [
      name.replace(/\s*\.\.\.$/, "") || "__VA_ARGS__",
      args[i],
    ]));
  }

  #substitute(
    { tokens }: Definition,
    args: ReadonlyMap<string, string[]>,
    depth: number,
  ): string[] {
    const body: string[] = [], expanded = new Map<string, string[]>();
    let previous: readonly string[] = [];
    for (const [i, token] of tokens.entries()) {
      if (token === "##" || token === "#") continue;
      const argument = args.get(token), before = tokens[i - 1];
      let piece = argument ?? [token];
      if (argument !== undefined && before === "#") {
        piece = [this.#made(JSON.stringify(argument.join(" ")))];
      } else if (argument && before !== "##" && tokens[i + 1] !== "##") {
        piece = expanded.get(token) ?? this.expand(argument, depth + 1);
        expanded.set(token, piece);
      }
      this.#spend(piece.length);
      // `, ## __VA_ARGS__` pastes nothing.
      const pastes = before === "##" && previous.length > 0 &&
        piece.length > 0 && body.at(-1) !== ",";
      if (pastes) piece = piece.with(0, this.#made(body.pop() + piece[0]));
      for (const each of piece) body.push(each);
      if (before !== "##" || piece.length > 0) previous = piece;
    }
    return body;
  }

  /** Quoting and pasting can double the length of one token, so that counts too. */
  #made(token: string): string {
    this.#spend(token.length >> 4);
    return token;
  }

  #spend(tokens: number): void {
    this.#spent += tokens;
    if (this.#spent > MOST_TOKENS) throw new LimitPassed(TOO_LONG);
  }
}
