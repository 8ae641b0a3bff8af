/** A failure that is shown as its message alone, with exit code 1. */
export class CommandError extends Error {}

/** A command line that makes no sense, with exit code 2. */
export class UsageError extends CommandError {}

/** The library's remedies that only a program can follow, and the shell's. */
const REMEDIES = [
  ["add it to the `types` option", "write the type that it stands for"],
  [", or give its layout in the `types` option", ""],
  [" or searchPaths", ""],
  [", or mark it optional", ""],
];

/** Runs a step whose errors are the user's to mend, and rethrows them as `Kind`. */
export function reportAs<T>(Kind: typeof CommandError, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Error) || error instanceof CommandError) throw error;
    const message = REMEDIES.reduce(
      (text, [remedy, instead]) => text.replace(remedy, instead),
      error.message,
    );
    throw new Kind(message, { cause: error });
  }
}
