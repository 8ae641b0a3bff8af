// The results as text, and their place in the docs.
import { cpus } from "node:os";
import { capture, fromRoot } from "../../scripts/project.ts";
import { CONTESTANTS } from "./contestants.ts";
import type { Effort, Results } from "./measure.ts";
import { judgeTargets } from "./targets.ts";
import { VERSIONS } from "./workspace.ts";

const PAGE = fromRoot("docs/benchmarks.md");
const START = "<!-- peers:start -->";
const END = "<!-- peers:end -->";

/** A time with its unit: nanoseconds for calls, and else milliseconds. */
export function formatTime(nanoseconds: number | undefined): string {
  if (nanoseconds === undefined) return "n/a";
  const [value, unit] = nanoseconds < 1e5
    ? [nanoseconds, "ns"]
    : [nanoseconds / 1e6, "ms"];
  const digits = value < 1 ? 2 : value < 100 ? 1 : 0;
  return `${value.toFixed(digits)} ${unit}`;
}

function markdownTable([head, ...body]: string[][]): string {
  const rule = head.map((_, column) => column === 0 ? "---" : "---:");
  return [head, rule, ...body].map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

/** The rows on which Holdfast takes over a tenth longer than a peer. */
function listLosses(results: Results): string[] {
  return CONTESTANTS.filter(({ id }) => id !== "c").flatMap(({ id, title }) => {
    const losses = [...results].flatMap(([row, times]) => {
      const ratio = times.holdfast! / times[id]!;
      return ratio > 1.1 ? [`${row.title} (${ratio.toFixed(1)}x)`] : [];
    });
    return losses.length > 0 ? [`- **${title}:** ${losses.join("; ")}.`] : [];
  });
}

function describeRun({ processes, rounds }: Effort): string {
  const gcc = capture(["gcc", "-dumpfullversion"]).trim();
  return `Medians of ${processes * rounds} samples, ${rounds} a ` +
    `process, on ${cpus()[0].model.trim()} (${cpus().length} cores, ` +
    `${Deno.build.arch} Linux), with Deno ${Deno.version.deno}, Koffi ` +
    `${VERSIONS.koffi}, Node ${VERSIONS.node}, Bun ${VERSIONS.bun} and gcc ` +
    `${gcc}. Less is better.`;
}

/** Replaces what stands between the markers in docs/benchmarks.md. */
export function writePage(results: Results, effort: Effort): void {
  const times = [...results].map(([row, times]) => [
    row.title,
    ...CONTESTANTS.map(({ id }) => formatTime(times[id]).replace(" ", "\xa0")),
  ]);
  const verdicts = judgeTargets(results).map(({ target, met, figure }) =>
    `- **${met ? "Met" : "Missed"}.** ${target}: ${figure}.`
  );
  const blocks = [
    describeRun(effort),
    markdownTable(
      [["", ...CONTESTANTS.map(({ title }) => title)], ...times],
    ),
    "The targets, each with its worst row or with every row that misses:",
    verdicts.join("\n"),
    "Holdfast takes over a tenth longer than these peers on these rows:",
    listLosses(results).join("\n") || "None.",
  ];

  const page = Deno.readTextFileSync(PAGE);
  const [start, end] = [page.indexOf(START), page.indexOf(END)];
  if (start < 0 || end < start) {
    throw new Error(`Cannot update ${PAGE}: it needs ${START} and ${END}`);
  }
  Deno.writeTextFileSync(
    PAGE,
    [page.slice(0, start) + START, ...blocks, page.slice(end)].join("\n\n"),
  );
  capture([Deno.execPath(), "fmt", PAGE]);
}
