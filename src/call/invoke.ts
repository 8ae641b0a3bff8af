/**
 * The moment at which C runs, and the bookkeeping that keeps its memory alive.
 *
 * @module
 */

import { blocking, leave, refused } from "../lifetime/calls.ts";
import {
  BEFORE_ACCESS,
  type Block,
  checkPlausible,
  UNMAPPED,
} from "../memory/block.ts";
import { pin } from "../lifetime/reach.ts";
import type { Site } from "../errors/site.ts";
import type { Code } from "../codegen/code.ts";
import { ByBuffer } from "./by_buffer.ts";
import { emitNativeCall } from "./isolate.ts";
import type { Operand } from "./operand.ts";
import { FIELD_VIEWS, viewsBehind, viewToHold } from "./view_to_hold.ts";

/** The identifiers that stand for the function being called. */
export interface Callee {
  /** The block of its library or callback. */
  readonly owner: string;
  /** The block of its code. */
  readonly target: string;
  readonly address: string;
  /** A variable for its `Deno.UnsafeFnPointer`, on the route that needs one. */
  readonly byPointer: string;
}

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
  { owner, target }: Callee,
  exported: boolean,
  site: Site,
): void {
  const state = exported
    ? `${owner}.state`
    : `(${owner}.state | ${target}.state)`;
  const check = code.call(
    checkCallee,
    owner,
    target,
    code.constant(site, "site"),
  );
  code.line(`if ((${state} & ${BEFORE_ACCESS}) !== 0) ${check};`);
}

function checkCallee(owner: Block, target: Block, site: Site): void {
  owner.checkAlive(site);
  target.checkAlive(site);
  if ((target.state & UNMAPPED) !== 0) checkPlausible(target.base, site);
}

/** A blocking call that has been entered. */
export interface Scope {
  /** The identifier of what Deno returned. */
  readonly returned: string;
  /** Leaves the call, after all the lines since it, runs `last` and returns `value`. */
  close(value: string, mayThrow: boolean, last: string[]): void;
}

/** Gives the expression of a blocking call. */
function emitCall(
  code: Code,
  { bind, definition, args }: Invocation,
  operands: readonly Operand[],
): string {
  const bound = bind(definition);
  if (typeof bound === "string") return `${bound}(${args.join(", ")})`;
  const call = emitNativeCall(code, bound, definition, args);
  const other = new ByBuffer(bind, definition), tests: string[] = [];
  const withArray = args.map((raw, i) => {
    const { arrays, keeper } = operands.find((each) => each.raw === raw) ?? {};
    if (arrays === undefined) return raw;
    other.offerTo(arrays, i);
    tests.push(`${raw} === undefined`);
    return `${raw} ?? ${keeper}`;
  });
  if (tests.length === 0) return call;
  const second = `${code.constant(other, "byBuffer")}.call`;
  return `${tests.join(" || ")} ? ${second}(${withArray.join(", ")}) : ${call}`;
}

/** Adds a blocking call. A callback can learn of the keepers in `exposed`. */
export function emitBlocking(
  code: Code,
  invocation: Invocation,
  exposed: readonly string[],
  operands: readonly Operand[],
): Scope {
  const { definition, before, after, keepers } = invocation;
  const call = emitCall(code, invocation, operands);
  const calls = code.constant(blocking, "blocking");
  const depth = code.define("depth", `${calls}.depth`);
  const expose = (value: string): string[] =>
    exposed.length === 0
      ? []
      : [`if (${calls}.reentrant) ${calls}.given[${depth}] = ${value};`];
  const start = code.position;
  before?.();
  const returned = code.define("returned", call);
  after?.();
  // V8 takes `reentrant` for a constant, so a program without callbacks reads no byte.
  const wasRefused = `${calls}.reentrant && ${
    code.constant(refused, "refused")
  }[0] !== 0`;
  const exit = [`${calls}.depth = ${depth};`, ...expose("undefined")];
  const close = (value: string, mayThrow: boolean, last: string[]): void => {
    const finish = code.call(leave, ...keepers);
    code.line(
      ...exit,
      `if (${calls}.recorded !== 0 || ${wasRefused}) ${finish};`,
      ...last,
      `return ${value};`,
    );
    // A `try` keeps V8 from doing without the objects of a short call.
    const guarded = mayThrow || definition.parameters.some(isCheckedByDeno);
    code.enclose(
      start,
      [
        ...expose(`[${exposed.join(", ")}]`),
        `${calls}.depth = ${depth} + 1;`,
      ],
      guarded ? [...exit, `${code.call(leave)};`, "throw error;"] : [],
      "catch (error)",
    );
  };
  return { returned, close };
}

/** Only Deno can tell its pointers from an object that looks like one. */
function isCheckedByDeno(type: Deno.NativeType): boolean {
  return type === "pointer" || type === "function" || type === "buffer";
}

/** Adds a call on another thread, and waits for it. */
export function emitNonblocking(
  code: Code,
  { bind, definition, args, after, keepers }: Invocation,
  { owner }: Callee,
  pending: string,
  mayHaveFields: boolean,
): string {
  const places = keepers.length + (mayHaveFields ? FIELD_VIEWS : 0);
  // C ignores these extra arguments, but Deno holds their bytes until it is done,
  // even if a buffer is transferred or the Worker ends.
  const bound = bind({
    ...definition,
    parameters: [
      ...definition.parameters,
      ...new Array<"buffer">(places).fill("buffer"),
    ],
    nonblocking: true,
  });
  const native = expressionFor(code, bound);
  const held = keepers.map((block) => code.call(viewToHold, block));
  if (mayHaveFields) held.push(`...${code.call(viewsBehind, ...keepers)}`);
  code.line(`${code.call(pin, pending, owner, ...keepers)};`);
  const list = [...args, ...held].join(", ");
  const returned = code.define("returned", `await ${native}(${list})`);
  after?.();
  return returned;
}
