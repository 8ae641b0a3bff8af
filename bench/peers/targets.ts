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
}

const isCall = (row: Row): boolean => row.kind === "call";
const speed = (ours: number, theirs: number): number => theirs / ours;
const time = (ours: number, theirs: number): number => ours / theirs;

/** A bound on Holdfast's time over a peer's, for rows whose id starts so. */
function atMost(bound: number, peer: string, ...starts: string[]): Target {
  return {
    text: `At most ${bound}x the time of ${peer} on ${starts.join(" and ")}`,
    peer,
    covers: ({ id }) => starts.some((start) => id.startsWith(start)),
    figure: time,
    meets: (ratio) => ratio <= bound,
  };
}

const TARGETS: readonly Target[] = [
  atMost(1.15, "raw", "array-typed"),
  atMost(1.15, "tuned", "string"),
  atMost(1, "koffi-deno", "string-out"),
  atMost(3, "tuned", "struct-in-object"),
  atMost(1.75, "tuned", "struct-out", "pointer"),
  atMost(1.6, "tuned", "field-sum"),
  atMost(1, "bun", "sqlite"),
  atMost(1.2, "c", "sqlite"),
  {
    text: "4.5x as fast as koffi-deno on a call, by geometric mean",
    peer: "koffi-deno",
    covers: isCall,
    figure: speed,
    meets: (ratio) => ratio >= 4.5,
    mean: true,
  },
];

function judge(target: Target, results: Results): Verdict[] {
  const { covers, meets } = target;
  const figures = [...results].flatMap(([row, times]) => {
    const [ours, theirs] = [times.holdfast, times[target.peer]];
    if (!covers(row) || ours === undefined || theirs === undefined) return [];
    return [{ name: row.title, value: target.figure(ours, theirs) }];
  });
  if (figures.length === 0) return [];
  const covered = ROWS.filter(covers).length;
  const partial = figures.length < covered;
  const show = (value: number): string => `${value.toFixed(2)}x`;

  if (target.mean) {
    const logs = figures.reduce((sum, { value }) => sum + Math.log(value), 0);
    const mean = Math.exp(logs / figures.length);
    return [
      { target: target.text, figure: show(mean), met: meets(mean), partial },
    ];
  }
  const worstFirst = figures.toSorted((a, b) => b.value - a.value);
  const misses = worstFirst.filter(({ value }) => !meets(value)).length;
  const figure = worstFirst
    .slice(0, Math.max(misses, 1))
    .map(({ name, value }) => `${show(value)} (${name})`).join("; ");
  return [{ target: target.text, figure, met: misses === 0, partial }];
}

/** The verdict on each target for which something was measured. */
export function judgeTargets(results: Results): Verdict[] {
  return TARGETS.flatMap((target) => judge(target, results));
}
