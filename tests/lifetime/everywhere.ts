// Runs one list of cases on both calling paths, here and in a Worker.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

type Cases = (
  it: (name: string, body: () => unknown) => void,
  portable: boolean,
) => void;

/** Registers `cases`. The test file at `url` is loaded again as the Worker. */
export function everywhere(url: string, title: string, cases: Cases): void {
  if ("WorkerGlobalScope" in globalThis) return void runInWorker(cases);
  for (const portable of [false, true]) {
    describe(`${title}, portable: ${portable}`, () =>
      cases((name, body) => it(name, async () => void await body()), portable));
  }
  describe(`${title}, in a Worker`, () => {
    it("behave the same", async () => {
      let count = 0;
      for (const portable of [false, true]) cases(() => count++, portable);
      // Under `deno test` a Worker would be type-checked again.
      const { code, stdout, stderr } = await runScript(
        `const worker = new Worker(Deno.args[0], { type: "module" });
         worker.onmessage = ({ data }) => {
           console.log(JSON.stringify(data));
           worker.terminate();
         };`,
        { flags: ["--allow-all"], args: [url] },
      );
      assertEquals([code, stderr], [0, ""]);
      assertEquals(JSON.parse(stdout), { passed: count, failures: [] });
    });
  });
}

async function runInWorker(cases: Cases): Promise<void> {
  // The test file has yet to finish loading.
  await Promise.resolve();
  const report = { passed: 0, failures: [] as string[] };
  for (const portable of [false, true]) {
    const list: [string, () => unknown][] = [];
    cases((name, body) => list.push([name, body]), portable);
    for (const [name, body] of list) {
      try {
        await body();
        report.passed++;
      } catch (error) {
        report.failures.push(`${name}, portable: ${portable}: ${error}`);
      }
    }
  }
  (globalThis as unknown as Worker).postMessage(report);
}
