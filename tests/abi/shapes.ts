// Short ways to write shapes.
import {
  layoutRecord,
  type MemberDeclaration,
  type RecordOptions,
} from "../../src/abi/layout.ts";
import { platformOf } from "../../src/abi/platform.ts";
import { floatShape, integerShape, type Shape } from "../../src/abi/shape.ts";

/** Integers, by width. */
export const [i8, i16, i32, i64, i128] = [1, 2, 4, 8, 16].map(integerShape);

/** Floats, by format. */
export const [f16, f32, f64, x87, f128] =
  (["binary16", "binary32", "binary64", "x87", "binary128"] as const).map(
    floatShape,
  );

type Member = Shape | MemberDeclaration;

/** A record as x86-64 Linux lays it out. */
export function record(
  members: Member[],
  options: Partial<RecordOptions>,
): Shape {
  return layoutRecord(
    platformOf("linux", "x86_64"),
    members.map((member) => "kind" in member ? { shape: member } : member),
    { union: false, ...options },
  );
}

/** A plain struct. */
export function struct(...members: Member[]): Shape {
  return record(members, {});
}

/** A plain union. */
export function union(...members: Member[]): Shape {
  return record(members, { union: true });
}

/** `count` of one thing. */
export function times<T>(count: number, item: T): T[] {
  return new Array<T>(count).fill(item);
}
