/**
 * Reports a crash in C: what happened, in which call, and the likely remedy.
 *
 * @module
 */

import { print } from "../output.ts";
import { handleCrashes } from "./native.ts";
import { writeReport } from "./report.ts";

/** Reports crashes from now on, or says what this system does not allow. */
export function reportCrashes(): void {
  try {
    const lacking = handleCrashes(writeReport);
    if (lacking === undefined) return;
    print(`Holdfast: crash reports cannot show ${lacking} here.`);
  } catch (error) {
    const reason = error instanceof Error ? error.message : error;
    print(`Holdfast: crashes will not be reported here: ${reason}.`);
  }
}
