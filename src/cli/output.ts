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
      replace(path, code);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound) || !directory) throw error;
      Deno.mkdirSync(directory, { recursive: true });
      replace(path, code);
    }
  } catch (error) {
    throw new CommandError(`Cannot write ${path}: ${(error as Error).message}`);
  }
}

/** Writes beside the file and then renames, so that a failure leaves the file as it was. */
function replace(given: string, text: string): void {
  let path = given, earlier: Deno.FileInfo | undefined;
  try {
    earlier = Deno.statSync(given);
    // A link stays a link.
    path = Deno.realPathSync(given);
  } catch {
    // It is a new file, or one that may only be written.
  }
  const draft = `${path}.${Deno.pid}.tmp`;
  const { state } = Deno.permissions.querySync({ name: "write", path: draft });
  if (state !== "granted" || earlier?.isFile === false) {
    return Deno.writeTextFileSync(given, text);
  }
  // An interruption now would leave the draft behind, and the command is about to end.
  const ignore = (): void => {};
  Deno.addSignalListener("SIGINT", ignore);
  try {
    Deno.writeTextFileSync(draft, text, { mode: earlier?.mode ?? undefined });
    Deno.renameSync(draft, path);
  } catch (error) {
    try {
      Deno.removeSync(draft);
    } catch {
      // It was never made.
    }
    throw error;
  } finally {
    Deno.removeSignalListener("SIGINT", ignore);
  }
}

function writeAll(
  stream: { writeSync(bytes: Uint8Array): number },
  text: string,
): void {
  let bytes = new TextEncoder().encode(text);
  while (bytes.length > 0) bytes = bytes.subarray(stream.writeSync(bytes));
}
