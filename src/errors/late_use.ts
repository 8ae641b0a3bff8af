const lateUses = new WeakSet<object>();

/** The error for using something after its lifetime. */
export function lateUse(message: string): TypeError {
  const error = new TypeError(message);
  lateUses.add(error);
  return error;
}

/** Whether {@linkcode lateUse} made `error`. */
export function wasLateUse(error: unknown): boolean {
  return lateUses.has(error as object);
}
