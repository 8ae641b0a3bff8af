/**
 * JS values that have no memory of their own, where a pointer is wanted. Each
 * becomes a view of a copy, which is then passed or stored as any view is.
 *
 * @module
 */

import type { Site } from "../../errors/site.ts";
import { allocateFor } from "../../memory/allocate.ts";
import { allocateText } from "../../memory/text/encode.ts";
import { Complex } from "../complex.ts";
import {
  BLOCK,
  type Located,
  OFFSET,
  type Passable,
  recordOf,
  type Type,
} from "../model.ts";
import { Aggregate, type Filler } from "../records/aggregate.ts";
import { compileElementWriter, type ElementWriter } from "../records/array.ts";
import { Address } from "./address.ts";
import { pointerTo } from "./pointer_base.ts";
import { isPlainObject } from "./plain_object.ts";
import { isRawData } from "./pointer_input.ts";

/** Where a pointer is going, which decides what may stand for it. */
export type Use = "field" | "parameter" | "const parameter";

/** A view of a copy of `text` and a NUL, in code units of this type. */
export function copyText(
  text: string,
  unit: Type,
  site: Site,
  binary = false,
): Passable {
  const size = unit.size || 1, block = allocateText(text, size, site, binary);
  return pointerTo(unit, { block, offset: block.start });
}

/** The literals for a `T *` at one site. */
export class Literals {
  #writeElements: ElementWriter | undefined;
  #fill: Filler | undefined;

  constructor(readonly target: Type, readonly use: Use, readonly site: Site) {}

  /** Whether any literal can stand for the pointer. */
  get any(): boolean {
    const { target, use } = this;
    return use !== "parameter" &&
        (target.shape !== undefined || isRawData(target)) ||
      target instanceof Address;
  }

  /** A pointer to a copy of `value` if it is a literal; else `value`, for others to judge. */
  convert(value: unknown, binary = false): unknown {
    const { target, use, site } = this;
    if (typeof value === "string") {
      const takesText = use === "const parameter" && isRawData(target);
      return takesText ? copyText(value, target, site, binary) : value;
    }
    if (!this.any || target.shape === undefined) return value;
    if (Array.isArray(value)) return this.#copyArray(value);
    if (target instanceof Complex && isComplexLike(value)) {
      return this.#copyArray([value]);
    }
    if (target.shape.kind !== "record" || !(target instanceof Aggregate)) {
      return value;
    }
    if (!isPlainObject(value)) return value;
    return (this.#fill ??= target.compileFiller(site))(value);
  }

  /**
   * As `convert`, and takes a view too. That goes by its own address, since it may be
   * the start of something longer. Only one that JS could change too soon is copied.
   */
  convertView(value: unknown, nonblocking: boolean, binary = false): unknown {
    const type = recordOf(value);
    if (type === undefined) return this.convert(value, binary);
    const block = (value as Located)[BLOCK]();
    const offset = (value as Located)[OFFSET]();
    const whole = block.bounded && block.end - block.start === type.size;
    return nonblocking && whole && type === this.target
      ? this.#copyArray([value])
      : pointerTo(type, { block, offset });
  }

  #copyArray(given: unknown[]): Passable {
    const { target, site } = this, { length } = given;
    const ofPointers = target instanceof Address;
    if (ofPointers && this.use !== "field" && isAllNull(given)) {
      throw site.mismatch(
        given,
        "more than nulls",
        "what C stores in a copy is lost, so pass a holder for an out-parameter, or [] for an empty list",
      );
    }
    // Even an empty list has one element to read, and a list of pointers ends in NULL.
    const room = ofPointers ? length + 1 : length || 1;
    const block = allocateFor(room * target.size, target.align, {
      type: target,
      site,
    });
    const unit = ofPointers ? textUnit(target) : undefined;
    const items = unit === undefined
      ? given
      : Array.from(given, (item) =>
        typeof item === "string" ? copyText(item, unit, site) : item);
    this.#writeElements ??= compileElementWriter(target, site);
    this.#writeElements(block, block.start, items, length);
    return pointerTo(target, { block, offset: block.start });
  }
}

function isComplexLike(value: unknown): boolean {
  return typeof value === "object" && value !== null &&
    (isPlainObject(value) || "re" in value);
}

function isAllNull(items: unknown[]): boolean {
  return items.length > 0 && items.every((item) => item === null);
}

/** The code unit of a pointer that is no string type, but may point to a string. */
function textUnit(pointer: Type): Type | undefined {
  const { target } = pointer as { target?: Type };
  if (target === undefined || pointer.holdsText) return undefined;
  return isRawData(target) || `${target}` === "wchar_t" ? target : undefined;
}
