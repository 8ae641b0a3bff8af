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
  writeTogether([[path, code]]);
}

/**
 * Writes files that belong together. All are drafted before any is replaced, and a
 * failure leaves each as it was.
 */
export function writeTogether(
  files: readonly (readonly [path: string, text: string])[],
): void {
  // An interruption now would leave drafts behind, and the command is about to end.
  const ignore = (): void => {};
  const replacements = files.map(([path, text]) => new Replacement(path, text));
  const hasDrafts = replacements.some(({ hasDraft }) => hasDraft);
  if (hasDrafts) Deno.addSignalListener("SIGINT", ignore);
  let current = replacements[0];
  try {
    for (current of replacements) current.prepare();
    for (current of replacements) {
      current.commit(current !== replacements.at(-1));
    }
  } catch (error) {
    for (const replacement of replacements) replacement.abandon();
    throw new CommandError(
      `Cannot write ${current.given}: ${(error as Error).message}`,
    );
  } finally {
    if (hasDrafts) Deno.removeSignalListener("SIGINT", ignore);
  }
}

/** The new text of one file, which is written beside it and then renamed. */
class Replacement {
  /** A device, or a file with no permission for its neighbours, is written directly. */
  readonly hasDraft: boolean;
  readonly #path: string;
  readonly #draft: string;
  readonly #earlier: Deno.FileInfo | undefined;
  #isNew = false;
  #undo: (() => void) | undefined;

  constructor(readonly given: string, readonly text: string) {
    this.#path = given;
    try {
      this.#earlier = Deno.statSync(given);
      // A link stays a link.
      this.#path = Deno.realPathSync(given);
    } catch (error) {
      // Otherwise it may be a file that can only be written.
      this.#isNew = error instanceof Deno.errors.NotFound;
    }
    const path = this.#draft = `${this.#path}.${Deno.pid}.tmp`;
    const { state } = Deno.permissions.querySync({ name: "write", path });
    this.hasDraft = state === "granted" && this.#earlier?.isFile !== false;
  }

  prepare(): void {
    if (this.hasDraft) this.#writeTo(this.#draft);
  }

  /** @param mayUndo Another file comes after it, and may fail. */
  commit(mayUndo: boolean): void {
    const path = this.#path;
    const before = mayUndo && this.#earlier?.isFile && Deno.readFileSync(path);
    if (this.hasDraft) Deno.renameSync(this.#draft, path);
    else this.#writeTo(this.given);
    if (before) this.#undo = (): void => Deno.writeFileSync(path, before);
    else if (this.#isNew) this.#undo = (): void => Deno.removeSync(path);
  }

  abandon(): void {
    try {
      if (this.#undo) this.#undo();
      else if (this.hasDraft) Deno.removeSync(this.#draft);
    } catch {
      // The draft was never made. The error that led here is the one to report.
    }
  }

  #writeTo(path: string): void {
    const options = { mode: this.hasDraft && this.#earlier?.mode || undefined };
    const directory = path.replace(/[^/\\]*$/, "");
    try {
      Deno.writeTextFileSync(path, this.text, options);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound) || !directory) throw error;
      Deno.mkdirSync(directory, { recursive: true });
      Deno.writeTextFileSync(path, this.text, options);
    }
  }
}

function writeAll(
  stream: { writeSync(bytes: Uint8Array): number },
  text: string,
): void {
  let bytes = new TextEncoder().encode(text);
  while (bytes.length > 0) bytes = bytes.subarray(stream.writeSync(bytes));
}
