/**
 * Reads a printf format, as ISO C and POSIX define it, for the extras that it needs.
 *
 * @module
 */

import { host } from "../../abi/platform.ts";
import { show, type Site } from "../../errors/site.ts";
import type { Type } from "../../types/model.ts";
import { convertedType, INT, passesAlike, POINTER } from "./extra_types.ts";

/** One extra that a format reads. */
export interface Wanted {
  readonly type: Type;
  /** The conversion as it is written, such as `%5d`. */
  readonly conversion: string;
}

/** What a format says about the extras. */
export interface Format {
  /** By position. It has gaps only if the format is not `complete`. */
  readonly wanted: readonly (Wanted | undefined)[];
  /** False if reading stopped at a conversion that the standards lack. */
  readonly complete: boolean;
}

/** The parts are: position, flags, width, precision, size and letter. */
const CONVERSION =
  /%(?:([1-9]\d*)\$)?[-+ #0']*(\*(?:[1-9]\d*\$)?|\d*)(\.(?:\*(?:[1-9]\d*\$)?|\d*))?(hh|ll|wf?\d+|[hljztL]?)(.?)/gs;

/** glibc's `NL_ARGMAX`, which is the largest of any C library. */
const LAST_POSITION = 4096;

/** Reads `text`. `wide` is set for the formats of `wprintf` and its like. */
export function parseFormat(text: string, wide: boolean, site: Site): Format {
  const wanted: (Wanted | undefined)[] = [];
  let numbered: boolean | undefined;

  const fail = (problem: string): never => {
    throw new TypeError(site.message(`is ${show(text)}, which ${problem}`));
  };

  const want = (position: string, type: Type, conversion: string): void => {
    if ((numbered ??= position !== "") !== (position !== "")) {
      fail("mixes numbered extras with others; write n$ for all or for none");
    }
    const index = numbered ? parseInt(position) - 1 : wanted.length;
    if (index >= LAST_POSITION) fail(`reads over ${LAST_POSITION} extras`);
    const earlier = wanted[index];
    if (earlier !== undefined && !passesAlike(earlier.type, type)) {
      fail(
        `reads one extra as both ${earlier.conversion} and ${conversion}; pass it twice`,
      );
    }
    // `%p` takes any pointer, so another conversion of the same extra is stricter.
    if (earlier === undefined || earlier.type === POINTER) {
      wanted[index] = { type, conversion };
    }
  };

  for (const match of text.matchAll(CONVERSION)) {
    const [conversion, position = "", width, precision, size, letter] = match;
    if (conversion === "%%") continue;
    // `%m` prints the message for errno, and reads no extra.
    const type = size + letter === "m" ? null : convertedType(
      standardSpelling(size + letter, wide),
      precision !== undefined,
    );
    if (type === undefined) return { wanted, complete: false };
    if (width.startsWith("*")) want(width.slice(1), INT, conversion);
    if (precision?.startsWith(".*")) want(precision.slice(2), INT, conversion);
    if (type !== null) want(position, type, conversion);
  }

  const gap = wanted.findIndex((extra) => extra === undefined);
  if (gap >= 0) {
    fail(
      `skips %${gap + 1}$, so C cannot find the later extras; renumber them`,
    );
  }
  return { wanted, complete: true };
}

/** In a wide format on Windows, `%s` and `%c` are the wide ones. */
const WINDOWS_WIDE: ReadonlyMap<string, string> = new Map(
  Object.entries({ s: "ls", c: "lc", S: "s", C: "c", hs: "s", hc: "c" }),
);

function standardSpelling(ending: string, wide: boolean): string {
  return wide && host.wcharSize === 2 && WINDOWS_WIDE.get(ending) || ending;
}
