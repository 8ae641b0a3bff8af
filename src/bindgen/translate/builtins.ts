/**
 * The functions that the compiler provides, and those by which `assert` ends a program.
 *
 * @module
 */

import { quote } from "../emit/syntax.ts";
import { CursorKind } from "../clang/kinds.ts";
import { textOfLiteral } from "../read/string_literal.ts";
import { binary, constantOf, convert } from "./arithmetic.ts";
import { atom, infix, invoke, type Js, numeral, property } from "./code.ts";
import { INT, type Numeric } from "./ctype.ts";
import type { Node } from "./tree.ts";
import { number, operandOf, pointerOf, type Value } from "./values.ts";

/** A failed assertion throws, where C would abort the process. */
const ASSERTIONS = [
  "__assert_fail",
  "__assert_rtn",
  "__assert",
  "_assert",
  "_wassert",
];

/** The value of a call to `name`, if that is one of these functions. */
export function builtin(
  name: string,
  call: Node,
  owner: string,
  valueOf: (node: Node) => Value,
): Value | undefined {
  const args = call.children.slice(1);
  if (ASSERTIONS.includes(name)) {
    const { bare } = args[name === "__assert_rtn" ? 3 : 0];
    const text = bare.kind === CursorKind.stringLiteral &&
      textOfLiteral(bare.cursor);
    const condition = `${text || ""}`.replace(
      /holdfast_(\d+)_/g,
      (_, i) => `argument ${+i + 1}`,
    );
    return failure(`Cannot call ${owner}: the assertion ${condition} failed`);
  }
  const [, stem, suffix] = /^__builtin_(.*?)(l{0,2}|16|32|64)$/.exec(name) ??
    [];
  const result = (js: Js): Value => number({ js, type: call.type as Numeric });
  const bits = (method: string, text: string): Js => {
    const { js, type } = operandOf(valueOf(args[0]));
    return invoke(
      property(invoke("bitsOf", js, numeral(type.bits)), method),
      atom(quote(text)),
    );
  };
  switch (stem) {
    case "expect":
      return args[1].hasEffects ? undefined : valueOf(args[0]);
    case "constant_p":
      // Code that asks must be right with either answer.
      return number(constantOf(0n, INT));
    case "unreachable":
    case "trap":
      return failure(`Cannot call ${owner}: it reached ${name}`);
    case "bswap":
      return result(
        invoke("swapBytes", valueOf(args[0]).js, numeral(Number(suffix) / 8)),
      );
    case "clz":
      return result(bits("indexOf", "1"));
    case "ctz":
      return result(
        infix(
          numeral((args[0].type as Numeric).bits - 1),
          "-",
          bits("lastIndexOf", "1"),
        ),
      );
    case "popcount":
      return result(
        infix(property(bits("split", "1"), "length"), "-", numeral(1)),
      );
    case "fabs":
    case "fabsf":
      return suffix === ""
        ? result(invoke("Math.abs", valueOf(args[0]).js))
        : undefined;
    case "isnan":
      return result(
        invoke("Number", invoke("Number.isNaN", valueOf(args[0]).js)),
      );
    case "isfinite":
      return result(
        invoke("Number", invoke("Number.isFinite", valueOf(args[0]).js)),
      );
    default:
      return undefined;
  }
}

/** The value of an atomic addition or subtraction, by which headers count references. */
export function atomic(
  node: Node,
  valueOf: (node: Node) => Value,
): Value | undefined {
  const [, before, method, after] =
    /^__atomic_(fetch_)?(add|sub)(_fetch)? ?\(/.exec(node.text()) ?? [];
  const { type, children: [pointer, order, amount] } = node;
  if (
    !node.isAtomic || !(before ?? after) || type.kind !== "integer" ||
    type.bits < 32 || order.hasEffects || amount.constant === undefined
  ) return undefined;
  const step = convert(operandOf(valueOf(amount)), type);
  const array = `${type.bits > 32 ? "Big" : ""}${
    type.signed ? "Int" : "Uint"
  }${type.bits}Array`;
  // `Atomics` gives the strongest order, which serves for any other.
  const js = invoke(
    `Atomics.${method}`,
    invoke("cellAt", pointerOf(valueOf(pointer)), atom(array)),
    numeral(0),
    step.js,
  );
  const old = { js: invoke("unknown", js), type };
  if (before) return number(old);
  return number({ js: binary(old, method === "add" ? "+" : "-", step), type });
}

function failure(message: string): Value {
  return { form: "void", js: invoke("fail", atom(quote(message))) };
}
