/**
 * Compares descriptors with the layouts that clang computed.
 *
 * @module
 */

import type { AnyType, StructType } from "../../../mod.ts";
import type { Field, Layout, RecordBody } from "../model.ts";

type AnyRecord = StructType<string, Record<string, AnyType>>;

/** How the size or alignment of `descriptor` departs from clang's, if it does. */
export function layoutDifference(
  descriptor: AnyType,
  clang: Layout,
): string | undefined {
  return differ("the size", descriptor.size, clang.size) ??
    differ("the alignment", descriptor.align, clang.align);
}

/** How a struct or union departs from clang's, if it does. */
export function recordDifference(
  descriptor: AnyType,
  body: RecordBody,
): string | undefined {
  const record = descriptor as AnyRecord;
  for (const { name, bitOffset, bitWidth } of namedFields(body.fields, 0)) {
    const difference = bitWidth === null
      ? differ(`the offset of ${name}`, record.offsetOf(name), bitOffset / 8)
      : differ(`the first bit of ${name}`, firstBit(record, name), bitOffset);
    if (difference !== undefined) return difference;
  }
  return layoutDifference(descriptor, body);
}

/** The fields that a view has, at their offsets in the outermost record. */
export function* namedFields(
  fields: readonly Field[],
  base: number,
): Generator<Field> {
  for (const field of fields) {
    const bitOffset = base + field.bitOffset;
    if (field.name !== "") yield { ...field, bitOffset };
    else if (field.type.kind === "named" && "body" in field.type.declaration) {
      yield* namedFields(field.type.declaration.body?.fields ?? [], bitOffset);
    }
  }
}

/** A bitfield has no `offsetof`, so this writes to it and looks at the bytes. */
function firstBit(record: AnyRecord, name: string): number {
  using holder = record.holder();
  const view = holder.value as Record<string, unknown>;
  try {
    view[name] = typeof view[name] === "boolean" ? true : 1;
  } catch {
    // A signed field of one bit holds only 0 and -1.
    view[name] = -1;
  }
  const bytes = holder.bytes();
  const index = bytes.findIndex((byte) => byte !== 0);
  return index * 8 + Math.log2(bytes[index] & -bytes[index]);
}

function differ(what: string, ours: number, clang: number): string | undefined {
  return ours === clang
    ? undefined
    : `${what} would be ${ours}, and clang has ${clang}`;
}
