/**
 * How pointers and views print. Their own state is private, so an inspector never
 * meets a window onto foreign memory.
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
