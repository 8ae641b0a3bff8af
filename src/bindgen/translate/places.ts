/**
 * What C can assign to: variables, fields, and what pointers point to.
 *
 * @module
 */

import { quote } from "../emit/syntax.ts";
import { primitive, type Type } from "../model.ts";
import { convert, wrap } from "./arithmetic.ts";
import { assign, atom, invoke, type Js, numeral, property } from "./code.ts";
import { type CType, isNumeric } from "./ctype.ts";
import type { BodyScope, Variable } from "./body_scope.ts";
import { refuse } from "./refusal.ts";
import { fieldsOf, isText, recordOf } from "./shapes.ts";
import {
  fromJs,
  number,
  operandOf,
  pointerOf,
  toJs,
  type Value,
} from "./values.ts";

/** An lvalue. Each method gives code that evaluates it anew. */
export interface Place {
  read(): Value;
  write(value: Value): Js;
  address(): Value;
  /** For a bitfield, what is left of a value once it is stored. */
  cut?(value: Value): Value;
}

/** A variable that JavaScript can hold as it is. `first` is its value if that never changes. */
export function inVariable(
  variable: Variable,
  type: CType,
  first?: Value,
): Place {
  const js = variable.read;
  return {
    read: () =>
      isNumeric(type)
        ? number({ js, type })
        : { form: "pointer", ...first, js, origin: undefined } as Value,
    write: (value) =>
      assign(variable.write, isNumeric(type) ? value.js : pointerOf(value)),
    address: () => refuse("takes the address of an argument"),
  };
}

/** What `pointer` points to, which is not null and has the descriptor of `declared`. */
export function inMemory(
  pointer: Js,
  declared: Type,
  type: CType,
  scope: BodyScope,
): Place {
  return described(
    property(pointer, "value"),
    () => ({ form: "pointer", js: pointer, target: declared }),
    declared,
    type,
    scope,
  );
}

/** `*pointer`, or `pointer[index]`. */
export function behind(
  pointer: Value,
  type: CType,
  scope: BodyScope,
  index?: Js,
): Place {
  // `&*p` does not follow the pointer, which may be null.
  const address = (): Value => pointer;
  const stored = scope.declarations.stored(type);
  const first = invoke("follow", pointerOf(pointer), scope.descriptor(stored));
  return index === undefined
    ? { ...inMemory(first, stored, type, scope), address }
    : inMemory(invoke(property(first, "add"), index), stored, type, scope);
}

/** The field `name` of a struct or union. */
export function inField(
  record: Value,
  name: string,
  type: CType,
  scope: BodyScope,
): Place {
  if (record.form !== "record") refuse("uses a member of what is no struct");
  const field = fieldsOf(record.declared).find((each) => each.name === name) ??
    refuse(
      `uses a field of ${
        recordOf(record.declared)?.name ?? "a struct"
      }, which is opaque`,
    );
  const place = described(
    property(record.js, name),
    () => ({
      form: "pointer",
      js: invoke(
        "fieldOf",
        record.js,
        scope.descriptor(record.declared),
        atom(quote(name)),
      ),
      target: primitive("char"),
    }),
    field.type,
    type,
    scope,
  );
  const bits = field.bitWidth;
  if (bits === null || !isNumeric(type) || bits >= type.bits) return place;
  const cut = (value: Value): Value => {
    const { js } = convert(operandOf(value), type);
    const narrow = type.signed ? "BigInt.asIntN" : "BigInt.asUintN";
    return number({
      js: type.bits > 32
        ? invoke(narrow, numeral(bits), js)
        : wrap(js, { ...type, bits }),
      type,
    });
  };
  return { ...place, cut };
}

function described(
  js: Js,
  address: () => Value,
  declared: Type,
  type: CType,
  scope: BodyScope,
): Place {
  return {
    address,
    write: (value) => assign(js, toJs(value, declared, scope)),
    read(): Value {
      const value = fromJs(js, declared, type);
      if (!isText(declared)) return value;
      // Decoding would lose the address, so that is left to a result.
      const raw = invoke(
        "follow",
        address().js,
        scope.descriptor(primitive("pointer")),
      );
      return {
        form: "pointer",
        js: property(raw, "value"),
        origin: value.origin,
      };
    },
  };
}
