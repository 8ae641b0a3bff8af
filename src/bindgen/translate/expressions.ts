/**
 * Translates C's expressions. Clang has spelled out every conversion as a node.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import { CursorMap } from "../clang/tree.ts";
import { quote } from "../emit/syntax.ts";
import { primitive, type Type } from "../model.ts";
import { textOfLiteral } from "../read/string_literal.ts";
import { initialise } from "./aggregates.ts";
import { binary, constantOf, convert, unary, veiled } from "./arithmetic.ts";
import { atomic, builtin } from "./builtins.ts";
import {
  assign,
  atom,
  choose,
  infix,
  invoke,
  type Js,
  not,
  numeral,
  prefix,
  property,
  sequence,
} from "./code.ts";
import {
  type CType,
  INT,
  INT64,
  isNumeric,
  type Numeric,
  targetOf,
  UINT64,
} from "./ctype.ts";
import { isAnonymous } from "./declarations.ts";
import type { BodyScope } from "./body_scope.ts";
import { behind, inField, inMemory, type Place } from "./places.ts";
import { refuse } from "./refusal.ts";
import { isSame, isVaList, signatureOf, undecoded } from "./shapes.ts";
import type { Node } from "./tree.ts";
import {
  cast,
  fromBoolean,
  fromJs,
  NULL,
  number,
  operandOf,
  pointerOf,
  testOf,
  toJs,
  toNumber,
  type Value,
} from "./values.ts";

const COMPARISONS = new Map([
  ["==", "==="],
  ["!=", "!=="],
  ...["<", ">", "<=", ">="].map((each): [string, string] => [each, each]),
]);

const NOTHING: Value = { form: "void", js: atom("undefined") };

/** The expressions of one body. */
export class Expressions {
  /** The parameters and local variables, by their declarations. */
  readonly variables = new CursorMap<Place>();

  /**
   * @param owner The name of the macro or function, for errors.
   * @param enclosed Translates a block that is used as an expression.
   */
  constructor(
    readonly scope: BodyScope,
    readonly owner: string,
    readonly enclosed: (block: Node) => Value,
  ) {}

  /** The value of an expression. */
  value(node: Node): Value {
    const { constant, type } = node, { declarations } = this.scope;
    if (constant !== undefined && !declarations.measures(node)) {
      return number(constantOf(constant, type as Numeric));
    }
    if (type.kind === "other") {
      refuse(`computes with ${type.clang.canonical.spelling}`);
    }
    if (type.kind === "array") return this.#place(node).address();
    switch (node.kind) {
      case CursorKind.parentheses:
        return this.value(node.last);
      case CursorKind.implicitCast:
        if (node.isImplicitCast) return this.#cast(node);
        return atomic(node, (each) => this.value(each)) ?? unsupported(node);
      case CursorKind.sizeof: {
        const record = declarations.measuredBy(node) ?? unsupported(node);
        const size = property(this.scope.descriptor(record), "size");
        return number({ js: invoke("BigInt", size), type: UINT64 });
      }
      case CursorKind.cast:
        return this.#cast(node);
      case CursorKind.name:
        return this.#named(node);
      case CursorKind.member:
      case CursorKind.subscript:
      case CursorKind.compoundLiteral:
        return this.#place(node).read();
      case CursorKind.call:
        return this.#call(node);
      case CursorKind.unary:
        return this.#unary(node);
      case CursorKind.binary:
        return this.#binary(node);
      case CursorKind.compoundAssignment:
        return this.#assignment(node, true);
      case CursorKind.conditional:
        return this.#conditional(node);
      case CursorKind.statementExpression:
        return this.enclosed(node.last);
      default:
        return unsupported(node);
    }
  }

  /** An expression as a condition. */
  test(node: Node): Js {
    return testOf(this.value(node));
  }

  /** What an expression does, where its value is not wanted; undefined if nothing. */
  effect(node: Node): Js | undefined {
    if (!node.hasEffects) return undefined;
    const inner = withoutWrappers(node), { operator } = inner;
    if (
      inner.kind === CursorKind.compoundAssignment ||
      ["=", "++", "--"].includes(operator)
    ) {
      return this.#assignment(inner, false).js;
    }
    if (operator === ",") {
      const parts = inner.children.flatMap((child) => this.effect(child) ?? []);
      return parts.length > 0 ? sequence(...parts) : undefined;
    }
    const value = this.value(inner), js = value.origin?.js ?? value.js;
    if (
      value === NOTHING ||
      value.form === "number" && value.constant !== undefined
    ) return undefined;
    // TypeScript refuses what looks idle on the left of a comma.
    return inner.kind === CursorKind.call ? js : invoke("unknown", js);
  }

