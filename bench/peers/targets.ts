// The project's targets, judged on whatever was measured.
import type { Results } from "./measure.ts";
import { type Row, ROWS } from "./rows.ts";

/** One target and how it stands. */
export interface Verdict {
  readonly target: string;
  /** The figure that decides, with each row that misses. */
  readonly figure: string;
  readonly met: boolean;
  /** Whether some of the rows that the target covers were not run. */
  readonly partial: boolean;
}

interface Target {
  readonly text: string;
  readonly peer: string;
  readonly covers: (row: Row) => boolean;
  /** The figure for one row, from Holdfast's time and the peer's. */
  readonly figure: (ours: number, theirs: number) => number;
  readonly meets: (figure: number) => boolean;
  /** Judges the geometric mean of the rows, not each row. */
  readonly mean?: boolean;
  readonly unit?: string;
}

const isCall = (row: Row): boolean => row.kind === "call";
const isJob = (row: Row): boolean => row.kind === "job";
const speed = (ours: number, theirs: number): number => theirs / ours;
const time = (ours: number, theirs: number): number => ours / theirs;

const TARGETS: readonly Target[] = [
  {
    text: "Faster than Koffi under Deno on every per-call row",
    peer: "koffi-deno",
    covers: isCall,
    figure: speed,
    meets: (ratio) => ratio > 1,
  },
  {
    text: "5x as fast as Koffi under Deno, by geometric mean",
    peer: "koffi-deno",
    covers: isCall,
    figure: speed,
    meets: (ratio) => ratio >= 5,
    mean: true,
  },
  ...Object.entries({
    raw: "the usual raw form",
    "koffi-deno": "Koffi under Deno",
    "koffi-node": "Koffi under Node",
  }).map(([peer, name]): Target => ({
    text: `1.5x as fast as ${name} on both jobs`,
    peer,
    covers: isJob,
    figure: speed,
    meets: (ratio) => ratio >= 1.5,
  })),
  {
    text: "At most 1.25x the time of tuned Deno on every per-call row",
    peer: "tuned",
    covers: isCall,
    figure: time,
    meets: (ratio) => ratio <= 1.25,
  },
  {
    text: "At most 2x the time of Bun on strings and returned pointers",
    peer: "bun",
    covers: ({ id }) => id.startsWith("string") || id === "pointer",
    figure: time,
    meets: (ratio) => ratio <= 2,
  },
  {
    text: "Import and first call add under 15 ms to a script",
    peer: "empty",
    covers: (row) => row.kind === "process",
    figure: (ours, theirs) => (ours - theirs) / 1e6,
    meets: (milliseconds) => milliseconds < 15,
    unit: " ms",
  },
];

function judge(target: Target, results: Results): Verdict[] {
  const { covers, meets, unit = "x" } = target;
  const figures = [...results].flatMap(([row, times]) => {
    const [ours, theirs] = [times.holdfast, times[target.peer]];
    if (!covers(row) || ours === undefined || theirs === undefined) return [];
    return [{ name: row.title, value: target.figure(ours, theirs) }];
  });
  if (figures.length === 0) return [];
  const covered = ROWS.filter(covers).length;
  const partial = figures.length < covered;
  const show = (value: number): string => value.toFixed(2) + unit;

  if (target.mean) {
    const logs = figures.reduce((sum, { value }) => sum + Math.log(value), 0);
    const mean = Math.exp(logs / figures.length);
    return [
      { target: target.text, figure: show(mean), met: meets(mean), partial },
    ];
  }
  const worstFirst = figures.toSorted((a, b) =>
    target.figure === speed ? a.value - b.value : b.value - a.value
  );
  const misses = worstFirst.filter(({ value }) => !meets(value)).length;
  const figure = worstFirst
    .slice(0, covered <= 2 ? 2 : Math.max(misses, 1))
    .map(({ name, value }) => `${show(value)} (${name})`).join("; ");
  return [{ target: target.text, figure, met: misses === 0, partial }];
}

/** The verdict on each target for which something was measured. */
export function judgeTargets(results: Results): Verdict[] {
  return TARGETS.flatMap((target) => judge(target, results));
}
