import { Site } from "../../errors/site.ts";
import type * as api from "../api.ts";
import { Descriptor } from "../descriptor.ts";
import { voidDescriptor } from "../incomplete.ts";
import {
  BLOCK,
  ELEMENT,
  isArrayView,
  isPointer,
  type Located,
  OFFSET,
  recordOf,
} from "../model.ts";
import { arrayOf } from "../records/array.ts";
import { RecordOf } from "../records/record.ts";

const REFERRING = new Site("take an address", "the argument of ref");

/**
 * The pointer to the memory of a struct, union or array view, as C's `&`; with `field`,
 * to that field. The `bytes()` of a `c.chars` field go on past a NUL.
 *
 * @example
 * ```ts
 * import { c, ref } from "@holdfast/ffi";
 *
 * const Point = c.struct("Point", { x: c.int, y: c.int });
 * const point = Point.create({ x: 1 });
 * ref(point).value.y = 2;
 * console.log(point); // Point { x: 1, y: 2 }
 * ```
 */
export function ref<T, Key extends keyof api.FieldsOf<T> | number = number>(
  view: api.ViewOf<T>,
  field?: Key,
): api.Pointer<Key extends string ? api.FieldType<T, Key> : T> {
  let type = recordOf(view) ??
    (isArrayView(view) ? arrayOf(view[ELEMENT], view.length) : undefined);
  if (type === undefined) {
    throw REFERRING.mismatch(
      view,
      "a struct, union or array view",
      isPointer(view)
        ? "it is a pointer already"
        : "make one with create, or use a holder",
    );
  }
  const block = (view as unknown as Located)[BLOCK]();
  let offset = (view as unknown as Located)[OFFSET]();
  // `views.map(ref)` passes an index.
  if (typeof field === "string") {
    if (!(type instanceof RecordOf)) {
      throw REFERRING.mismatch(
        view,
        "a struct or union, since a field is named",
      );
    }
    offset += type.offsetOf(field);
    const { access } = type.fields.get(field)!;
    type = access instanceof Descriptor ? access : voidDescriptor;
  }
  if (block.state !== 0) block.checkAlive(REFERRING);
  const Class = type.pointerClass ?? type.pointers();
  const pointer = new Class(block, offset, block.addressOf(offset), false);
  // The class is generated, so a test compares its members instead of the compiler.
  return pointer as never;
}
