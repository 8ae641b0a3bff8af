import { evaluate } from "../codegen/evaluate.ts";

/** The oldest Deno that Holdfast runs on. */
export const OLDEST_DENO = "2.5.0";

/** Whether `version` comes before `other`. Anything after the third number is ignored. */
export function isOlder(version: string, other: string): boolean {
  const [these, those] = [version, other].map((text) => text.split("."));
  for (let i = 0; i < 3; i++) {
    const difference = parseInt(these[i]) - parseInt(those[i]);
    if (difference !== 0) return difference < 0;
  }
  return false;
}

let checked = false;

/** Throws at the start, and with the remedy, what would fail later and obscurely. */
export function checkDeno(): void {
  if (checked) return;
  if (isOlder(Deno.version.deno, OLDEST_DENO)) {
    throw new Error(
      `Cannot use Holdfast on Deno ${Deno.version.deno}: it needs ${OLDEST_DENO} or later; run \`deno upgrade\``,
    );
  }
  evaluate("", [], []);
  checked = true;
}
