// The rows, each with a model in plain JS that says what its steps must return.
import {
  makePoints,
  makeTexts,
  multiply,
  PARTICLE_COUNT,
  readText,
  type Step,
  stringEntries,
  TEXT,
} from "./inputs.ts";
import { SQLITE_ROWS } from "./jobs.ts";
import { treeEntries } from "./tree.ts";

/** A line of the table. */
export interface Row {
  /** Its name on the command line and in each contestant. */
  readonly id: string;
  readonly title: string;
  /** A step is one call, a pass over memory, a whole job or a whole process. */
  readonly kind: "call" | "pass" | "job" | "process";
  /** Makes the step that every contestant's must equal. */
  readonly model: () => Step;
}

function total(count: number, term: (i: number) => number): Step {
  let sum = 0;
  for (let i = 0; i < count; i++) sum = (sum + term(i)) | 0;
  return () => sum;
}

const strings = stringEntries((texts) => {
  const encoded = texts.map((text) => new TextEncoder().encode(text));
  return (i) => {
    const bytes = encoded[i & 255];
    return bytes.length + bytes[(i >> 8) % bytes.length];
  };
}, (kind) => {
  const texts = makeTexts(kind);
  return (i) => readText(texts[i & 255], i);
});

function call(id: string, title: string, step?: Step): Row {
  return { id, title, kind: "call", model: () => step ?? strings[id]!() };
}

const points = makePoints();
const arraySum: Step = (i) => (i & 0xffff) + 120 * (i & 15);

/** Every row, in the table's order. */
export const ROWS: readonly Row[] = [
  call("scalar", "Scalar", (i) => i + (i >> 3)),
  call("out", "Out-parameter", (i) => 3 * (i & 0xffff)),
  call("array-kept", "Array, kept for C", arraySum),
  call("array-typed", "Array, any typed array", arraySum),
  call("string-in-12", "String in, 12 bytes"),
  call("string-in-1k", "String in, 1 KB"),
  call("string-in-unicode", "String in, not ASCII"),
  call("string-out-12", "String out, 12 bytes"),
  call("string-out-1k", "String out, 1 KB"),
  call("string-out-unicode", "String out, not ASCII"),
  call("struct-in-view", "Struct in, view", (i) => (i & 0xffff) + 1),
  call(
    "struct-in-object",
    "Struct in, plain object",
    (i) => points[i & 255].x + 2 * points[i & 255].y,
  ),
  call("struct-out-16", "Struct out, 16 bytes", (i) => 6 * (i & 0xffff) + 2),
  call("struct-out-24", "Struct out, 24 bytes", (i) => 14 * (i & 0xffff) + 3),
  call("pointer", "Returned pointer", (i) => 11 * (i & 1023) + 1),
  call("function-pointer", "Function pointer", (i) => i - (i >> 3)),
  call("callback", "Callback", (i) => multiply(i, i >> 3) + 1),
  {
    id: "field-sum",
    title: "Field of a million structs",
    kind: "pass",
    model: () => total(PARTICLE_COUNT, (i) => i % 1000),
  },
  {
    id: "sqlite",
    title: "SQLite, 100,000 rows",
    kind: "job",
    model(): Step {
      const names = makeTexts(TEXT.short);
      return total(SQLITE_ROWS, (i) => 3 * i + readText(names[i & 255], i));
    },
  },
  {
    id: "walk",
    title: "Walk 5,110 entries",
    kind: "job",
    model(): Step {
      const entries = [...treeEntries()];
      return total(entries.length, (i) => {
        const [path, size = 0] = entries[i];
        return path.split("/").at(-1)!.length + size;
      });
    },
  },
  {
    id: "cold",
    title: "Cold script to first call",
    kind: "process",
    model: () => () => 42,
  },
];
