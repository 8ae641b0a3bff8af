// The JS side of the model: descriptors, and values to give to and expect from the public API.
// The types are made at run time, so there is nothing for the type checker to infer.
// deno-lint-ignore-file no-explicit-any
import { c as typed, Pointer, ref } from "../../mod.ts";
import { type CRecord, type CType, declare, type Field } from "./c_types.ts";
import {
  designator,
  type Leaf,
  partsOf,
  type Place,
  type Value,
} from "./values.ts";

/** A descriptor, view or function whose type is known only at run time. */
export type Dynamic = any;

const c: Dynamic = typed;
const choice = c.enum("choice", { LEAST: -1, MOST: 0x7fff_ffff });
const records = new WeakMap<CRecord, Dynamic>();

/** The descriptor of a type, or of `void`. A record always gives the same one. */
export function descriptorOf(type: CType | null | undefined): Dynamic {
  if (!type) return c.void;
  switch (type.kind) {
    case "chars":
      return c.chars(type.length);
    case "complex":
      return c.complex(c[type.name]);
    case "array":
      return type.length === null
        ? c.array(descriptorOf(type.element))
        : c.array(descriptorOf(type.element), type.length);
    case "record":
      if (!records.has(type)) records.set(type, recordDescriptor(type));
      return records.get(type);
  }
  if (type.name === "enum") return choice;
  if (type.name === "number") return c.number(c.longlong);
  return type.name === "ptr" ? c.ptr(c.int) : c[type.name];
}

function recordDescriptor(
  { name, union, fields, pack, align }: CRecord,
): Dynamic {
  const entries = fields.map((
    field,
    i,
  ) => [field.name ?? `${name}_${i}`, fieldDescriptor(field)]);
  return (union ? c.union : c.struct)(name, Object.fromEntries(entries), {
    pack,
    align,
  });
}

function fieldDescriptor({ name, type, bitWidth, align }: Field): Dynamic {
  const descriptor = descriptorOf(type);
  if (bitWidth !== undefined) {
    return name || bitWidth === 0
      ? c.bits(descriptor, bitWidth)
      : c.bits(descriptor, bitWidth, { unnamed: true });
  }
  if (name === undefined) return c.anonymous(descriptor);
  return align ? c.aligned(descriptor, align) : descriptor;
}

/** What a leaf reads as, with an address standing for a pointer. */
function expectedOf({ type, value }: Leaf): unknown {
  if (type.kind === "pointer") return value || null;
  if (type.kind !== "integer" || type.readsAs === "bigint") return value;
  return type.readsAs === "boolean" ? value === 1n : Number(value);
}

/** The JS value that writes a leaf. */
export function leafArgument(leaf: Leaf): unknown {
  const { type, value } = leaf;
  if (type.kind !== "pointer" || value === 0n) return expectedOf(leaf);
  const pointer: Dynamic = Pointer.from(value as bigint);
  return type.name === "ptr" ? pointer.cast(c.int) : pointer;
}

/** A value as plain objects and arrays. A NaN in it has no particular bits. */
export function plainArgument({ type, leaves }: Value, depth = 0): unknown {
  const inner = (type: CType, step: string | number): Value => ({
    type,
    leaves: leaves.filter(({ path }) => path[depth] === step),
  });
  if (type.kind === "array") {
    return Array.from(
      { length: type.length! },
      (_, i) => plainArgument(inner(type.element, i), depth + 1),
    );
  }
  if (type.kind !== "record") return leafArgument(leaves[0]);
  return Object.fromEntries(
    namedFields(type).flatMap((field) => {
      const value = inner(field.type, field.name!);
      return value.leaves.length > 0
        ? [[field.name, plainArgument(value, depth + 1)]]
        : [];
    }),
  );
}

/** The fields that a view has as properties: its own, and those of anonymous members. */
export function namedFields({ fields }: CRecord): Field[] {
  return fields.flatMap((field) =>
    field.name
      ? [field]
      : field.type.kind === "record"
      ? namedFields(field.type)
      : []
  );
}

/** A value as a view where it is a record, with the exact bits of each NaN. */
export function viewArgument(value: Value): unknown {
  if (value.type.kind !== "record") return plainArgument(value);
  const view = descriptorOf(value.type).create(plainArgument(value));
  for (const leaf of value.leaves) {
    if (leaf.nanBits !== undefined) bytesAt(view, leaf).set(nanBytes(leaf));
  }
  return view;
}

/** All the bytes of a view. */
export function bytesOf(view: Dynamic): Uint8Array {
  return (ref(view) as Dynamic).bytes();
}

function bytesAt(view: Dynamic, leaf: Leaf): Uint8Array {
  return bytesOf(view).subarray(leaf.start / 8).subarray(
    0,
    nanBytes(leaf).length,
  );
}

function nanBytes({ nanBits, type }: Leaf): Uint8Array {
  return new Uint8Array(
    BigUint64Array.of(nanBits!).buffer,
    0,
    type.kind === "float" ? type.size : 0,
  );
}

/** Reads along a path. */
export function follow(view: Dynamic, path: Place["path"]): Dynamic {
  return path.reduce(
    (part, step) => typeof step === "number" ? part.at(step) : part[step],
    view,
  );
}

/** Throws unless `actual` holds every leaf of `value`; with `exact`, to the bits of each NaN. */
export function verify(
  name: string,
  actual: Dynamic,
  value: Value | null,
  exact = true,
): void {
  if (value === null && actual !== undefined) {
    throw new Error(`${name} is ${Deno.inspect(actual)}, not undefined`);
  }
  for (const leaf of value?.leaves ?? []) {
    let got = follow(actual, leaf.path);
    let expected = expectedOf(leaf);
    if (leaf.type.kind === "pointer" && got !== null) got = got.address;
    if (exact && leaf.nanBits !== undefined && Number.isNaN(got)) {
      [got, expected] = [bytesAt(actual, leaf).toHex(), nanBytes(leaf).toHex()];
    }
    const same = leaf.type.kind === "complex"
      ? partsOf(leaf).every((part, i) => Object.is([got.re, got.im][i], part))
      : Object.is(got, expected);
    if (same) continue;
    throw new Error(
      `${declare(leaf.type, name + designator(leaf))} is ${
        Deno.inspect(got)
      }, not ${Deno.inspect(expected)}`,
    );
  }
}
