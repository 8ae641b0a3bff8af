// The results as text, and their place in the docs.
import { capture } from "../../scripts/project.ts";
import {
  describeMachine,
  formatTime,
  markdownTable,
  writeSection,
} from "../page.ts";
import { CONTESTANTS } from "./contestants.ts";
import type { Effort, Results } from "./measure.ts";
import { VERSIONS } from "./workspace.ts";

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
    `process, on ${describeMachine()}, with Deno ${Deno.version.deno}, Koffi ` +
    `${VERSIONS.koffi}, Node ${VERSIONS.node}, Bun ${VERSIONS.bun} and gcc ` +
    `${gcc}. Less is better.`;
}

/** Replaces what stands between the markers in docs/benchmarks.md. */
export function writePage(results: Results, effort: Effort): void {
  const times = [...results].map(([row, times]) => [
    row.title,
    ...CONTESTANTS.map(({ id }) => formatTime(times[id]).replace(" ", "\xa0")),
  ]);
  const blocks = [
    describeRun(effort),
    markdownTable(
      [["", ...CONTESTANTS.map(({ title }) => title)], ...times],
    ),
    "Holdfast takes over a tenth longer than these peers on these rows:",
    listLosses(results).join("\n") || "None.",
  ];

  writeSection("peers", blocks);
}
