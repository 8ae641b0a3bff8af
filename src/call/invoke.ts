/**
 * The moment at which C runs, and the bookkeeping that keeps its memory alive.
 *
 * @module
 */

import { activity, takeCall } from "../lifetime/activity.ts";
import {
  BEFORE_ACCESS,
  type Block,
  checkPlausible,
  NO_BYTES,
  UNMAPPED,
} from "../memory/block.ts";
import { pinBlocks } from "../lifetime/referents.ts";
import type { Site } from "../errors/site.ts";
import type { Code } from "../codegen/code.ts";
import { Isolated } from "./isolate.ts";

/** Gives Deno's function for a definition, or the variable of a slow-path one. */
export type Binder = (definition: Deno.ForeignFunction) => unknown;

function expressionFor(code: Code, bound: unknown): string {
  return typeof bound === "string" ? bound : code.constant(bound, "native");
}

/** What a route adds so close to the call that no other JS can come between. */
export interface Around {
  readonly before?: () => void;
  readonly after?: () => void;
}

/** One call to one of Deno's functions. */
export interface Invocation extends Around {
  readonly bind: Binder;
  readonly definition: Deno.ForeignFunction;
  readonly args: readonly string[];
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
  const bound = bind(definition), native = expressionFor(code, bound);
  const flags = code.constant(activity, "activity");
  before?.();
  code.line(`${flags}.calling = 1;`);
  const list = `(${args.join(", ")})`;
  let call = native + list;
  if (definition.result !== "void" && typeof bound !== "string") {
    const isolated = code.constant(
      new Isolated(bound, args.length),
      "isolated",
    );
    call = `${flags}.callbacks === 0 ? ${call} : ${isolated}.call${list}`;
  }
  const returned = definition.parameters.some(isCheckedByDeno)
    ? emitMayThrow(code, call, flags)
    : code.define("returned", call);
  const take = code.call(takeCall, ...keepers);
  code.line(`${flags}.calling = 0;`);
  after?.();
  code.line(
    `if (${flags}.due !== 0) ${
      finisher === undefined ? `${take}.finish()` : `${finisher} = ${take}`
    };`,
  );
  return returned;
}

function isCheckedByDeno(type: Deno.NativeType): boolean {
  return type === "pointer" || type === "function" || type === "buffer";
}

/** Only Deno can tell its pointers from an object that looks like one. */
function emitMayThrow(code: Code, call: string, flags: string): string {
  const returned = code.variable("returned");
  code.line(
    "try {",
    `  ${returned} = ${call};`,
    "} catch (error) {",
    `  ${flags}.calling = 0;`,
    "  throw error;",
    "}",
  );
  return returned;
}

/** Adds a call on another thread, and waits for it. */
export function emitNonblocking(
  code: Code,
  { bind, definition, args, after, keepers }: Invocation,
): string {
  // C ignores these extra arguments, but Deno holds their bytes until it is done,
  // even if a buffer is transferred or the Worker ends.
  const bound = bind({
    ...definition,
    parameters: [
      ...definition.parameters,
      ...keepers.map((): "buffer" => "buffer"),
    ],
    nonblocking: true,
  });
  const native = expressionFor(code, bound);
  const held = keepers.map((block) => code.call(viewToHold, block));
  const blocks = ["owner", ...keepers].join(", ");
  code.line(`${code.call(pinBlocks, "pending", `[${blocks}]`)};`);
  const list = [...args, ...held].join(", ");
  const returned = code.define("returned", `await ${native}(${list})`);
  after?.();
  return returned;
}

function viewToHold(block: Block | null): DataView | null {
  return block?.bounded && block.view !== NO_BYTES ? block.view : null;
}
