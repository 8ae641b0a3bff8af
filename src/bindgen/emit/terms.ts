/**
 * The uses of `c` that a module is made of. Each is built three ways at once,
 * so that the descriptor which is checked is the one which is written.
 *
 * @module
 */

import { type AnyType, c } from "../../../mod.ts";
import { isWide, type PrimitiveName } from "../model.ts";
import {
  brackets,
  call,
  type Code,
  generic,
  type Item,
  type List,
  object,
  objectType,
  thunk,
} from "./printer.ts";
import { claimIdentifier, keyLabel, quote } from "./syntax.ts";

/** A descriptor as an expression, as that expression's type, and as itself. */
export interface Term<Descriptor = AnyType> {
  readonly value: Code;
  readonly type: Code;
  readonly descriptor: Descriptor;
  /** Why it can be used only behind a pointer. */
  readonly incomplete?: string;
  /** Why it is right in memory but might not be in registers. */
  readonly memoryOnly?: string;
  /** For a record with no padding spelled out, what its declaration says of alignment. */
  readonly plan?: {
    readonly options: { pack?: number; align?: number };
    /** By field. */
    readonly alignments: readonly (number | undefined)[];
  };
}

/** An entry of a struct's field list. */
export type FieldTerm = Term<Parameters<typeof c.struct>[1][string]>;

/** A signature whose types are terms. */
export interface SignatureTerm {
  readonly parameters: readonly {
    name: string;
    term: Term;
    isLength?: boolean;
    atLeast?: number;
  }[];
  readonly result: Term;
  readonly variadic: boolean | "printf";
  readonly resultLength?: number;
}

/** A field under its key. */
export interface Entry {
  readonly key: string;
  readonly doc: string;
  readonly term: FieldTerm;
}

/** `c.int` and its kin. */
export function primitiveTerm(name: PrimitiveName): Term {
  const type = `typeof c.${name}`;
  return { value: `c.${name}`, type, descriptor: c[name] };
}

/** The constant `local`, which was declared as `term`. */
export function reference(local: string, term: Term): Term {
  return { ...term, value: local, type: `typeof ${local}` };
}

/** `c.ptr(target)`. */
export function pointerTo(target: Term): Term {
  return {
    value: call("c.ptr", target.value),
    type: generic("Ptr", target.type),
    descriptor: c.ptr(target.descriptor),
  };
}

/** A pointer to the constant `local`, which is declared further down. */
export function forwardPointerTo(local: string): Term {
  return {
    value: call("c.ptr", `() => ${local}`),
    type: generic("Ptr", `() => typeof ${local}`),
    descriptor: c.pointer,
  };
}

/** `c.in(T)`, given the term of `c.ptr(T)`. */
export function constPointer({ value, type, descriptor }: Term): Term {
  return {
    value: call("c.in", onlyArgument(value)),
    type: generic("In", onlyArgument(type)),
    descriptor,
  };
}

function onlyArgument(code: Code): Code {
  return (code as Exclude<Code, string>).items[0].code;
}

/** A pointer to characters that also takes a string. */
export function charPointer(text: "string" | "string16"): Term {
  return {
    value: `c.${text}.writable`,
    type: text === "string" ? "CharPointerType" : 'CharPointerType<"u16">',
    descriptor: c[text].writable,
  };
}

/** `c.number(integer)`. */
export function asNumber(integer: Term, representation: string): Term {
  return {
    value: call("c.number", integer.value),
    type: generic("IntegerType", quote(representation)),
    descriptor: c.number(integer.descriptor as typeof c.long),
  };
}

/** An unsigned `integer` that also takes negative flags. */
export function anySign(integer: Term): Term {
  const { anySign } = integer.descriptor as typeof c.uint;
  return { ...integer, value: `${integer.value}.anySign`, descriptor: anySign };
}

/** `c.complex(part)`. */
export function complex(part: PrimitiveName): Term {
  const descriptor = c[part] as typeof c.double;
  const representation = part === "longdouble"
    ? "long double"
    : `f${descriptor.size * 8}`;
  return {
    value: call("c.complex", `c.${part}`),
    type: generic("ComplexType", quote(representation)),
    descriptor: c.complex(descriptor),
  };
}

/** `c.opaque(name)`, which is all that is known of it because of `reason`. */
export function opaque(name: string, reason: string): Term {
  return {
    value: call("c.opaque", quote(name)),
    type: generic("OpaqueType", quote(name)),
    descriptor: c.opaque(name),
    incomplete: reason,
  };
}

/** `c.chars(length)`. */
export function chars(length: number): Term {
  const value = call("c.chars", `${length}`);
  return { value, type: "CharsType", descriptor: c.chars(length) };
}

/** `c.array(element, length)`. */
export function arrayOf(element: Term, length: number, align?: number): Term {
  const options = align === undefined ? [] : [`{ align: ${align} }`];
  return {
    ...element,
    value: call("c.array", element.value, `${length}`, ...options),
    type: generic("ArrayType", element.type),
    descriptor: c.array(element.descriptor, length, { align }),
  };
}

/** `c.array(element)`. */
export function flexible(element: Term): FieldTerm {
  return {
    value: call("c.array", element.value),
    type: generic("FlexibleField", element.type),
    descriptor: c.array(element.descriptor),
  };
}

/** `c.bits(base, width)`. */
export function bits(base: Term, width: number): FieldTerm {
  return {
    value: call("c.bits", base.value, `${width}`),
    type: generic("Field", base.type),
    descriptor: c.bits(base.descriptor, width),
  };
}

