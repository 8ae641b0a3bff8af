/**
 * How pointers and views print. Their own state is private.
 *
 * @module
 */

/** The method that `console.log` looks for. */
export const INSPECT: unique symbol = Symbol.for("Deno.customInspect");

/** `Deno.inspect`, as it is handed to a custom inspector. */
export type Inspect = (value: unknown, options?: Deno.InspectOptions) => string;

/** Prints as `text`, without quotes. */
export function verbatim(text: string): object {
  return { [INSPECT]: (): string => text };
}

/** What `read` gives, or a note if it throws: printing must not fail. */
export function readable(read: () => unknown): unknown {
  try {
    return read();
  } catch (error) {
    return verbatim(`<${(error as Error).message}>`);
  }
}

/**
 * Text that is equal only for equal values of one C type, with nothing left out.
 * Pointers and views give theirs as their `Symbol.toStringTag`, because Node's
 * `deepStrictEqual` compares that, and an own property would slow making them.
 */
export function contentsOf(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") {
    return contentsOf((value as { pointer?: unknown }).pointer);
  }
  if (typeof value === "object" && value !== null) {
    // Only a complex number is a plain object.
    return (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] ??
      `(${Object.values(value).map(contentsOf)})`;
  }
  return Object.is(value, -0) ? "-0" : `${value}`;
}

let nesting = 0;

/** Whether something is being printed as part of another pointer or view. */
export function isNested(): boolean {
  return nesting > 0;
}

/** Prints the contents of a pointer or view. */
export function printContents(
  inspect: Inspect,
  contents: unknown,
  options: Deno.InspectOptions,
): string {
  nesting++;
  try {
    return inspect(contents, options);
  } finally {
    nesting--;
  }
}
