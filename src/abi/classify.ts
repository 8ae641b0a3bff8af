/** Picks the calling convention of a platform. */

import { assignAapcs } from "./aapcs.ts";
import type { Assignment } from "./assignment.ts";
import type { Platform } from "./platform.ts";
import type { Shape } from "./shape.ts";
import { assignSysV } from "./sysv.ts";
import { assignWin64 } from "./win64.ts";

export type { Assignment, Passing, Piece } from "./assignment.ts";

/**
 * Says where the arguments and the result (null for `void`) of a call travel.
 * For a variadic function, `fixedCount` parameters come before the promoted extras.
 *
 * @throws {TypeError} For a variadic function on AArch64 Windows, which only the portable path serves.
 */
export function assignCall(
  platform: Platform,
  parameters: readonly Shape[],
  result: Shape | null,
  fixedCount?: number,
): Assignment {
  const { os, arch } = platform, variadic = fixedCount !== undefined;
  if (arch === "x86_64") {
    return os === "windows"
      ? assignWin64(parameters, result, variadic)
      : assignSysV(parameters, result);
  }
  if (os === "windows" && variadic) {
    throw new TypeError(
      "Cannot assign registers to a variadic function on AArch64 Windows",
    );
  }
  return assignAapcs(parameters, result, os === "darwin", fixedCount);
}
