import type { Bindings } from "../bindgen/mod.ts";
import { printError } from "./output.ts";

/** Include guards and the like, which nobody misses. */
const NOTHING_TO_BIND = "macro with no value";
const MOST_NOTES = 3;
const CLEAR_LINE = "\r\x1b[K";

/** What bindgen says of a module: a few lines of counts, or with `verbose` every name. */
export function report(
  { counts, omissions, notes }: Bindings,
  verbose: boolean,
): string {
  const totals = Object.entries(counts)
    .map(([noun, count]) => counted(count, noun));
  const bound = `Bound ${new Intl.ListFormat("en-GB").format(totals)}.`;
  const remarks = notes.map((note) => `Note: ${note}.`);
  if (verbose) {
    const lists = Array.from(
      omissions,
      ([reason, names]) => `Not bound as declared: ${reason}\n${wrap(names)}`,
    );
    return `${[...lists, ...remarks, bound].join("\n")}\n`;
  }
  const missing = new Set(
    Array.from(omissions).flatMap(([reason, names]) =>
      reason === NOTHING_TO_BIND ? [] : names
    ),
  ).size;
  const hidden = Math.max(notes.length - MOST_NOTES, 0);
  const lines = [bound, ...remarks.slice(0, MOST_NOTES)];
  if (hidden > 0) {
    lines.push(`--verbose shows ${counted(hidden, "more note")}.`);
  }
  if (missing > 0) {
    lines.push(
      `Not bound, or only in part: ${
        counted(missing, "name")
      }. --verbose lists them with their reasons.`,
    );
  }
  return `${lines.join("\n")}\n`;
}

/** One line of a terminal that says what is going on, and is gone at the end. */
export class Progress implements Disposable {
  readonly #shown: boolean;

  constructor(wanted: boolean) {
    this.#shown = wanted && Deno.stderr.isTerminal();
  }

  show(step: string): void {
    if (this.#shown) printError(`${CLEAR_LINE}${step}...`);
  }

  [Symbol.dispose](): void {
    if (this.#shown) printError(CLEAR_LINE);
  }
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** The names, indented, on lines of about 80 columns. */
function wrap(names: readonly string[]): string {
  return names.join(", ").replace(/(.{1,77}|\S+)(?: |$)/g, "  $1\n").trimEnd();
}