/** A bitfield with no name. */
export function padding(base: Term, width: number): FieldTerm {
  return {
    value: call("c.bits", base.value, `${width}`, "{ unnamed: true }"),
    type: "PaddingField",
    descriptor: c.bits(base.descriptor, width, { unnamed: true }),
  };
}

/** `c.anonymous(record)`. */
export function anonymous(record: Term): FieldTerm {
  return {
    value: call("c.anonymous", record.value),
    type: generic("AnonymousField", record.type),
    descriptor: c.anonymous(record.descriptor),
  };
}

/** `c.aligned(base, align)`. */
export function aligned(base: Term, align: number): FieldTerm {
  return {
    value: call("c.aligned", base.value, `${align}`),
    type: generic("Field", base.type),
    descriptor: c.aligned(base.descriptor, align),
  };
}

/** `c.alias(base, path)`. */
export function alias(base: Term, path: string): FieldTerm {
  return {
    value: call("c.alias", base.value, quote(path)),
    type: generic("AliasField", base.type),
    descriptor: c.alias(base.descriptor, path),
  };
}

/** `c.struct(...)` or `c.union(...)`. */
export function record(
  kind: "struct" | "union",
  name: string,
  entries: readonly Entry[],
  options: { pack?: number; align?: number },
): Term {
  const values = entries.map(({ key, term }) => member(key, term.value));
  const types = entries.map(({ key, term, doc }) =>
    member(key, term.type, doc)
  );
  const settings = Object.entries(options)
    .map(([key, value]) => member(key, `${value}`));
  return {
    value: call(
      `c.${kind}`,
      quote(name),
      object(values, true),
      ...settings.length > 0 ? [object(settings)] : [],
    ),
    type: generic("StructType", quote(name), objectType(types, true)),
    descriptor: c[kind](
      name,
      Object.fromEntries(
        entries.map(({ key, term }) => [key, term.descriptor]),
      ),
      options,
    ),
  };
}

/**
 * If `value` declares a struct or union, the same with its fields behind a function, so
 * that it is laid out on first use. Only JavaScript can write this: `c` has no type for it.
 */
export function deferred(value: Code): Code {
  const isRecord = typeof value !== "string" &&
    ["c.struct(", "c.union("].includes(value.open);
  if (!isRecord) return value;
  const fields = thunk(value.items[1].code as List);
  return { ...value, items: value.items.with(1, { code: fields }) };
}

/** `c.enum(name, members, base)`. */
export function enumeration(
  name: string,
  members: readonly { name: string; doc: string; value: bigint }[],
  base: Term,
  representation: string,
): Term {
  const wide = isWide(members);
  const values = members.map(({ name, value }) =>
    member(name, `${value}${wide ? "n" : ""}`)
  );
  const tall = values.length > 1;
  return {
    value: call("c.enum", quote(name), object(values, tall), base.value),
    type: generic("EnumType", objectType(values, tall), quote(representation)),
    descriptor: c.enum(
      name,
      Object.fromEntries(
        members.map(({ name, value }) => [name, wide ? value : Number(value)]),
      ),
      base.descriptor as typeof c.int,
    ),
  };
}

/** `c.fn(signature)`. */
export function functionPointer(signature: SignatureTerm): Term {
  const { values, types } = signatureMembers(signature);
  return {
    value: call("c.fn", object(values)),
    type: generic("FunctionType", signatureType(types)),
    descriptor: c.fn({
      parameters: signature.parameters.map(({ term }) => term.descriptor),
      result: signature.result.descriptor,
      variadic: signature.variadic,
    }),
  };
}

/** The members of a signature's object, and of its type, which has the parameters' names. */
export function signatureMembers(
  { parameters, result, variadic, resultLength }: SignatureTerm,
): { values: Item[]; types: Item[] } {
  const taken = new Set<string>();
  const named = parameters.some(({ name }) => name !== "");
  const labelled = parameters.map(({ name, term }, i) => ({
    label: named ? `${claimIdentifier(name || `arg${i + 1}`, taken)}: ` : "",
    code: term.type,
  }));
  const plain = parameters.map(({ term }) => ({ code: term.value }));
  const flags = variadic ? [member("variadic", JSON.stringify(variadic))] : [];
  const lengths = parameters.flatMap(({ isLength }, i) => isLength ? [i] : []);
  if (lengths.length > 0) {
    flags.push(member("lengths", `[${lengths.join(", ")}]`));
  }
  const least = parameters.flatMap(({ atLeast }, i) =>
    atLeast ? [`${i}: ${atLeast}`] : []
  );
  if (least.length > 0) {
    flags.push(member("atLeast", `{ ${least.join(", ")} }`));
  }
  if (resultLength !== undefined) {
    flags.push(member("resultLength", `${resultLength}`));
  }
  return {
    values: [
      member("parameters", brackets(plain)),
      member("result", result.value),
      ...flags,
    ],
    types: [
      member("parameters", brackets(labelled)),
      member("result", result.type),
      ...flags,
    ],
  };
}

/** The type of a signature with these members; `Fn` stands for the usual two. */
export function signatureType(types: readonly Item[]): Code {
  return types.length === 2
    ? generic("Fn", types[0].code, types[1].code)
    : objectType(types);
}

/** A member of an object literal or type. */
export function member(key: string, code: Code, doc = ""): Item {
  return { label: keyLabel(key), code, doc };
}