  /** The initial value of a variable that is stored as `declared`. */
  initial(node: Node, type: CType, declared: Type): Js {
    return initialise(
      node,
      { type, declared },
      (each, slot) =>
        toJs(
          cast(this.value(each), slot.type, this.scope),
          slot.declared,
          this.scope,
        ),
    );
  }

  #cast(node: Node): Value {
    if (node.type.kind === "void") {
      const js = this.effect(node.last);
      return js === undefined ? NOTHING : { form: "void", js };
    }
    const value = cast(this.value(node.last), node.type, this.scope);
    // A result has the type of the cast, not of what was cast.
    const retyped = node.kind === CursorKind.cast && value.origin !== undefined;
    return retyped ? { ...value, origin: undefined } : value;
  }

  #named(node: Node): Value {
    const declaration = node.cursor.referenced;
    if (declaration.kind === CursorKind.function) {
      const { symbol, js } = this.scope.symbol(node.name);
      if (symbol.inline) refuse("takes the address of an inline function");
      return { form: "function", js, declared: symbol.type };
    }
    const isStatic = !this.variables.get(declaration) &&
      !declaration.isExternal;
    if (isStatic && isNumeric(node.type) && node.type.clang.isConst) {
      const constant = declaration.evaluate();
      if (constant !== undefined) {
        return number(constantOf(constant, node.type));
      }
    }
    return this.#place(node).read();
  }

  #place(node: Node): Place {
    const { scope } = this, { type } = node;
    switch (node.kind) {
      case CursorKind.parentheses:
        return this.#place(node.last);
      case CursorKind.name: {
        const own = this.variables.get(node.cursor.referenced);
        if (own !== undefined) return own;
        const { symbol, js } = scope.symbol(node.name);
        const place = inMemory(js, symbol.type, type, scope);
        return type.kind === "array"
          ? { ...place, address: () => ({ form: "pointer", js }) }
          : place;
      }
      case CursorKind.member: {
        const record = this.#recordOf(node);
        return inField(record, node.name, type, scope);
      }
      case CursorKind.subscript: {
        const [pointer, index] = node.children[0].type.kind === "pointer"
          ? node.children
          : node.children.toReversed();
        return behind(
          this.value(pointer),
          type,
          scope,
          distance(this.value(index)),
        );
      }
      case CursorKind.compoundLiteral: {
        const stored = scope.declarations.stored(type);
        const js = invoke(
          "variable",
          scope.descriptor(stored),
          this.initial(node.last, type, stored),
        );
        return inMemory(js, stored, type, scope);
      }
      case CursorKind.stringLiteral:
        return {
          address: () => literal(node),
          read: () => unsupported(node),
          write: () => unsupported(node),
        };
      default:
        if (node.operator === "__extension__") return this.#place(node.last);
        if (node.kind !== CursorKind.unary || node.operator !== "*") {
          unsupported(node);
        }
        return behind(this.value(node.last), type, scope);
    }
  }

  /** The struct or union whose member `node` is. */
  #recordOf({ last: base }: Node): Value {
    if (base.kind === CursorKind.member && isAnonymous(base.cursor)) {
      return this.#recordOf(base);
    }
    return base.type.kind === "pointer"
      ? behind(this.value(base), targetOf(base.type), this.scope).read()
      : this.value(base);
  }

  #call(node: Node): Value {
    const { scope } = this,
      [callee, ...args] = node.children,
      { bare } = callee;
    let target: Js, declared: Type;
    if (
      bare.kind === CursorKind.name &&
      bare.cursor.referenced.kind === CursorKind.function
    ) {
      const known = builtin(
        bare.name,
        node,
        this.owner,
        (each) => this.value(each),
      );
      if (known !== undefined) return known;
      const { symbol, js } = scope.symbol(bare.name);
      [target, declared] = [js, symbol.type];
      const raw = symbol.inline || isResult(node)
        ? undefined
        : undecoded(declared);
      if (raw !== undefined) {
        declared = raw;
        target = invoke(
          "callable",
          invoke("codeOf", js),
          scope.descriptor(raw),
        );
      }
    } else {
      const value = this.value(callee);
      declared = value.form === "function"
        ? value.declared
        : scope.declarations.functionPointer(targetOf(callee.type));
      target = invoke("callable", value.js, scope.descriptor(declared));
    }
    const { parameters, result, variadic } = signatureOf(declared) ??
      refuse("not the C calling convention");
    if (
      args.length < parameters.length ||
      args.length > parameters.length && !variadic
    ) {
      refuse("calls a function that has no prototype");
    }
    const types = args.map((each, i) =>
      parameters[i]?.type ?? scope.declarations.stored(each.type)
    );
    if (types.some(isVaList)) refuse("uses a va_list");
    const extra = types.slice(parameters.length).map((type) =>
      scope.descriptor(type)
    );
    if (extra.length > 0) target = invoke(property(target, "with"), ...extra);
    const given = args.map((each, i) =>
      toJs(this.value(each), types[i], scope)
    );
    return fromJs(invoke(target, ...given), result, node.type);
  }

  #unary(node: Node): Value {
    const { operator, last: operand } = node;
    switch (operator) {
      case "+":
      case "__extension__":
        return this.value(operand);
      case "-":
      case "~": {
        const value = operandOf(this.value(operand));
        return number({ js: unary(operator, value), type: value.type });
      }
      case "!": {
        const test = this.test(operand), known = truthOf(test);
        return known === undefined ? fromBoolean(not(test)) : truth(!known);
      }
      case "&":
        return operand.type.kind === "function"
          ? this.value(operand)
          : this.#place(operand).address();
      case "*":
        return node.type.kind === "function"
          ? this.value(operand)
          : this.#place(node).read();
      case "++":
      case "--":
        return this.#assignment(node, true);
      default:
        return unsupported(node);
    }
  }

  #binary(node: Node): Value {
    const { operator, children: [left, right] } = node;
    if (operator === "=") return this.#assignment(node, true);
    if (operator === ",") return after(this.effect(left), this.value(right));
    if (operator === "&&" || operator === "||") {
      const first = this.test(left), known = truthOf(first);
      if (known === (operator === "||")) return truth(known);
      const second = this.test(right);
      const last = truthOf(second);
      if (last === undefined) {
        return fromBoolean(
          known === undefined ? infix(first, operator, second) : second,
        );
      }
      if (known !== undefined) return truth(last);
      if (last !== (operator === "||")) return fromBoolean(first);
      return after(
        left.hasEffects ? invoke("unknown", first) : undefined,
        truth(last),
      );
    }
    const a = this.value(left), b = this.value(right);
    const comparison = COMPARISONS.get(operator);
    if (comparison !== undefined) return fromBoolean(compare(a, comparison, b));
    if (left.type.kind === "pointer" && right.type.kind === "pointer") {
      const size = constantOf(
        BigInt(Math.max(1, targetOf(left.type).clang.size)),
        INT64,
      );
      const [from, to] = [a, b].map((each) => operandOf(toNumber(each, INT64)));
      const bytes = { js: binary(from, "-", to), type: INT64 };
      return number(
        size.constant === 1n
          ? bytes
          : { js: binary(bytes, "/", size), type: INT64 },
      );
    }
    return right.type.kind === "pointer"
      ? this.#compute(b, operator, a, node.type)
      : this.#compute(a, operator, b, node.type);
  }

  /** Arithmetic on two numbers, or on a pointer of `type` and a number. */
  #compute(left: Value, operator: string, right: Value, type: CType): Value {
    if (type.kind === "pointer") {
      const count = distance(right);
      const index = operator === "-" ? prefix("-", count) : count;
      return behind(left, targetOf(type), this.scope, index).address();
    }
    const a = operandOf(left);
    return number({ js: binary(a, operator, operandOf(right)), type: a.type });
  }

  #assignment(node: Node, wanted: boolean): Value {
    const { operator, type } = node, [target] = node.children;
    const place = this.#place(target);
    const store = (value: Value): Value => place.cut?.(value) ?? value;
    const saved = (value: Value): [Js, Value] => {
      const { read, write } = this.scope.temporary();
      const kept = value.form === "number"
        ? number({ js: read, type: value.type })
        : { ...value, js: read, origin: undefined };
      return [assign(write, value.js), kept];
    };
    const steps: Js[] = [];
    let value: Value, result: Value | undefined;
    if (operator === "=") value = this.value(node.last);
    else {
      if (target.hasEffects) {
        refuse("updates a place that takes a call or an assignment to find");
      }
      const isStep = node.kind === CursorKind.unary;
      let old = place.read(),
        operand = isStep ? number(constantOf(1n, INT)) : this.value(node.last);
      // The operand comes first, since a call in it may change the place.
      if (!isStep && node.last.hasEffects) [steps[0], operand] = saved(operand);
      if (isStep && node.isPostfix && wanted) {
        [steps[0], old] = saved(old);
        result = old;
      }
      const sign = isStep ? operator[0] : operator.slice(0, -1);
      if (isNumeric(type)) {
        // Clang has brought the operand to the common type, except for a shift.
        const own = type.kind === "integer" && type.bits < 32 ? INT : type;
        const common = isStep || /<<|>>/.test(sign)
          ? own
          : operandOf(operand).type;
        old = toNumber(old, common);
        if (isStep) operand = toNumber(operand, common);
      }
      value = cast(this.#compute(old, sign, operand, type), type, this.scope);
    }
    value = store(value);
    if (wanted && result === undefined) {
      [steps[steps.length], value] = saved(value);
      result = value;
    }
    const js = sequence(...steps, place.write(value));
    return result === undefined ? { form: "void", js } : after(js, result);
  }

  #conditional(node: Node): Value {
    const [condition, ...arms] = node.children, test = this.test(condition);
    const known = truthOf(test);
    if (known !== undefined) return this.value(arms[known ? 0 : 1]);
    const [yes, no] = arms.map((arm) => this.value(arm));
    const js = choose(test, yes.js, no.js);
    if (node.type.kind === "void") return { form: "void", js };
    if (yes.form === "number") return number({ js, type: yes.type });
    if (yes.form === "record") {
      return { form: "record", js, declared: yes.declared };
    }
    if (yes.form === "text" || no.form === "text") return { form: "text", js };
    const [a, b] = [yes, no].filter((arm) => arm !== NULL)
      .map((arm) => arm.form === "pointer" ? arm.target : undefined);
    const agreed = a && (yes === NULL || no === NULL || b && isSame(a, b));
    return {
      form: "pointer",
      js: choose(test, pointerOf(yes), pointerOf(no)),
      target: agreed ? a : undefined,
    };
  }
}

