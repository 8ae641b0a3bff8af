/**
 * C's adjustments of parameter types: arrays decay, and variadic extras are promoted.
 *
 * @module
 */

import { floatShape, integerShape } from "../abi/shape.ts";
import type { Site } from "../errors/site.ts";
import { emitAllocate } from "../types/accessors.ts";
import type { ArrayOf } from "../types/records/array.ts";
import { Chars, isCharacter } from "../types/records/chars.ts";
import type { Code } from "../codegen/code.ts";
import type { Type } from "../types/model.ts";
import { PointerInput } from "../types/pointers/pointer_input.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import {
  type Accepted,
  type DecodeContext,
  Scalar,
} from "../types/scalars/scalar.ts";

/** An array parameter: a pointer to at least that many elements. */
export class Decayed extends PointerTo {
  constructor(readonly array: Type) {
    super(array.element);
  }

  protected override makeInput(): PointerInput {
    return new PointerInput(this.target, this.array.size);
  }

  override spell(declarator: string): string {
    return this.array.spell(declarator);
  }

  override emitLiteral(code: Code, value: string, site: Site): string {
    const copy = code.outline(
      "copyOfArray",
      () => this.#emitCopy(code, site),
    );
    return code.define(
      "pointer",
      `Array.isArray(${value}) || typeof ${value} === "string" ? ${copy}(${value}) : ${value}`,
    );
  }

  /** Gives an expression for a view of a copy of `value`, a JS array or string. */
  #emitCopy(code: Code, site: Site): string {
    const { size, align, length } = this.array as ArrayOf | Chars;
    // A string that fills the array still ends in NUL, as a C literal does.
    const isText = this.array instanceof Chars || isCharacter(this.target);
    const room = isText ? size + this.target.size : size;
    const place = emitAllocate(code, "copy", { size: room, align }, {
      type: this.array,
      site,
    });
    this.array.emitFill(code, place, "value", site);
    const View = code.constant(this.target.arrayViews(), "ArrayView");
    return `new ${View}(${place.block}, ${place.offset}, ${length})`;
  }

  override emitDecode(
    code: Code,
    raw: string,
    site: Site,
    context: DecodeContext,
  ): string {
    const whole = new PointerTo(this.array).emitDecode(
      code,
      raw,
      site,
      context,
    );
    return `(${whole})?.value ?? null`;
  }
}

/** A variadic extra that is checked as its own type and passed as `int` or `double`. */
export class Promoted extends Scalar {
  readonly representation: string;

  constructor(readonly narrow: Scalar) {
    const float = narrow.native === "f32";
    super(
      float ? floatShape("binary64") : integerShape(4),
      float ? "f64" : "i32",
    );
    this.representation = this.native!;
  }

  spell(declarator: string): string {
    return this.narrow.spell(declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const { raw } = this.narrow.emitAccept(code, value, site);
    const wide = this.native === "f64" ? `Math.fround(${raw})` : `${raw} | 0`;
    return { raw: code.define("promoted", wide) };
  }
}

/** Applies C's default argument promotions. */
export function promote(type: Type): Type {
  if (!(type instanceof Scalar) || type.native === undefined) return type;
  return type.size < 4 || type.native === "f32" ? new Promoted(type) : type;
}
