/**
 * A new descriptor means new generated code, so one that is written inside a loop
 * must be the same each time round.
 *
 * @module
 */

/** `make`, remembering what it gave for each descriptor. Anything else goes through. */
export function perType<Made>(
  make: (type: unknown) => Made,
): (type: unknown) => Made {
  const made = new WeakMap<object, Made>();
  return (type) => {
    let result = made.get(type as object);
    if (result !== undefined) return result;
    result = make(type);
    if (typeof type === "object") made.set(type!, result);
    return result;
  };
}

/** Lengths that change with every call must not pile up. */
const MOST_LENGTHS = 256;

/** `make`, remembering what it gave for recent lengths. */
export function perLength<Made>(
  make: (length: unknown) => Made,
): (length: unknown) => Made {
  const made = new Map<unknown, Made>();
  return (length) => {
    let result = made.get(length);
    if (result !== undefined) return result;
    if (made.size > MOST_LENGTHS) made.clear();
    made.set(length, result = make(length));
    return result;
  };
}
