/**
 * Compiles expanded text as the bodies of functions, and gives their typed trees.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import {
  limitPassedIn,
  MOST_DEPTH,
  tokensOf,
  TOO_DEEP,
} from "../read/budget.ts";
import { MAIN_FILE } from "../read/source.ts";
import type { Context } from "./context.ts";
import { type CType, cTypeOf, isNumeric } from "./ctype.ts";
import { identifiersOf, withoutLiterals } from "./expand.ts";

const FIRST_EXPRESSION = 100;
const FIRST_STATEMENT = 200;
const FIRST_ATTRIBUTE = 400;

/** The main file of one unit, and the types met in it. */
interface Compiled {
  readonly bytes: Uint8Array;
  readonly types: Map<bigint, CType>;
}

const decoder = new TextDecoder();

/** A node of a compiled function, which asks clang for each thing at most once. */
export class Node {
  readonly kind: number;
  readonly #compiled: Compiled;
  #children: Node[] | undefined;
  #type: CType | undefined;
  #span: [number, number] | undefined;
  #name: string | undefined;
  #isConstant: boolean | undefined;

  constructor(
    readonly cursor: Cursor,
    readonly parent: Node | undefined,
    compiled: Compiled,
  ) {
    this.kind = cursor.kind;
    this.#compiled = compiled;
  }

