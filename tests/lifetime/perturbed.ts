// Runs cases in a child process in which freed memory is overwritten at once.
import { assert } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";
import { V8_FLAGS } from "../support/v8.ts";

type Body = () => unknown;
type Cases = (it: (name: string, body: Body) => void) => void;

const FROM = "--cases-from";
const PASSED = "passed";

/** Makes a child overwrite memory as soon as it is freed. */
export const PERTURBING = {
  MALLOC_PERTURB_: "165",
  // glibc does not overwrite the small chunks that go to a thread's cache.
  GLIBC_TUNABLES: "glibc.malloc.tcache_count=0",
  // Otherwise another thread frees dead buffers, some time later.
  DENO_V8_FLAGS: `${V8_FLAGS.split("=")[1]},--single-threaded-gc`,
};

/** Registers `cases`. The test file at `url` is loaded again as the child. */
export function perturbed(url: string, title: string, cases: Cases): void {
  const list: { name: string; body: Body }[] = [];
  cases((name, body) => list.push({ name, body }));
  if (Deno.args[0] === FROM) {
    return void runHere(list.slice(Number(Deno.args[1])));
  }
  describe(`${title}, with freed memory overwritten`, () => {
    const verdicts: string[] = [];
    list.forEach(({ name }, i) => {
      it(name, async () => {
        while (verdicts.length <= i) {
          verdicts.push(...await runChild(url, verdicts.length, list.length));
        }
        assert(verdicts[i] === PASSED, verdicts[i]);
      });
    });
  });
}

/** The verdicts from case `first` on. A crash is the last of them. */
async function runChild(url: string, first: number, count: number) {
  const { code, signal, stdout, stderr } = await runScript(new URL(url), {
    flags: ["--allow-all"],
    args: [FROM, `${first}`],
    env: PERTURBING,
    timeout: 600_000,
  });
  const verdicts: string[] = stdout.split("\n").filter((line) => line !== "")
    .map((line) => JSON.parse(line));
  if (code === 0 && first + verdicts.length === count) return verdicts;
  const crash = `ended with ${signal ?? code}: ${stderr}`;
  return [...verdicts.slice(0, count - first - 1), crash];
}

async function runHere(list: { body: Body }[]): Promise<void> {
  // The test file has yet to finish loading.
  await Promise.resolve();
  for (const { body } of list) {
    try {
      await body();
      console.log(JSON.stringify(PASSED));
    } catch (error) {
      const { stack, cause } = error as Error;
      const text = `${stack}\n${(cause as Error | undefined)?.stack ?? ""}`;
      console.log(JSON.stringify(text.replace(/(.)\1{40,}/g, "$1$1$1...")));
    }
  }
}

/** `cases` once for each calling path. */
export function onBothPaths(
  cases: (it: Parameters<Cases>[0], portable: boolean) => void,
): Cases {
  return (it) => {
    for (const portable of [false, true]) {
      cases(
        (name, body) => it(`${name}, portable: ${portable}`, body),
        portable,
      );
    }
  };
}
