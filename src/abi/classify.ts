/** Picks the calling convention of a platform. */

import { assignAapcs } from "./aapcs.ts";
import type { Assignment } from "./assignment.ts";
import type { Platform } from "./platform.ts";
import type { Shape } from "./shape.ts";
import { assignSysV } from "./sysv.ts";

export type { Assignment, Passing, Piece } from "./assignment.ts";

/**
 * Says where the arguments and the result (null for `void`) of a call travel.
 * On Linux, variadic extras are ordinary parameters, once promoted.
 *
 * @throws {TypeError} For x86-64 Windows, which only the portable path serves.
 */
export function assignCall(
  platform: Platform,
  parameters: readonly Shape[],
  result: Shape | null,
): Assignment {
  if (platform.arch === "aarch64") {
    return assignAapcs(parameters, result, platform.os === "darwin");
  }
  if (platform.os === "windows") {
    throw new TypeError(
      "Cannot assign registers for x86-64 Windows: only System V and AAPCS64 are classified",
    );
  }
  return assignSysV(parameters, result);
}
