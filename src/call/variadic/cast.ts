/**
 * The value of `c.cast`.
 *
 * @module
 */

import { DESCRIBE, show } from "../../errors/site.ts";
import type { Type } from "../../types/model.ts";

/** On a cast, its type. */
export const CAST_TO: unique symbol = Symbol("castTo");

/** An extra and its C type. The call checks the value, so that its error can say where. */
export class Cast {
  // Only declared, since V8 is slow to define a field with a computed name.
  declare readonly [CAST_TO]: Type;

  constructor(type: Type, readonly value: unknown) {
    this[CAST_TO] = type;
  }

  [DESCRIBE](): string {
    return `${show(this.value)} cast to ${this[CAST_TO]}`;
  }
}
