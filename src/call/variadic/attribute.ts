/**
 * Tells from a C declaration whether a variadic function takes a printf format.
 *
 * @module
 */

import { PRINTF_FAMILY } from "../guesses.ts";

const FORMAT_ATTRIBUTE =
  /\b(?:__)?format(?:__)?\s*\(\s*(?:__)?(?:gnu_|ms_)?printf0?(?:__)?\s*,\s*(\d+)\s*,\s*(\d+)\s*\)/g;

/**
 * Whether the last of `fixedCount` parameters, which is known to be text, is a printf
 * format. Either `declaration` has the `format` attribute, or `name` is one of libc's.
 */
export function takesPrintfFormat(
  name: string,
  declaration: string,
  fixedCount: number,
): boolean {
  return (PRINTF_FAMILY as readonly string[]).includes(name) ||
    [...declaration.matchAll(FORMAT_ATTRIBUTE)].some((
      [, format, firstExtra],
    ) => +format === fixedCount && +firstExtra === fixedCount + 1);
}
