/** Thrown for C that has no exact translation. The message is the reason. */
export class Refusal extends Error {}

/** Gives up on the macro or function that is being translated. */
export function refuse(reason: string): never {
  throw new Refusal(reason);
}

/** What `action` gives, or its refusal. */
export function attempt<T>(action: () => T): T | Refusal {
  try {
    return action();
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
