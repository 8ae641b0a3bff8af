// Writes generated figures into docs/benchmarks.md.
import { cpus } from "node:os";
import { capture, fromRoot } from "../scripts/project.ts";

const PAGE = fromRoot("docs/benchmarks.md");

/** A time with its unit: nanoseconds for calls, and else milliseconds. */
export function formatTime(nanoseconds: number | undefined): string {
  if (nanoseconds === undefined) return "n/a";
  const [value, unit] = nanoseconds < 1e5
    ? [nanoseconds, "ns"]
    : [nanoseconds / 1e6, "ms"];
  const digits = value < 1 ? 2 : value < 100 ? 1 : 0;
  return `${value.toFixed(digits)} ${unit}`;
}

/** A table whose first `labels` columns are text, and the others figures. */
export function markdownTable([head, ...body]: string[][], labels = 1): string {
  const rule = head.map((_, column): string =>
    column < labels ? "---" : "---:"
  );
  return [head, rule, ...body].map((cells): string =>
    `| ${cells.join(" | ")} |`
  )
    .join("\n");
}

/** This machine, for the line above a table. */
export function describeMachine(): string {
  return `${
    cpus()[0].model.trim()
  } (${cpus().length} cores, ${Deno.build.arch} Linux)`;
}

/** Replaces what stands between the markers of one section. */
export function writeSection(name: string, blocks: string[]): void {
  const open = `<!-- ${name}:start -->`, close = `<!-- ${name}:end -->`;
  const page = Deno.readTextFileSync(PAGE);
  const [start, end] = [page.indexOf(open), page.indexOf(close)];
  if (start < 0 || end < start) {
    throw new Error(`Cannot update ${PAGE}: it needs ${open} and ${close}`);
  }
  Deno.writeTextFileSync(
    PAGE,
    [page.slice(0, start) + open, ...blocks, page.slice(end)].join("\n\n"),
  );
  capture([Deno.execPath(), "fmt", PAGE]);
}
