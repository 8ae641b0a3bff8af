import { type CheckedSignature, withExtras } from "./signature.ts";
import type { Wrapper } from "./wrapper.ts";

/** The wrappers made so far, by their extra types. */
interface Variants {
  wrapper?: Wrapper;
  readonly byType: Map<unknown, Variants>;
}

/** Gives `fixed`, the wrapper of a variadic function, its `with` method. */
export function addWith(
  fixed: Wrapper,
  signature: CheckedSignature,
  make: (signature: CheckedSignature) => Wrapper,
): Wrapper {
  if (signature.fixedCount === undefined) return fixed;
  const root: Variants = { wrapper: fixed, byType: new Map() };
  const withTypes = (...extras: unknown[]): Wrapper => {
    let variants = root;
    for (const extra of extras) {
      let next = variants.byType.get(extra);
      if (next === undefined) {
        // Descriptors made anew for each call must not pile up.
        if (variants.byType.size >= MOST_TYPES) variants.byType.clear();
        variants.byType.set(extra, next = { byType: new Map() });
      }
      variants = next;
    }
    return variants.wrapper ??= make(
      withExtras(signature, extras, `declare the extras of ${fixed.name}`),
    );
  };
  return Object.defineProperty(fixed, "with", { value: withTypes });
}

const MOST_TYPES = 64;
