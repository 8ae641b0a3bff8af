import type { BlockLifetime } from "../memory/block.ts";

/** The things that a program is expected to dispose. */
export type DisposableKind = "stored callback" | "arena" | "owning pointer";

/** Where `@holdfast/ffi/debug` learns what has not been disposed. */
export const lifetimeHooks: {
  began?(lifetime: BlockLifetime, kind: DisposableKind): void;
  ended?(lifetime: BlockLifetime): void;
} = {};

/** Runs `make`, whose result we never dispose, so that this is not reported as a leak. */
export function keptForGood<T>(make: () => T): T {
  const { began } = lifetimeHooks;
  if (began === undefined) return make();
  lifetimeHooks.began = undefined;
  try {
    return make();
  } finally {
    lifetimeHooks.began = began;
  }
}
