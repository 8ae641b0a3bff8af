/** What a report says about one mistake. */
export interface Explanation {
  /** One sentence on what happened. */
  headline: string;
  details: string[];
  remedy: string;
}

const encoder = new TextEncoder();

/** Writes lines to standard error at once, whatever the program has done to `console`. */
export function print(...lines: string[]): void {
  let bytes = encoder.encode(`${lines.join("\n")}\n`);
  try {
    while (bytes.length > 0) {
      bytes = bytes.subarray(Deno.stderr.writeSync(bytes));
    }
  } catch {
    // Standard error is closed, which must not change what the program does.
  }
}

/** The text of a report. */
export function format({ headline, details, remedy }: Explanation): string {
  return [headline, "", ...details.map((line) => `  ${line}`), "", remedy].join(
    "\n",
  );
}

/** Prints a report on something that the program survives. */
export function warn(explanation: Explanation): void {
  print(`Holdfast: ${format(explanation)}`);
}

/** Such as `1 byte` or `2 bytes`. */
export function counted(count: number | bigint, noun: string): string {
  return `${count} ${noun}${Number(count) === 1 ? "" : "s"}`;
}
