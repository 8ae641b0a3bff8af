/**
 * The flags of a function: where each may stand, and which values it takes. Every
 * way to declare a function reads this table, so a new flag is added only here.
 *
 * @module
 */

import { Site } from "../errors/site.ts";
import { hasKey, isTable, withoutStrayKeys } from "../types/keys.ts";
import { NativeThread } from "./threads/native_thread.ts";

/** The flags of a function, once checked. */
export interface Flags {
  readonly nonblocking?: boolean;
  readonly thread?: NativeThread;
  readonly unwind?: boolean;
  readonly errno?: boolean | "crt";
  readonly variadic?: boolean | "printf";
  readonly out?: readonly number[];
  readonly lengths?: readonly number[];
  readonly atLeast?: Readonly<Record<number, number>>;
  readonly resultLength?: number;
  readonly fallback?: string;
  readonly name?: string;
  readonly optional?: boolean;
}

interface Flag {
  /** A flag of the call also stands in `c.fn`; one of the symbol needs a library. */
  readonly of: "call" | "symbol";
  /** What an error says that the value must be. */
  readonly expected: string;
  /** `count` is the number of the function's parameters. */
  accepts(value: unknown, count: number): boolean;
}

/** True, false, or else `word`. */
function onOrOff(word?: string): Omit<Flag, "of"> {
  return {
    expected: word ? `true or false, or "${word}"` : "true or false",
    accepts: (value) => typeof value === "boolean" || value === word,
  };
}

const INDEXES: Omit<Flag, "of"> = {
  expected: "an array of the indexes of parameters",
  accepts: (value, count) =>
    Array.isArray(value) && [...value].every((i) => isIndex(i, count)),
};

function isIndex(value: unknown, count: number): boolean {
  return Number.isInteger(value) && value as number >= 0 &&
    value as number < count;
}

const FLAGS: Readonly<Record<keyof Flags, Flag>> = {
  nonblocking: { of: "call", ...onOrOff() },
  thread: {
    of: "call",
    expected: "a NativeThread",
    accepts: (value) => value instanceof NativeThread,
  },
  unwind: { of: "call", ...onOrOff() },
  errno: { of: "call", ...onOrOff("crt") },
  variadic: { of: "call", ...onOrOff("printf") },
  out: { of: "call", ...INDEXES },
  lengths: { of: "call", ...INDEXES },
  atLeast: {
    of: "call",
    expected:
      "an object with a number of elements for the index of a parameter",
    accepts: (value, count) =>
      isTable(value) &&
      Object.entries(value).every(([index, elements]) =>
        isIndex(Number(index), count) && isIndex(elements, 2 ** 53)
      ),
  },
  resultLength: {
    of: "call",
    expected: "the index of a parameter",
    accepts: isIndex,
  },
  fallback: {
    of: "symbol",
    expected: "an entry's key",
    accepts: (value) => typeof value === "string",
  },
  name: { of: "symbol", expected: "a symbol's name", accepts: isSymbolName },
  optional: { of: "symbol", ...onOrOff() },
};

/** The names of all the flags. */
export const FLAG_NAMES = Object.keys(FLAGS) as readonly (keyof Flags)[];

/** The keys of a function in a symbol table, or of the changes of a variant. */
export const FUNCTION_KEYS: readonly string[] = [
  "parameters",
  "result",
  ...FLAG_NAMES,
];

/** The keys of the signature of a function pointer. */
export const SIGNATURE_KEYS: readonly string[] = FUNCTION_KEYS.filter((key) =>
  FLAGS[key as keyof Flags]?.of !== "symbol"
);

/** Whether a library could export something under `name`. */
export function isSymbolName(name: unknown): name is string {
  return typeof name === "string" && name !== "" && !name.includes("\0");
}

/** Reads and checks the flags of `given`, which has `count` parameters. */
export function checkFlags(given: object, action: string, count = 0): Flags {
  const fields = withoutStrayKeys(given) as Record<string, unknown>;
  const flags: Record<string, unknown> = Object.create(null);
  for (const name of FLAG_NAMES) {
    const value = fields[name];
    if (value === undefined) continue;
    if (!FLAGS[name].accepts(value, count)) {
      throw new Site(action, name).mismatch(value, FLAGS[name].expected);
    }
    flags[name] = value;
  }
  return flags;
}

/** Checks an option that is true, false or left out. */
export function checkedFlag(
  value: unknown,
  action: string,
  name: string,
): boolean {
  if (value === undefined || typeof value === "boolean") return value === true;
  throw new Site(action, name).mismatch(value, "true or false");
}

/** Refuses a key that would otherwise be ignored, such as a misspelt flag. */
export function checkKeys(
  given: object,
  known: readonly string[],
  action: string,
): void {
  for (const key in given) {
    if (known.includes(key) || !hasKey(given, key)) continue;
    throw new Site(action, "each key").mismatch(
      key,
      `one of ${known.join(", ")}`,
    );
  }
}
