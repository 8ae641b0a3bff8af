import { callHooks } from "../call/hooks.ts";
import { show, Site } from "../errors/site.ts";
import { isPointer } from "../types/model.ts";
import {
  blockingCalls,
  callObservers,
  type Outcome,
  type WatchedCall,
} from "./calls.ts";
import { print } from "./output.ts";

const traces = new Set<{ pattern: RegExp | string }>();

/**
 * Prints each call and callback to standard error as it ends, with its arguments, result
 * and time, until the result is disposed.
 *
 * @param pattern Chooses by name: a regular expression, or a part of the name. A
 * callback has the name of its JS function, or else `callback`.
 *
 * @example
 * ```ts
 * import { trace } from "@holdfast/ffi/debug";
 * import { dlopen } from "@holdfast/ffi";
 *
 * using libc = dlopen("c", { abs: "int abs(int)" });
 * using _ = trace(/^abs/);
 * libc.symbols.abs(-7);
 * ```
 */
export function trace(pattern: RegExp | string = ""): Disposable {
  if (typeof pattern !== "string" && !(pattern instanceof RegExp)) {
    throw new Site("trace calls", "the pattern").mismatch(
      pattern,
      "a RegExp or a string",
    );
  }
  const entry = { pattern };
  traces.add(entry);
  return { [Symbol.dispose]: () => void traces.delete(entry) };
}

/** Lets {@linkcode trace} see the functions and callbacks that are declared from now on. */
export function prepareTracing(): void {
  callObservers.push(traceCall);
  callHooks.runCallback = traceCallback;
}

function isTraced(name: string): boolean {
  for (const { pattern } of traces) {
    // Unlike `test`, `search` keeps no position between calls.
    if (
      typeof pattern === "string"
        ? name.includes(pattern)
        : name.search(pattern) >= 0
    ) return true;
  }
  return false;
}

function traceCall(call: WatchedCall): void {
  if (traces.size === 0 || !isTraced(call.name)) return;
  call.afterwards(startLine(call.name, call.args, blockingCalls.length - 1));
}

function traceCallback(
  handler: (...args: unknown[]) => unknown,
  ...args: unknown[]
): unknown {
  if (traces.size === 0 || !isTraced(handler.name || "callback")) {
    return handler(...args);
  }
  const name = `callback ${handler.name}`.trim();
  const endLine = startLine(name, args, blockingCalls.length);
  try {
    const value = handler(...args);
    endLine({ value });
    return value;
  } catch (error) {
    endLine({ error });
    throw error;
  }
}

/** Describes the arguments now, since the call may dispose them. */
function startLine(
  name: string,
  args: readonly unknown[],
  depth: number,
): (outcome: Outcome) => void {
  const call = `${"  ".repeat(depth)}${name}(${args.map(describe).join(", ")})`;
  const start = performance.now();
  return (outcome): void => {
    const time = (performance.now() - start).toFixed(3);
    print(`Holdfast: ${call}${describeOutcome(outcome)} [${time} ms]`);
  };
}

function describeOutcome(outcome: Outcome): string {
  if ("error" in outcome) {
    const { error } = outcome;
    return ` threw ${error instanceof Error ? error : show(error)}`;
  }
  return outcome.value === undefined ? "" : ` = ${describe(outcome.value)}`;
}

const MOST_ITEMS = 8;

/** Reads none of C's memory and runs none of the user's getters. */
function describe(value: unknown): string {
  if (isPointer(value)) return `${value}`;
  const isList = Array.isArray(value);
  if (
    !isList &&
    (value === null || value === undefined ||
      Object.getPrototypeOf(value) !== Object.prototype)
  ) return show(value);
  const keys = isList
    ? Array.from(
      { length: Math.min(value.length, MOST_ITEMS + 1) },
      (_, i) => `${i}`,
    )
    : Object.keys(value);
  const items = keys.slice(0, MOST_ITEMS).map((key) => {
    const { get, value: item } = Object.getOwnPropertyDescriptor(value, key) ??
      {};
    const text = get ? "a getter" : isPointer(item) ? `${item}` : show(item);
    return isList ? text : `${key}: ${text}`;
  });
  if (keys.length > MOST_ITEMS) items.push("...");
  return isList ? `[${items.join(", ")}]` : `{ ${items.join(", ")} }`;
}
