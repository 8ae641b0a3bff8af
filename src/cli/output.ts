import { CommandError } from "./errors.ts";

/** Writes to standard output. A reader that has left, as `head` does, is no error. */
export function print(text: string): void {
  try {
    writeAll(Deno.stdout, text);
  } catch (error) {
    if (error instanceof Deno.errors.BrokenPipe) return;
    throw new CommandError(
      `Cannot write to standard output: ${(error as Error).message}`,
    );
  }
}

/** Writes to standard error. */
export function printError(text: string): void {
  try {
    writeAll(Deno.stderr, text);
  } catch {
    // There is nowhere left to report it.
  }
}

/** Writes a file, and makes its directory if need be. */
export function write(path: string, code: string): void {
  const directory = path.replace(/[^/\\]*$/, "");
  try {
    try {
      Deno.writeTextFileSync(path, code);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound) || !directory) throw error;
      Deno.mkdirSync(directory, { recursive: true });
      Deno.writeTextFileSync(path, code);
    }
  } catch (error) {
    throw new CommandError(`Cannot write ${path}: ${(error as Error).message}`);
  }
}

function writeAll(
  stream: { writeSync(bytes: Uint8Array): number },
  text: string,
): void {
  let bytes = new TextEncoder().encode(text);
  while (bytes.length > 0) bytes = bytes.subarray(stream.writeSync(bytes));
}
