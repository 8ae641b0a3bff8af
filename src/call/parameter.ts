import type { Type } from "../types/model.ts";
import type { Directed } from "./directed.ts";

/** One parameter of a checked signature. */
export interface CheckedParameter {
  /** The type that C gets. */
  readonly type: Type;
  /** Set for `c.out` and `c.inout`, whose `type` is the pointer. */
  readonly directed?: Directed;
  /** Its name in the prototype, if there was one. */
  readonly name?: string;
  /** The number of elements that C uses, if the flag of this name gives it. */
  readonly atLeast?: number;
}
