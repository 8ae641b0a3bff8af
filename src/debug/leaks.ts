/**
 * Reports what was never disposed, when the script ends.
 *
 * @module
 */

import { type DisposableKind, lifetimeHooks } from "../lifetime/hooks.ts";
import type { BlockLifetime } from "../memory/block.ts";
import { counted, warn } from "./output.ts";
import { Guess } from "./sampled_places.ts";
import { Place } from "./stack.ts";

/** An owner that is collected is released, so it leaves this as a disposed one does. */
const undisposed = new Map<
  BlockLifetime,
  { kind: DisposableKind; place: Place | Guess }
>();

/** While this many are undisposed, the places of further ones are only sampled. */
const MOST_PLACES = 4096;
const guess = new Guess();

/** Starts to keep track of stored callbacks, arenas and owning pointers. */
export function watchLeaks(): void {
  lifetimeHooks.began = (lifetime, kind): void => {
    const place = undisposed.size < MOST_PLACES ? new Place() : guess.include();
    undisposed.set(lifetime, { kind, place });
  };
  lifetimeHooks.ended = (lifetime): void => {
    undisposed.get(lifetime)?.place.forget();
    undisposed.delete(lifetime);
  };
  addEventListener("unload", reportLeaks);
  // The program's own listeners may dispose things, so ours moves behind them.
  addEventListener("beforeunload", () => {
    removeEventListener("unload", reportLeaks);
    addEventListener("unload", reportLeaks);
  });
}

function reportLeaks(): void {
  if (undisposed.size === 0) return;
  const groups = Map.groupBy(
    undisposed.values(),
    ({ kind, place }) => `${kind} ${place}`,
  );
  warn({
    headline: `The script ended with ${
      counted(undisposed.size, "resource")
    } that it never disposed.`,
    details: [...groups.values()].sort((a, b) => b.length - a.length).map((
      group,
    ) => `${counted(group.length, group[0].kind)} made at ${group[0].place}`),
    remedy:
      "Declare each with `using`, or call its [Symbol.dispose]() when C is done with it.",
  });
}
