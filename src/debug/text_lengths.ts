/**
 * Warns when C is told a string's `.length`, which counts UTF-16 units, but gets UTF-8.
 *
 * @module
 */

import { asLength } from "../call/lengths.ts";
import { show } from "../errors/site.ts";
import type { Type } from "../types/model.ts";
import { callObservers, type WatchedCall } from "./calls.ts";
import { warn } from "./output.ts";

const warnedPlaces = new Set<string>();
const encoder = new TextEncoder();

/** Starts to check the arguments of calls. */
export function watchTextLengths(): void {
  callObservers.push((call) => {
    const { args } = call;
    for (let i = 0; i + 1 < args.length; i++) {
      const text = args[i], next = args[i + 1];
      if (typeof text !== "string") continue;
      const length = typeof next === "bigint" ? Number(next) : next;
      if (length === text.length) checkLength(call, i, text);
    }
  });
}

function checkLength(call: WatchedCall, index: number, text: string): void {
  if (!/[\u0080-\uffff]/.test(text)) return;
  const given = call.signature.parameters.filter(({ directed }) =>
    directed?.direction !== "out"
  );
  if (asLength(given[index + 1], "length") === undefined) return;
  const { target } = given[index].type as { target?: Type };
  const isUtf8 = target !== undefined && target.size <= 1;
  const place = `${call.place}`;
  if (!isUtf8 || warnedPlaces.has(place)) return;
  warnedPlaces.add(place);
  warn({
    headline:
      `${call.name} was given a string's .length as its length in bytes, at ${place}.`,
    details: [
      `${show(text)} has a .length of ${text.length}, but is ${
        encoder.encode(text).length
      } bytes of UTF-8, so C misses its end.`,
    ],
    remedy:
      "Encode it with a TextEncoder, and pass those bytes and their length.",
  });
}
