import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import { MAIN_FILE, type Source } from "./source.ts";

/** A C expression to compile after the header. */
export interface Probe {
  readonly expression: string;
  /** Compile it only if this macro is still defined at the end of the header. */
  readonly ifDefined?: string;
}

/** A variable initialised with the expression, or why there is none. */
export type ProbeResult = Cursor | "invalid" | "undefined";

/** A value built from these would differ from one run to the next. */
export const UNSTABLE_MACROS: readonly string[] = [
  "__DATE__",
  "__TIME__",
  "__TIMESTAMP__",
  "__FILE__",
  "__FILE_NAME__",
  "__BASE_FILE__",
  "__LINE__",
  "__COUNTER__",
  "__INCLUDE_LEVEL__",
  "__func__",
  "__FUNCTION__",
  "__PRETTY_FUNCTION__",
];

const PRELUDE = UNSTABLE_MACROS.map((name) =>
  `#undef ${name}\n#define ${name} holdfast_unstable\n`
).join("");
const LINES_PER_PROBE = 5;

/** Compiles each probe. The cursors are valid until `units` is disposed. */
export function runProbes(
  source: Source,
  probes: readonly Probe[],
  units: DisposableStack,
): ProbeResult[] {
  const firstLine = source.firstLine + UNSTABLE_MACROS.length * 2;
  const results: ProbeResult[] = [];
  while (results.length < probes.length) {
    const batch = probes.slice(results.length);
    const unit = units.use(
      source.parseWith(PRELUDE + batch.map(code).join("")),
    );
    const variables = new Map(
      unit.root.children(CursorKind.variable)
        .map((cursor) => [cursor.spelling, cursor]),
    );
    const failed = new Set(
      unit.errors().filter(({ file }) => file?.name === MAIN_FILE)
        .map(({ line }) => Math.floor((line - firstLine) / LINES_PER_PROBE)),
    );
    for (let i = 0; i < batch.length; i++) {
      // An unbalanced bracket swallows what follows, so the rest starts afresh.
      const derailed = !variables.has(`holdfast_end_${i}`);
      results.push(
        derailed || failed.has(i)
          ? "invalid"
          : variables.get(`holdfast_value_${i}`) ?? "undefined",
      );
      if (derailed) break;
    }
  }
  return results;
}

function code({ expression, ifDefined }: Probe, i: number): string {
  // Only an expression is valid both with parentheses and without: not `1, 2` or `0; f()`.
  return `${ifDefined === undefined ? "#if 1" : `#ifdef ${ifDefined}`}
typedef __typeof__((${expression})) holdfast_type_${i};
static __auto_type holdfast_value_${i} = ${expression};
#endif
; int holdfast_end_${i};
`;
}