/** The node inside what makes no difference if the value is not wanted. */
export function withoutWrappers(node: Node): Node {
  const { bare } = node;
  return bare.kind === CursorKind.cast || bare.operator === "__extension__"
    ? withoutWrappers(bare.last)
    : bare;
}

/** Whether the value of `node` is returned or dropped, and used for nothing else. */
function isResult(node: Node): boolean {
  const user = node.parent!;
  if (!user.isExpression) {
    return user.kind === CursorKind.return || user.kind === CursorKind.block;
  }
  if (user.type.kind === "void" && user.kind === CursorKind.cast) return true;
  const passesOn = user.kind === CursorKind.parentheses ||
    user.isImplicitCast ||
    user.kind === CursorKind.conditional && node !== user.children[0] ||
    user.operator === "," ||
    user.kind === CursorKind.cast && user.type.kind === "pointer" &&
      targetOf(user.type).clang.isConst && targetOf(user.type).clang.isChar;
  return passesOn && isResult(user);
}

/** Whether a condition always holds, never does, or depends. */
export function truthOf({ text }: Js): boolean | undefined {
  return text === "true" ? true : text === "false" ? false : undefined;
}

function truth(holds: boolean): Value {
  return number(constantOf(BigInt(holds), INT));
}

/** `value`, once `effect` has been evaluated. */
function after(effect: Js | undefined, value: Value): Value {
  if (effect === undefined) return value;
  const js = sequence(effect, value.js), { origin } = value;
  return {
    ...value.form === "number"
      ? number({ js, type: value.type })
      : { ...value, js },
    origin: origin && { ...origin, js: sequence(effect, origin.js) },
  };
}

