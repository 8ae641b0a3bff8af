/**
 * The moment at which C runs, and the bookkeeping that keeps its memory alive.
 *
 * @module
 */

import { activity, takeCall } from "../memory/activity.ts";
import {
  BEFORE_ACCESS,
  type Block,
  checkPlausible,
  NO_BYTES,
  UNMAPPED,
} from "../memory/block.ts";
import { pinBlocks } from "../memory/referents.ts";
import type { Site } from "../memory/site.ts";
import type { Code } from "../types/code.ts";

/** One call to one of Deno's functions. */
export interface Invocation {
  /** Gives an expression for Deno's function with this definition. */
  bind(definition: Deno.ForeignFunction): string;
  readonly definition: Deno.ForeignFunction;
  readonly args: readonly string[];
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** What C's addresses depend on; for a nonblocking call, blocks or null. */
  readonly keepers: readonly string[];
}

/** Adds the check that the library is open and the function is there. */
export function emitCalleeCheck(
  code: Code,
  exported: boolean,
  site: Site,
): void {
  const state = exported ? "owner.state" : "(owner.state | target.state)";
  const check = code.call(
    checkCallee,
    "owner, target",
    code.constant(site, "site"),
  );
  code.line(`if ((${state} & ${BEFORE_ACCESS}) !== 0) ${check};`);
}

function checkCallee(owner: Block, target: Block, site: Site): void {
  owner.checkAlive(site);
  target.checkAlive(site);
  if ((target.state & UNMAPPED) !== 0) checkPlausible(target.base, site);
}

/**
 * Adds a blocking call. If a callback left work for its end, the `Call` goes to the
 * variable `finisher`, or is finished at once where there is no such variable.
 */
export function emitBlocking(
  code: Code,
  { bind, definition, args, before, after, keepers }: Invocation,
  finisher: string | undefined,
): string {
  const native = bind(definition), flags = code.constant(activity, "activity");
  code.line(...before, `${flags}.calling = 1;`);
  const returned = code.define("returned", `${native}(${args.join(", ")})`);
  const take = code.call(takeCall, ...keepers);
  code.line(
    `${flags}.calling = 0;`,
    ...after,
    `if (${flags}.due !== 0) ${
      finisher === undefined ? `${take}.finish()` : `${finisher} = ${take}`
    };`,
  );
  return returned;
}

/** Adds a call on another thread, and waits for it. */
export function emitNonblocking(
  code: Code,
  { bind, definition, args, keepers }: Invocation,
): string {
  // C ignores these extra arguments, but Deno holds their bytes until it is done,
  // even if a buffer is transferred or the Worker ends.
  const native = bind({
    ...definition,
    parameters: [
      ...definition.parameters,
      ...keepers.map((): "buffer" => "buffer"),
    ],
    nonblocking: true,
  });
  const held = keepers.map((block): string => code.call(viewToHold, block));
  const blocks = ["owner", ...keepers].join(", ");
  code.line(`${code.call(pinBlocks, "pending", `[${blocks}]`)};`);
  return code.define(
    "returned",
    `await ${native}(${[...args, ...held].join(", ")})`,
  );
}

function viewToHold(block: Block | null): DataView | null {
  return block?.bounded && block.view !== NO_BYTES ? block.view : null;
}
