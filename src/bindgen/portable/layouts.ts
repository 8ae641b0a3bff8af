/**
 * Lays out the module's structs as another platform will, and compares that with
 * what clang says of that platform.
 *
 * @module
 */

import { layoutRecord } from "../../abi/layout.ts";
import type { Platform } from "../../abi/platform.ts";
import {
  arrayShape,
  integerShape,
  type RecordShape,
  type Shape,
} from "../../abi/shape.ts";
import type { Definitions } from "../emit/definitions.ts";
import type { RecordBody, RecordDeclaration, Type } from "../model.ts";
import { sizeOn } from "../read/target.ts";
import { Difference, type On, resolved } from "./types.ts";

/**
 * Throws unless the declaration that the module has for `record` can be made on a
 * platform, and gives the layout that clang gave there, if that is known.
 */
export function checkLayout(
  record: RecordDeclaration,
  { platform, value: theirs }: On<RecordBody | undefined>,
  definitions: Definitions,
): void {
  if (definitions.define(record).incomplete !== undefined) return;
  let shape: RecordShape;
  try {
    shape = recordShape(record, platform, definitions);
  } catch (error) {
    if (!(error instanceof TypeError || error instanceof RangeError)) {
      throw error;
    }
    const refused = `unbindable (${error.message})`;
    throw new Difference("it", platform, refused, "what it is here");
  }
  if (theirs === undefined) return;
  const expect = (subject: string, clang: number, ours: number): void => {
    if (clang === ours) return;
    throw new Difference(subject, platform, `${clang}`, `${ours}`);
  };
  theirs.fields.forEach(({ name, bitOffset, bitWidth }, i) => {
    const { offset, bits } = shape.members[i];
    if (bitWidth === null) {
      expect(
        `the offset of ${name || `field ${i + 1}`}`,
        bitOffset / 8,
        offset,
      );
    } else if (name !== "") {
      expect(`the first bit of ${name}`, bitOffset, offset * 8 + bits!.offset);
    }
  });
  expect("the size", theirs.size, shape.size);
  expect("the alignment", theirs.align, shape.align);
}

function recordShape(
  record: RecordDeclaration,
  platform: Platform,
  definitions: Definitions,
): RecordShape {
  const { plan } = definitions.define(record);
  if (plan === undefined) {
    throw new TypeError(
      `${record.name} is laid out by attributes on its fields`,
    );
  }
  const shapeOf = (given: Type): Shape => {
    const type = resolved(given);
    switch (type.kind) {
      case "primitive":
        // Every scalar is aligned to its size, so floats need no shape of their own.
        return integerShape(sizeOn(platform, type.name));
      case "complex":
        return arrayShape(integerShape(sizeOn(platform, type.part)), 2);
      case "chars":
        return arrayShape(integerShape(1), type.length);
      case "array":
        return arrayShape(shapeOf(type.element), type.length);
      case "named":
        return recordShape(
          type.declaration as RecordDeclaration,
          platform,
          definitions,
        );
      default:
        return integerShape(8);
    }
  };
  const members = record.body!.fields.map(({ name, type, bitWidth }, i) => ({
    shape: shapeOf(type),
    bitWidth: bitWidth ?? undefined,
    unnamed: name === "",
    align: plan.alignments[i],
  }));
  const union = record.kind === "union";
  return layoutRecord(platform, members, { ...plan.options, union });
}
