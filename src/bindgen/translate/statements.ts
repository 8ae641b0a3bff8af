/**
 * Translates the statements of a macro or an inline function. Every variable gets a name
 * of its own, so that C's blocks need no counterpart.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import { CursorMap } from "../clang/tree.ts";
import type { InlineBody, Parameter, Type } from "../model.ts";
import { constantOf } from "./arithmetic.ts";
import { atom, invoke, item, type Js, not } from "./code.ts";
import { type CType, isNumeric } from "./ctype.ts";
import { withoutLiterals } from "./expand.ts";
import {
  Expressions,
  truthOf,
  unsupported,
  withoutWrappers,
} from "./expressions.ts";
import { BodyScope, type Globals, type Variable } from "./body_scope.ts";
import { accessOf } from "./parameters.ts";
import { inMemory, inVariable } from "./places.ts";
import { refuse } from "./refusal.ts";
import { isText, isVaList, pointeeOf, signatureOf, VOID } from "./shapes.ts";
import type { Node } from "./tree.ts";
import {
  cast,
  NULL,
  number,
  operandOf,
  pointerOf,
  toJs,
  toResult,
  type Value,
} from "./values.ts";

/** Statements, and whether control never gets past them. */
interface Lines {
  readonly lines: readonly string[];
  readonly exits?: boolean;
}

