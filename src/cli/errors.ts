/** A failure that is shown as its message alone, with exit code 1. */
export class CommandError extends Error {}

/** A command line that makes no sense, with exit code 2. */
export class UsageError extends CommandError {}

/** Runs a step whose errors are the user's to mend, and rethrows them as `Kind`. */
export function reportAs<T>(Kind: typeof CommandError, step: () => T): T {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof Error) || error instanceof CommandError) throw error;
    throw new Kind(error.message, { cause: error });
  }
}
