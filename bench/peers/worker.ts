// Runs one row of one contestant, under Deno, Node or Bun:
//   worker.ts <module in contestants/> <row>
// It answers each count on its input with "<nanoseconds> <checksum>".
import { argv, stdin } from "node:process";
import { createInterface } from "node:readline";
import { type Entries, repeat } from "./inputs.ts";

const [module, row] = argv.slice(2);
const { entries }: { entries: Entries } = await import(
  `./contestants/${module}.ts`
);
const step = entries[row]!();

for await (const line of createInterface({ input: stdin })) {
  const start = performance.now();
  const checksum = repeat(step, Number(line));
  console.log(`${(performance.now() - start) * 1e6} ${checksum}`);
}