const NONE: Lines = { lines: [] };
const FALLTHROUGH =
  /^(__attribute__ ?\(\(|\[\[)\W*(\w+::)?_*fallthrough[\W_]*$/;
const LOOPS: readonly number[] = [
  CursorKind.for,
  CursorKind.while,
  CursorKind.do,
];

/** A translated body, and the type of its result. */
export interface Translation {
  readonly inline: InlineBody;
  readonly result: Type;
}

/**
 * Translates a compiled function. For a macro, `result` is undefined: its value decides.
 * `asLong` is the same macro with 64-bit parameters, which runs if it is given a bigint.
 */
export function translateBody(
  tree: Node,
  name: string,
  parameters: readonly Parameter[],
  result: Type | undefined,
  globals: Globals,
  asLong?: Node,
): Translation {
  const scope = new BodyScope(globals);
  const body = new Body(tree, name, result, scope).translate(parameters);
  const { variables, lines } = body;
  if (asLong !== undefined) {
    const long = new Body(asLong, name, result, scope).translate(parameters);
    const types = parameterNodes(asLong).map(({ type }) => type);
    const args = variables.map(({ read }, i) =>
      types[i].kind === "integer" && types[i].bits > 32
        ? invoke("BigInt", read).text
        : read.text
    );
    const list = long.variables.map(({ parameter }) => `${parameter}: Untyped`);
    const hasBigint = scope.variable("hasBigint");
    variables.push(hasBigint);
    // A function of its own keeps the common path short enough for V8 to inline.
    lines.unshift(
      `if (${hasBigint.read.text}) {`,
      `  return ((${list.join(", ")}): Untyped => {`,
      ...indent({ lines: indent(long) }),
      `  })(${args.join(", ")});`,
      "}",
    );
  }
  return { inline: scope.finish(variables, lines), result: body.result };
}

function parameterNodes(tree: Node): Node[] {
  return tree.children.filter(({ kind }) => kind === CursorKind.parameter);
}

/** Whether a pointer is made from a number other than zero, so that it may point to nothing. */
function isFromNumber(node: Node): boolean {
  if (node.type.kind === "integer") return node.constant !== 0n;
  if (node.kind === CursorKind.conditional) {
    return node.children.slice(1).some(isFromNumber);
  }
  const passesOn = node.kind === CursorKind.cast || node.isImplicitCast ||
    node.kind === CursorKind.parentheses || node.operator === ",";
  return passesOn && isFromNumber(node.last);
}

class Body {
  readonly #expressions: Expressions;
  /** How each variable is used, beyond being read. */
  readonly #access = new CursorMap<"write" | "address">();
  /** Undefined where `return` would leave something other than this body. */
  #result: Type | undefined;

  constructor(
    readonly tree: Node,
    name: string,
    result: Type | undefined,
    readonly scope: BodyScope,
  ) {
    this.#result = result;
    this.#expressions = new Expressions(
      scope,
      name,
      (block) => this.#enclosed(block),
    );
    for (const node of tree.descendants()) {
      const access = node.kind === CursorKind.name ? accessOf(node) : "read";
      if (access === "read") continue;
      const { referenced } = node.cursor;
      if (this.#access.get(referenced) !== "address") {
        this.#access.set(referenced, access);
      }
    }
  }

  translate(
    parameters: readonly Parameter[],
  ): { variables: Variable[]; lines: string[]; result: Type } {
    const { scope, tree } = this, lines: string[] = [];
    const variables = parameterNodes(tree)
      .slice(-parameters.length || Infinity)
      .map((node, i) => this.#parameter(node, parameters[i], lines));
    const body = tree.children.findLast(({ kind }) =>
      kind === CursorKind.block
    )!;
    const statements = body.children.filter(({ kind }) =>
      kind !== CursorKind.empty
    );
    let result = this.#result ?? VOID;
    const [only] = statements;
    if (
      this.#result === undefined && statements.length === 1 &&
      only.isExpression && only.type.kind !== "void"
    ) {
      const { before, value } = this.#valueAfter(only);
      result = value.origin?.declared ?? scope.declarations.declared(only.type);
      if (isText(result) && isFromNumber(only)) {
        result = { kind: "pointer", target: pointeeOf(result)! };
      }
      lines.push(...before, `return ${toResult(value, result, scope).text};`);
    } else {
      if (
        this.#result === undefined &&
        statements.some(({ kind }) => kind === CursorKind.declarations)
      ) {
        refuse("declares something for the code that follows it");
      }
      lines.push(...this.#all(statements).lines);
    }
    return { variables, lines, result };
  }

  #parameter(
    node: Node,
    { name, type: declared }: Parameter,
    lines: string[],
  ): Variable {
    if (isVaList(declared)) refuse("uses a va_list");
    // C adjusts a parameter that is written as an array or a function.
    const adjusted = ["array", "function"].includes(node.type.kind);
    const type: CType = adjusted
      ? { kind: "pointer", clang: node.type.clang }
      : node.type;
    const variable = this.scope.variable(name), js = variable.read;
    const value: Value = isNumeric(type)
      ? number({ js, type })
      : type.kind === "record"
      ? { form: "record", js, declared }
      : signatureOf(declared)
      ? { form: "function", js, declared }
      : { form: "pointer", js, target: pointeeOf(declared) };
    if (type.kind === "other") {
      refuse(`computes with ${type.clang.canonical.spelling}`);
    }
    if (this.#access.get(node.cursor) === undefined && type.kind !== "record") {
      this.#expressions.variables.set(
        node.cursor,
        inVariable(variable, type, value),
      );
    } else lines.push(this.#declare(node, name, type, value));
    return variable;
  }

  /** Declares a variable. One that needs an address lives in a holder. */
  #declare(
    node: Node,
    name: string,
    type: CType,
    initial: Value | Node | undefined,
  ): string {
    const { scope } = this, expressions = this.#expressions;
    const variable = scope.variable(name),
      access = this.#access.get(node.cursor);
    if (access === "address" || !isNumeric(type) && type.kind !== "pointer") {
      const stored = scope.declarations.stored(type);
      expressions.variables.set(
        node.cursor,
        inMemory(variable.read, stored, type, scope),
      );
      const first = initial === undefined ? [] : [
        "form" in initial
          ? toJs(initial, stored, scope)
          : expressions.initial(initial, type, stored),
      ];
      return `${variable.declaration} = ${
        invoke("variable", scope.descriptor(stored), ...first).text
      };`;
    }
    let value = initial === undefined
      ? isNumeric(type) ? number(constantOf(0n, type)) : NULL
      : "form" in initial
      ? initial
      : cast(expressions.value(initial), type, scope);
    if (value.form === "text" || value.form === "function" && access) {
      value = { form: "pointer", js: pointerOf(value) };
    }
    expressions.variables.set(
      node.cursor,
      inVariable(variable, type, access ? undefined : value),
    );
    return `${variable.declaration}: Untyped = ${item(value.js)};`;
  }

  #local(node: Node): string[] {
    if (node.kind !== CursorKind.variable) {
      // It would be taken for the header's type of that name.
      return node.cursor.isTag ? refuse("declares a type of its own") : [];
    }
    if (!node.cursor.isAutomatic) refuse("has a static variable");
    if (
      /\bcleanup\b/.test(node.text()) &&
      node.children.some(({ isAttribute }) => isAttribute)
    ) {
      refuse("has a variable with a cleanup attribute");
    }
    const last = node.children.findLast(({ isExpression }) => isExpression);
    const initial = last && node.text(node.start, last.start).endsWith("=")
      ? last
      : undefined;
    return [this.#declare(node, node.name, node.type, initial)];
  }

  /** The value of an expression, with as much as possible done by statements before it. */
  #valueAfter(node: Node): { before: readonly string[]; value: Value } {
    let inner = node;
    while (
      inner.kind === CursorKind.parentheses ||
      inner.operator === "__extension__"
    ) inner = inner.last;
    const parts = inner.operator === ","
      ? inner.children
      : inner.kind === CursorKind.statementExpression
      ? inner.last.children
      : undefined;
    if (parts === undefined) {
      return { before: [], value: this.#expressions.value(node) };
    }
    const { lines, exits } = this.#all(parts.slice(0, -1));
    if (exits) refuse("leaves an expression by a jump");
    const { before, value } = this.#valueAfter(parts.at(-1)!);
    return { before: [...lines, ...before], value };
  }

  /** A block inside an expression, as a function that is called at once. */
  #enclosed(block: Node): Value {
    if (jumpsOut(block, true)) refuse("leaves an expression by a jump");
    const outer = this.#result,
      call = (lines: readonly string[]): Js =>
        atom(
          `((): Untyped => { ${
            lines.map((line) => line.trim()).join(" ")
          } })()`,
        );
    this.#result = undefined;
    try {
      const { type } = block.parent!;
      if (type.kind === "void") {
        return { form: "void", js: call(this.#all(block.children).lines) };
      }
      const { before, value } = this.#valueAfter(block.parent!);
      const js = call([...before, `return ${value.js.text};`]);
      return value.form === "number"
        ? number({ js, type: value.type })
        : { ...value, js, origin: undefined };
    } finally {
      this.#result = outer;
    }
  }

  #all(nodes: readonly Node[]): Lines {
    const lines: string[] = [];
    for (const [i, node] of nodes.entries()) {
      const next = this.#statement(node);
      lines.push(...next.lines);
      if (!next.exits) continue;
      if (nodes.slice(i + 1).some(hasLabel)) {
        refuse("has a label inside a block");
      }
      return { lines, exits: true };
    }
    return { lines };
  }

  #statement(node: Node): Lines {
    if (node.isExpression) return this.#expression(node);
    const { children } = node;
    switch (node.kind) {
      case CursorKind.empty:
        return NONE;
      case CursorKind.block:
        return this.#all(children);
      case CursorKind.declarations:
        return { lines: children.flatMap((each) => this.#local(each)) };
      case CursorKind.if:
        return this.#if(
          this.#expressions.test(children[0]),
          children[1],
          children[2],
        );
      case CursorKind.return:
        return this.#return(children[0]);
      case CursorKind.break:
        return { lines: ["break;"], exits: true };
      case CursorKind.continue:
        return { lines: ["continue;"], exits: true };
      case CursorKind.while:
        return this.#loop(
          `while (${this.#expressions.test(children[0]).text})`,
          children[1],
        );
      case CursorKind.do: {
        const test = this.#expressions.test(children[1]);
        if (truthOf(test) === false && !jumpsOut(children[0], true)) {
          return this.#statement(children[0]);
        }
        return this.#loop("do", children[0], ` while (${test.text});`);
      }
      case CursorKind.for:
        return this.#for(node);
      case CursorKind.switch:
        return this.#switch(children[0], children[1]);
      default:
        return FALLTHROUGH.test(node.text()) ? NONE : unsupported(node);
    }
  }

  #expression(node: Node): Lines {
    if (!node.hasEffects) return NONE;
    const inner = withoutWrappers(node), { operator, children } = inner;
    if (operator === ",") return this.#all(children);
    if (inner.kind === CursorKind.statementExpression) {
      return this.#statement(inner.last);
    }
    if (inner.kind === CursorKind.conditional) {
      return this.#if(
        this.#expressions.test(children[0]),
        children[1],
        children[2],
      );
    }
    if (operator === "&&") {
      return this.#if(this.#expressions.test(children[0]), children[1]);
    }
    if (operator === "||") {
      return this.#if(
        this.#expressions.test(children[0]),
        undefined,
        children[1],
      );
    }
    const js = this.#expressions.effect(inner);
    return js === undefined ? NONE : { lines: [`${js.text};`] };
  }

  #if(test: Js, then?: Node, otherwise?: Node): Lines {
    const branch = (node?: Node): Lines => node ? this.#statement(node) : NONE;
    const known = truthOf(test);
    if (known !== undefined) return branch(known ? then : otherwise);
    const yes = branch(then), no = branch(otherwise);
    if (yes.lines.length === 0) {
      return no.lines.length === 0
        ? { lines: [`unknown(${item(test)});`] }
        : { lines: [`if (${not(test).text}) {`, ...indent(no), "}"] };
    }
    const rest = no.lines.length === 0 ? [] : ["} else {", ...indent(no)];
    return {
      lines: [`if (${test.text}) {`, ...indent(yes), ...rest, "}"],
      exits: yes.exits && no.exits,
    };
  }

  #return(node: Node | undefined): Lines {
    const result = this.#result ??
      refuse("returns from the function that uses it");
    if (node === undefined || node.type.kind === "void") {
      return {
        lines: [...node ? this.#expression(node).lines : [], "return;"],
        exits: true,
      };
    }
    const js = toResult(this.#expressions.value(node), result, this.scope);
    return { lines: [`return ${js.text};`], exits: true };
  }

  #loop(head: string, body: Node, tail = ""): Lines {
    const inner = indent(this.#statement(body));
    const endless = /^(while \(true\)|for \(; (true)?;)/.test(head) ||
      tail === " while (true);";
    return {
      lines: [
        `${head} {`,
        ...inner.length > 0 ? inner : ["  /* empty */"],
        `}${tail}`,
      ],
      exits: endless && !jumpsOut(body, false),
    };
  }

  #for(node: Node): Lines {
    // Libclang leaves out the clauses that are empty, so the semicolons tell which is which.
    const clauses: (Node | undefined)[] = [];
    let from = node.start, index = 0;
    for (const clause of node.children.slice(0, -1)) {
      index +=
        withoutLiterals(node.text(from, clause.start)).split(";").length - 1;
      clauses[index] = clause;
      if (clause.kind === CursorKind.declarations) index++;
      from = clause.end;
    }
    const [first, condition, step] = clauses, expressions = this.#expressions;
    const before = first ? this.#statement(first).lines : [];
    const test = condition ? expressions.test(condition).text : "true";
    const next = step && expressions.effect(step);
    const { lines, exits } = this.#loop(
      next ? `for (; ${test}; ${next.text})` : `while (${test})`,
      node.last,
    );
    return { lines: [...before, ...lines], exits };
  }

  #switch(subject: Node, body: Node): Lines {
    const { js, type } = operandOf(this.#expressions.value(subject));
    const groups: { labels: string[]; nodes: Node[] }[] = [];
    for (let node of body.kind === CursorKind.block ? body.children : [body]) {
      const labels: string[] = [];
      for (; isLabel(node); node = node.last) {
        if (node.children.length > 2) refuse("has a range of cases");
        const constant = node.kind === CursorKind.case
          ? node.children[0].constant ?? unsupported(node)
          : undefined;
        labels.push(
          constant === undefined
            ? "default:"
            : `case ${constantOf(constant, type).js.text}:`,
        );
      }
      if (labels.length > 0) groups.push({ labels, nodes: [] });
      if (groups.length === 0 || node.kind === CursorKind.declarations) {
        refuse("has a declaration that a switch can jump over");
      }
      groups.at(-1)!.nodes.push(node);
    }
    let ends = false;
    const lines = groups.flatMap(({ labels, nodes }, i) => {
      const inner = this.#all(nodes), isLast = i === groups.length - 1;
      ends = inner.exits === true;
      return [
        ...labels.slice(0, -1),
        `${labels.at(-1)} {`,
        ...inner.lines.length > 0 ? indent(inner) : ["  /* empty */"],
        "}",
        ...ends || isLast ? [] : ["/* falls through */"],
      ];
    });
    const subjectText = js.literal ? invoke("unknown", js).text : js.text;
    return {
      lines: [`switch (${subjectText}) {`, ...indent({ lines }), "}"],
      exits: ends && !jumpsOut(body, false) &&
        groups.some(({ labels }) => labels.includes("default:")),
    };
  }
}

function indent({ lines }: Lines): string[] {
  return lines.map((line) => `  ${line}`);
}

function isLabel({ kind }: Node): boolean {
  return kind === CursorKind.case || kind === CursorKind.default;
}

/** Whether a `switch` further out can jump into `node`. */
function hasLabel(node: Node): boolean {
  return isLabel(node) ||
    node.kind !== CursorKind.switch && node.children.some(hasLabel);
}

/** Whether `node` has a `break`, or if asked a `continue`, that is not for a statement in it. */
function jumpsOut(node: Node, continues: boolean, breaks = true): boolean {
  if (node.kind === CursorKind.break) return breaks;
  if (node.kind === CursorKind.continue) return continues;
  if (LOOPS.includes(node.kind)) return false;
  return node.children.some((child) =>
    jumpsOut(child, continues, breaks && node.kind !== CursorKind.switch)
  );
}
