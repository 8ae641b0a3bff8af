/**
 * The accessors that let `view.field = x` take all that the field accepts. A mapped
 * type cannot give a property a second type for writing, so a module spells them out.
 *
 * @module
 */

import type { RecordDeclaration, Type } from "../model.ts";
import { recordOf, resolve } from "../translate/shapes.ts";
import { type Code, type Item, type List, objectType } from "./printer.ts";
import { isIdentifierName, quote } from "./syntax.ts";

/** The module's name for a struct or union. */
type LocalOf = (record: RecordDeclaration) => string;

/** The helper types that the accessors use. */
export const ACCESSOR_TYPES =
  `type FieldOf<T, K> = T extends StructType<infer _N, infer F> ? F[K & keyof F] : never;
type Get<T, K> = ValueOf<FieldOf<T, K>>;
type Put<T, K> = InitOf<FieldOf<T, K>>;`;

/** `type`, a `StructType<...>`, with the accessors of `record` listed after its fields. */
export function withAccessors(
  type: Code,
  record: RecordDeclaration,
  localOf: LocalOf,
): Code {
  const accessors = accessorsOf(record, localOf);
  if (accessors.length === 0) return type;
  const { items: [name, { code }], ...generic } = type as List,
    fields = code as List;
  const added = { label: '"#accessors"?: ', code: objectType(accessors, true) };
  return {
    ...generic,
    items: [name, { code: { ...fields, items: [...fields.items, added] } }],
  };
}

function accessorsOf(record: RecordDeclaration, localOf: LocalOf): Item[] {
  const pair = (name: string): Item => {
    // `constructor` cannot be the bare name of an accessor.
    const key = isIdentifierName(name) && name !== "constructor"
      ? name
      : `[${quote(name)}]`;
    const field = `<typeof ${localOf(record)}, ${quote(name)}>`;
    return {
      code: `get ${key}(): Get${field}; set ${key}(value: Put${field})`,
    };
  };
  const own = record.body!.fields.flatMap(({ name, type, bitWidth }) => {
    if (name !== "") return acceptsMore(type) ? [pair(name)] : [];
    return bitWidth === null ? accessorsOf(recordOf(type)!, localOf) : [];
  });
  return [...own, ...(record.aliases ?? []).map(({ name }) => pair(name))];
}

/** Plain numbers are most fields, and are left out to keep the module short. */
function acceptsMore(type: Type): boolean {
  const resolved = resolve(type);
  if (resolved.kind === "array") return Boolean(resolved.length);
  if (resolved.kind !== "primitive") {
    return !/^(chars|complex)$/.test(resolved.kind);
  }
  return resolved.truth !== undefined ||
    !/^(u?int(8|16|32)?|u?short|[us]char|float\d*|(long)?double|bool)$/.test(
      resolved.name,
    );
}
