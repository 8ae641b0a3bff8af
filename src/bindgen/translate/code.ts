/**
 * JavaScript expressions, with no more parentheses than they need to be read easily.
 *
 * @module
 */

import { isIdentifierName, quote } from "../emit/syntax.ts";

/** An expression, and how tightly its outermost operator binds. */
export interface Js {
  readonly text: string;
  readonly level: number;
  /** TypeScript knows its possible values, and refuses to compare it with another. */
  readonly literal?: boolean;
  /** For a condition, its opposite, where that needs no `!`. */
  readonly opposite?: Js;
}

const SEQUENCE = 0, ASSIGNMENT = 1, CONDITIONAL = 2, UNARY = 13, ATOM = 14;

const LEVELS = new Map(
  ["||", "&&", "|", "^", "&", "=== !==", "< > <= >=", "<< >> >>>", "+ -"]
    .flatMap((operators, i) =>
      operators.split(" ").map((
        operator,
      ): [string, number] => [operator, 3 + i])
    ),
);
/** The level of the operators that are left: `*`, `/` and `%`. */
const PRODUCT = 12;
const OPPOSITES = new Map([["===", "!=="], ["!==", "==="]]);
const BITWISE = ["|", "^", "&", "<<", ">>", ">>>"];

function at(level: number, js: Js): string {
  return js.level < level ? `(${js.text})` : js.text;
}

/** A name or a literal. */
export function atom(text: string): Js {
  return { text, level: ATOM };
}

/** A number or a bigint. */
export function numeral(value: number | bigint, hex = false): Js {
  const negative = value < 0 || Object.is(value, -0);
  const size = negative ? -value : value;
  const digits = hex && size > 9 ? `0x${size.toString(16)}` : `${size}`;
  return {
    text: `${negative ? "-" : ""}${digits}${
      typeof value === "bigint" ? "n" : ""
    }`,
    level: negative ? UNARY : ATOM,
    literal: true,
  };
}

/** `callee(...args)`. */
export function invoke(callee: string | Js, ...args: Js[]): Js {
  const head = typeof callee === "string" ? callee : at(ATOM, callee);
  return atom(`${head}(${args.map(item).join(", ")})`);
}

/** The text of an argument, an element or the value of a variable. */
export function item(js: Js): string {
  return at(ASSIGNMENT, js);
}

/** `object.name`. */
export function property(object: Js, name: string): Js {
  const plain = isIdentifierName(name) && name !== "__proto__" &&
    !(name in Object.prototype);
  return atom(at(ATOM, object) + (plain ? `.${name}` : `[${quote(name)}]`));
}

/** A prefix operator. */
export function prefix(operator: string, operand: Js): Js {
  return { text: operator + at(ATOM, operand), level: UNARY };
}

/** The opposite of a condition. */
export function not(test: Js): Js {
  return { ...test.opposite ?? prefix("!", test), opposite: test };
}

/** An infix operator. */
export function infix(left: Js, operator: string, right: Js): Js {
  const level = LEVELS.get(operator) ?? PRODUCT;
  if (left.literal && right.literal && operator.endsWith("==")) {
    left = invoke("unknown", left);
  }
  // Few people know how the bitwise operators rank.
  const least = BITWISE.includes(operator) ? UNARY : level;
  const [a, b] = [at(least, left), at(Math.max(least, level + 1), right)];
  const opposite = OPPOSITES.get(operator);
  return {
    text: `${a} ${operator} ${b}`,
    level,
    opposite: opposite ? { text: `${a} ${opposite} ${b}`, level } : undefined,
  };
}

/** `test ? yes : no`. */
export function choose(test: Js, yes: Js, no: Js): Js {
  return {
    text: `${at(CONDITIONAL + 1, test)} ? ${at(CONDITIONAL + 1, yes)} : ${
      at(CONDITIONAL, no)
    }`,
    level: CONDITIONAL,
    literal: yes.literal && no.literal,
  };
}

/** `target = value`. */
export function assign(target: Js, value: Js): Js {
  return {
    text: `${target.text} = ${item(value)}`,
    level: ASSIGNMENT,
    literal: value.literal,
  };
}

/** The comma operator. */
export function sequence(...parts: Js[]): Js {
  if (parts.length === 1) return parts[0];
  const text = parts.map(({ text }) => text).join(", ");
  return { text, level: SEQUENCE, literal: parts.at(-1)!.literal };
}