  get children(): readonly Node[] {
    return this.#children ??= this.cursor.children()
      .map((child) => new Node(child, this, this.#compiled));
  }

  /** The operand of a cast or of a unary operator. */
  get last(): Node {
    return this.children.at(-1)!;
  }

  get name(): string {
    return this.#name ??= this.cursor.spelling;
  }

  get type(): CType {
    if (this.#type !== undefined) return this.#type;
    const { type } = this.cursor,
      { identity } = type,
      { types } = this.#compiled;
    if (!types.has(identity)) types.set(identity, cTypeOf(type));
    return this.#type = types.get(identity)!;
  }

  get start(): number {
    return (this.#span ??= this.cursor.span)[0];
  }

  get end(): number {
    return (this.#span ??= this.cursor.span)[1];
  }

  /** The source between two offsets; by default, the node's own. */
  text(start: number = this.start, end: number = this.end): string {
    return decoder.decode(this.#compiled.bytes.subarray(start, end)).trim();
  }

  get isExpression(): boolean {
    return this.kind >= FIRST_EXPRESSION && this.kind < FIRST_STATEMENT;
  }

  get isAttribute(): boolean {
    return this.kind >= FIRST_ATTRIBUTE;
  }

  /** Libclang gives the same kind to all that it does not expose, such as `va_arg`. */
  get isImplicitCast(): boolean {
    return this.kind === CursorKind.implicitCast &&
      this.children.length === 1 &&
      this.last.start === this.start && this.last.end === this.end;
  }

  /** Whether it is one of the `__atomic` built-ins, which clang does not treat as calls. */
  get isAtomic(): boolean {
    return this.kind === CursorKind.implicitCast && this.children.length > 1 &&
      /^__(c11_)?atomic_/.test(this.text());
  }

  /** The node inside any parentheses and implicit casts. */
  get bare(): Node {
    return this.kind === CursorKind.parentheses || this.isImplicitCast
      ? this.last.bare
      : this;
  }

  get isPostfix(): boolean {
    return this.last.start === this.start;
  }

  /** The operator of a unary, binary or assigning node; else empty. */
  get operator(): string {
    if (this.kind === CursorKind.unary) {
      return this.isPostfix
        ? this.text(this.last.end, this.end)
        : this.text(this.start, this.last.start);
    }
    return this.kind === CursorKind.binary ||
        this.kind === CursorKind.compoundAssignment
      ? this.text(this.children[0].end, this.last.start)
      : "";
  }

  /** The value of a number that names no variable and no function. */
  get constant(): bigint | number | undefined {
    // Clang would also fold `(f(), 1)`, and drop the call.
    return this.#namesNothing() && isNumeric(this.type)
      ? this.cursor.evaluate()
      : undefined;
  }

  /** Whether evaluating it may change anything. */
  get hasEffects(): boolean {
    if (this.kind === CursorKind.sizeof) return false;
    return this.kind === CursorKind.call || this.isAtomic ||
      this.kind === CursorKind.statementExpression ||
      this.kind === CursorKind.compoundAssignment ||
      ["=", "++", "--"].includes(this.operator) ||
      this.children.some((child) => child.hasEffects);
  }

  /** The node and all below it, in order. */
  descendants(found: Node[] = []): Node[] {
    found.push(this);
    for (const child of this.children) child.descendants(found);
    return found;
  }

  #namesNothing(): boolean {
    return this.#isConstant ??= this.kind === CursorKind.name
      ? this.cursor.referenced.kind === CursorKind.enumerator
      : this.kind === CursorKind.sizeof ||
        this.kind !== CursorKind.statementExpression &&
          this.children.every((child) => child.#namesNothing());
  }
}

/** A function to compile. Its types are C text. */
export interface Snippet {
  readonly result: string;
  readonly parameters: readonly { name: string; type: string }[];
  /** With its braces, on one line. */
  readonly body: string;
}

/**
 * The tree of each snippet that is valid C. They last until `units` is disposed.
 * One that passes a limit has none, and `onLimit` gets the reason.
 */
export function compile<Key>(
  { source, macros }: Context,
  snippets: ReadonlyMap<Key, Snippet>,
  units: DisposableStack,
  onLimit: (key: Key, reason: string) => void,
): Map<Key, Node> {
  const trees = new Map<Key, Node>();
  let rest = [...snippets].filter(([key, { body }]) => {
    const limit = limitPassedIn(tokensOf(body));
    if (limit === undefined) return isBalanced(body);
    onLimit(key, limit);
    return false;
  });
  while (rest.length > 0) {
    const lines = rest.map(([, snippet], i) => code(snippet, i));
    // The text is expanded already, and `#define a b.a` must not strike twice.
    const defined = [...new Set(lines.flatMap(identifiersOf))]
      .filter((name) => macros.definitions.has(name));
    const unit = units.use(source.parseWith(
      [...defined.map((name) => `#undef ${name}`), ...lines, ""].join("\n"),
      true,
    ));
    const functions = new Map(
      unit.root.children(CursorKind.function)
        .map((cursor) => [cursor.spelling, cursor]),
    );
    const failed = new Set(
      unit.errors().filter(({ file }) => file?.name === MAIN_FILE)
        .map(({ line }) => line),
    );
    let compiled: Compiled | undefined, done = 0;
    for (const [key] of rest) {
      const i = done++, cursor = functions.get(`holdfast_body_${i}`);
      // After some errors clang loses its way, so the rest starts afresh.
      if (!functions.has(`holdfast_end_${i}`)) break;
      if (cursor === undefined) continue;
      const { file, line } = unit.positionOf(cursor);
      compiled ??= { bytes: file!.bytes(), types: new Map() };
      if (failed.has(line)) continue;
      const tree = new Node(cursor, undefined, compiled);
      if (isDeeperThan(tree, MOST_DEPTH)) onLimit(key, TOO_DEEP);
      else trees.set(key, tree);
    }
    rest = rest.slice(done);
  }
  return trees;
}

/** The translator, TypeScript and V8 all walk a tree by recursion. */
function isDeeperThan(node: Node, levels: number): boolean {
  // Clang nests the labels of `case 1: case 2:`, which the translation does not.
  const cost = node.kind === CursorKind.case ? 1 / 8 : 1;
  return levels < 0 ||
    node.children.some((child) => isDeeperThan(child, levels - cost));
}

function code({ result, parameters, body }: Snippet, i: number): string {
  const list = parameters.map(({ name, type }) => declare(type, name));
  return `${declare(result, `holdfast_body_${i}`)}(${
    list.join(", ") || "void"
  }) ${body} ; void holdfast_end_${i}(void);`;
}

/** The C declaration of `name`, with a type as clang spells it. */
export function declare(type: string, name: string): string {
  return /[([]/.test(type) ? `__typeof__(${type}) ${name}` : `${type} ${name}`;
}

/** Whether the text is one group of brackets that nest. */
function isBalanced(text: string): boolean {
  const open: string[] = [];
  const brackets = withoutLiterals(text).match(/[()[\]{}"']/g)?.join("")
    .replaceAll('""', "") ?? "";
  return [...brackets].every((bracket, i) => {
    const index = "([{".indexOf(bracket);
    if (index >= 0) return open.push(")]}"[index]) > 0;
    return open.pop() === bracket &&
      (open.length > 0 || i === brackets.length - 1);
  }) && open.length === 0;
}
