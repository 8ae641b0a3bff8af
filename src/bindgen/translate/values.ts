/**
 * C values as JavaScript holds them, and their way to and from descriptors.
 *
 * @module
 */

import type { Type } from "../model.ts";
import {
  constantOf,
  convert,
  fromTest,
  isTrue,
  type Operand,
} from "./arithmetic.ts";
import { atom, infix, invoke, type Js } from "./code.ts";
import {
  type CType,
  INT,
  isNumeric,
  type Numeric,
  targetOf,
  UINT64,
} from "./ctype.ts";
import type { BodyScope } from "./body_scope.ts";
import { refuse } from "./refusal.ts";
import {
  isBoolean,
  isSame,
  isText,
  pointeeOf,
  readsAsNumber,
  signatureOf,
  VOID,
} from "./shapes.ts";

/** A value of the C program. */
export type Value =
  & { readonly js: Js; readonly origin?: Origin }
  & (
    /** `test` is the same as a boolean, if it is 1 or 0. */
    | { readonly form: "number"; readonly test?: Js } & Operand
    /** A `Pointer` or null, whose descriptor is `target` if that is known. */
    | { readonly form: "pointer"; readonly target?: Type }
    /** A string that has been decoded, and so has lost its address. */
    | { readonly form: "text" }
    | { readonly form: "function"; readonly declared: Type }
    | { readonly form: "record"; readonly declared: Type }
    | { readonly form: "void" }
  );

/** A value as a call or a field gave it, which a result can be with no conversion. */
export interface Origin {
  readonly js: Js;
  readonly declared: Type;
}

/** NULL. */
export const NULL: Value = { form: "pointer", js: atom("null") };

/** A number. */
export function number(operand: Operand): Value {
  return { form: "number", ...operand };
}

/** The `int` that a comparison gives. */
export function fromBoolean(test: Js): Value {
  return { form: "number", js: fromTest(test), type: INT, test };
}

/** A value that C's types say is a number. */
export function operandOf(value: Value): Operand {
  return value.form === "number"
    ? value
    : refuse("computes with what is no number");
}

/** A value as the condition of an `if`. */
export function testOf(value: Value): Js {
  if (value.form === "number") {
    if (value.constant !== undefined) {
      return atom(`${Number(value.constant) !== 0}`);
    }
    return value.test ?? isTrue(value);
  }
  return value === NULL ? atom("false") : infix(value.js, "!==", NULL.js);
}

/** A pointer of any kind as a `Pointer` or null. */
export function pointerOf(value: Value): Js {
  if (value.form === "pointer") return value.js;
  if (value.form === "function") return invoke("codeOf", value.js);
  return refuse("uses the address of a string that is returned as text");
}

/** A number or an address, converted to `type`. */
export function toNumber(value: Value, type: Numeric): Value {
  if (value.form === "number") {
    const { kind, bits, signed } = value.type;
    if (kind === type.kind && bits === type.bits && signed === type.signed) {
      return value;
    }
    const { test } = value;
    if (test !== undefined && type.bits === 1) {
      return { ...value, type, origin: undefined };
    }
    return { form: "number", ...convert(value, type), test };
  }
  if (value === NULL) return number(constantOf(0n, type));
  if (type.bits === 1) return toNumber(fromBoolean(testOf(value)), type);
  return number(
    convert({ js: invoke("addressOf", pointerOf(value)), type: UINT64 }, type),
  );
}

/** C's conversion of a value to `type`, which is not void. */
export function cast(value: Value, type: CType, scope: BodyScope): Value {
  if (isNumeric(type)) return toNumber(value, type);
  if (type.kind === "record" && value.form === "record") return value;
  if (type.kind !== "pointer") {
    refuse(`computes with ${type.clang.canonical.spelling}`);
  }
  if (value.form === "number") {
    if (value.constant === 0n) return NULL;
    return {
      form: "pointer",
      js: invoke("pointerAt", convert(value, UINT64).js),
      target: VOID,
    };
  }
  if (value.form !== "function") return value;
  const kept = targetOf(type).kind === "function" &&
    isSame(value.declared, scope.declarations.declared(type));
  return kept ? value : { form: "pointer", js: pointerOf(value), target: VOID };
}

/** The value of C's `type` that `js` is, which was read through the descriptor of `declared`. */
export function fromJs(js: Js, declared: Type, type: CType): Value {
  const origin = { js, declared };
  if (isNumeric(type)) {
    const wide = type.kind === "integer" && type.bits > 32;
    const exact = type.kind === "float" || !wide && readsAsNumber(declared);
    const converted = exact ? js : invoke(wide ? "BigInt" : "Number", js);
    return { form: "number", js: converted, type, origin };
  }
  if (type.kind === "void") return { form: "void", js };
  if (type.kind === "record") return { form: "record", js, declared, origin };
  if (type.kind !== "pointer") {
    refuse(`computes with ${type.clang.canonical.spelling}`);
  }
  if (isText(declared)) return { form: "text", js, origin };
  if (signatureOf(declared)) return { form: "function", js, declared, origin };
  const target = pointeeOf(declared) ??
    refuse("uses a pointer that has no descriptor");
  return { form: "pointer", js, target, origin };
}

/** What to give to the descriptor of `declared`, for a value that has its C type. */
export function toJs(value: Value, declared: Type, scope: BodyScope): Js {
  if (value.form === "number") {
    if (isBoolean(declared)) return testOf(value);
    const { origin } = value;
    return origin && !isBoolean(origin.declared) ? origin.js : value.js;
  }
  if (value.form === "record" || value === NULL) return value.js;
  if (value.form === "function" && isSame(value.declared, declared)) {
    return value.js;
  }
  const js = pointerOf(value), wanted = pointeeOf(declared);
  if (wanted !== undefined && isSame(wanted, VOID)) return js;
  const given = value.form === "pointer" ? value.target : VOID;
  return given !== undefined && isSame(given, wanted ?? VOID)
    ? js
    : invoke("castTo", js, scope.descriptor(wanted ?? VOID));
}

/** As `toJs`, for a result, which a decoded string can be. */
export function toResult(value: Value, declared: Type, scope: BodyScope): Js {
  const { origin } = value;
  if (origin !== undefined && isSame(origin.declared, declared)) {
    return origin.js;
  }
  return value.form === "text" && isText(declared)
    ? value.js
    : toJs(value, declared, scope);
}
