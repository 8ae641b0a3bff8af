/** A failure of the compiler or of pkg-config. Its message is all that the user needs. */
export class CompileError extends Error {
  override readonly name = "CompileError";
}

/** The error for a permission that Deno refused, given the `flag` that grants it. */
export function notCapable(what: string, flag: string, cause: Error): Error {
  return new Deno.errors.NotCapable(
    `Cannot ${what}: run with ${flag} (${cause.message})`,
    { cause },
  );
}
