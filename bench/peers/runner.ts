// One contestant on one row, in a process of its own, with every answer checked.
import { createInterface } from "node:readline";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { repeat, type Step, WORKSPACE } from "./inputs.ts";

/** Times steps. Throws if their checksum is not the model's. */
export interface Runner extends AsyncDisposable {
  /** The nanoseconds that `count` steps take together. */
  time(count: number): Promise<number>;
}

function check(command: string[], actual: string, required: number): void {
  if (actual.trim() !== String(required)) {
    throw new Error(
      `Cannot time ${command.join(" ")}: it gave ${actual}, not ${required}`,
    );
  }
}

/** Starts a worker, which then waits for counts. */
export function startWorker(
  command: string[],
  model: Step,
  cwd: string = WORKSPACE,
): Runner {
  const child = spawn(command[0], command.slice(1), {
    cwd,
    stdio: ["pipe", "pipe", "inherit"],
  });
  const closed = once(child, "close");
  // A worker that has died is reported by the answer that it does not give.
  child.stdin.on("error", () => {});
  const lines = createInterface({ input: child.stdout })
    [Symbol.asyncIterator]();
  const checksums = new Map<number, number>();
  return {
    async time(count: number): Promise<number> {
      if (!checksums.has(count)) checksums.set(count, repeat(model, count));
      child.stdin.write(`${count}\n`);
      const { value = "" } = await lines.next();
      const [nanoseconds, checksum = "no answer"] = value.split(" ");
      check(command, checksum, checksums.get(count)!);
      return Number(nanoseconds);
    },
    async [Symbol.asyncDispose](): Promise<void> {
      child.stdin.end();
      await closed;
    },
  };
}

/** A runner whose step is a whole process, from its start to its exit. */
export function wholeProcesses(command: string[], model: Step): Runner {
  return {
    async time(count: number): Promise<number> {
      const start = performance.now();
      for (let i = 0; i < count; i++) {
        const { stdout } = await new Deno.Command(command[0], {
          args: command.slice(1),
          cwd: WORKSPACE,
          env: { NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1" },
          stderr: "inherit",
        }).output();
        check(command, new TextDecoder().decode(stdout), model(i));
      }
      return (performance.now() - start) * 1e6;
    },
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}
