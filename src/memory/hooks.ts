import type { Site } from "../errors/site.ts";
import type { Block } from "./block.ts";

/** What memory that C may be given is for. */
export interface Purpose {
  /** The C type of its value, or of its elements. Text has none. */
  readonly type?: { readonly size: number; toString(): string };
  /** Where its value was going. A holder or view has none. */
  readonly site?: Site;
}

/**
 * Where `@holdfast/ffi/debug` joins our memory. Generated code asks only while it is
 * generated. Elsewhere V8 compiles the question away for as long as nothing is set.
 */
export const memoryHooks: {
  /** Gives zeroed memory in place of the usual. */
  allocate?(size: number, align: number, purpose: Purpose): Block;
  /** Told of a block that is about to be disposed. */
  disposing?(block: Block): void;
  /** Told of a block that a user's typed array now covers, which outlasts a dispose. */
  exposed?(block: Block): void;
  /** Told of a block that now belongs to an arena. */
  addedToArena?(block: Block): void;
} = {};
