import { NO_HANDLE } from "./protocol.ts";

/** The number by which Java knows an object; {@linkcode NO_HANDLE} for a disposed one or any other value. */
export let handleOf: (value: unknown) => number;

/** Marks an object disposed, and returns the handle that it had. */
export let takeHandle: (object: Handle) => number;

/** The base of every Java object in JS. It has no property that could hide a Java member. */
export class Handle {
  #handle: number;

  constructor(handle: number) {
    this.#handle = handle;
  }

  static {
    handleOf = (value: unknown): number =>
      typeof value === "object" && value !== null && #handle in value
        ? value.#handle
        : NO_HANDLE;
    takeHandle = (object: Handle): number => {
      const handle = object.#handle;
      object.#handle = NO_HANDLE;
      return handle;
    };
  }
}

/** The id of each class that `findClass` has returned. */
export const classIds: WeakMap<object, number> = new WeakMap();

/** The name of a Java object's class. */
export function classNameOf(object: Handle): string {
  return Reflect.get(object, Symbol.toStringTag);
}

/** Throws the TypeError for a value that fails a requirement. */
export function refuse(
  action: string,
  requirement: string,
  value: unknown,
): never {
  throw new TypeError(
    `Cannot ${action}: ${requirement}, not ${describe(value)}`,
  );
}

/** A value as an error message shows it. */
export function describe(value: unknown): string {
  if (value instanceof Handle) {
    const state = handleOf(value) === NO_HANDLE
      ? "a disposed"
      : "an instance of";
    return `${state} ${classNameOf(value)}`;
  }
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) {
    return Deno.inspect(value, { strAbbreviateSize: 40 });
  }
  const name = Object.getPrototypeOf(value)?.constructor?.name ?? "Object";
  return name === "Object" ? "a plain JS object" : `a JS ${name}`;
}