function compare(a: Value, operator: string, b: Value): Js {
  if (a.form === "number" && b.form === "number") {
    // The linter takes a comparison with -0 for a slip.
    const [left, right] = [a, b].map(({ js, constant }) =>
      constant === 0 ? numeral(0) : js
    );
    return infix(
      b.constant !== undefined && a.constant !== undefined
        ? veiled(a).js
        : left,
      operator,
      right,
    );
  }
  if ((a === NULL) !== (b === NULL) && operator.endsWith("==")) {
    const other = a === NULL ? b : a;
    if (other.form !== "number") return infix(other.js, operator, NULL.js);
  }
  return infix(toNumber(a, UINT64).js, operator, toNumber(b, UINT64).js);
}

/** A count of elements. An unsigned one may have wrapped on its way below zero. */
function distance(value: Value): Js {
  const operand = operandOf(value);
  if (operand.constant !== undefined) {
    return numeral(Number(convert(operand, INT64).constant));
  }
  return operand.type.bits > 32 ? convert(operand, INT64).js : operand.js;
}

function literal({ cursor, type }: Node): Value {
  const text = textOfLiteral(cursor);
  if (typeof text !== "string" || !targetOf(type).clang.isChar) {
    refuse("has a string that is not UTF-8");
  }
  if (/holdfast_\d+_/.test(text)) refuse("makes a string of an argument");
  const js = atom(quote(text));
  return {
    form: "pointer",
    js: invoke("literal", js),
    target: primitive("char"),
    origin: text.includes("\0")
      ? undefined
      : { js, declared: primitive("string") },
  };
}

/** Refuses a node of a kind that has no translation. */
export function unsupported(node: Node): never {
  if (node.kind === CursorKind.assembly) refuse("has assembly code");
  const word = /^(goto|_Generic|__\w+)\b/.exec(node.text())?.[0];
  return refuse(
    word ? `uses ${word}` : "uses a form of C that is not translated",
  );
}
