/**
 * What the wrapper and the routes to C agree on.
 *
 * @module
 */

import type { Code } from "../../codegen/code.ts";
import type { Place } from "../../types/model.ts";
import type { Around, Binder, Callee } from "../invoke.ts";
import type { Operand } from "../operand.ts";
import type { CheckedSignature } from "../signature.ts";
import type { Workspace } from "../workspace.ts";

/** Binds an exported function under the given Deno types. */
export type SymbolBinder = (definition: Deno.ForeignFunction) => unknown;

/** One call being generated. */
export interface OutgoingCall {
  readonly code: Code;
  readonly signature: CheckedSignature;
  readonly callee: Callee;
  readonly operands: readonly Operand[];
  readonly workspace: Workspace;
  /** New memory for a result that is no Deno scalar. */
  readonly resultPlace: Place | undefined;
  readonly bindSymbol: SymbolBinder | undefined;
  /**
   * Adds the moment at which C runs, and gives the identifier of what Deno
   * returned. `blocks` has any memory of the route's own that C will use.
   */
  invoke(
    bind: Binder,
    definition: Deno.ForeignFunction,
    args: string[],
    around?: Around,
    blocks?: string[],
  ): string;
}

/** What a call leaves behind, as identifiers. */
export interface CallOutcome {
  /** The raw result, if it is a Deno scalar. */
  readonly raw?: string;
  readonly errno?: string;
}
