// The rules that keep endings clean, where the table does not reach them.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fixture, isEmulated } from "../support/mod.ts";
import type { Program } from "./programs/edges.ts";
import { commandFor, runProgram } from "./run.ts";

const { os } = Deno.build;
const GOT_ZERO = "thread: got zero";

/** What a thread says while the process exits. Windows has killed it by then. */
const AT_EXIT = os === "windows" ? [] : [GOT_ZERO];

async function check(
  args: [Program, ...string[]],
  end: number,
  lines: string[],
  stderr = /^$/,
) {
  const outcome = await runProgram("edges.ts", args);
  assertEquals([outcome.end, outcome.lines], [end, lines], outcome.stderr);
  assertMatch(outcome.stderr, stderr);
}

describe("a thread that waits in a callback gets zero", () => {
  it("if the callback itself exits", () =>
    check(["exitInCallback"], 3, [...AT_EXIT, "joined"]));

  it("if the script throws before it has answered any thread", async () => {
    const { end, lines } = await runProgram("edges.ts", [
      "throwBeforeFirstAnswer",
    ]);
    assertEquals([end, lines.at(-1)], [1, "joined"]);
  });

  it("if the callback is disposed, and that is no error", () =>
    check(["disposeUnderThread"], 0, [GOT_ZERO, "joined"]));

  it("but not if another is disposed", () =>
    check(["disposeAnother"], 0, ["asked", GOT_ZERO, "joined"]));

  it("where Node-API cannot be loaded", async () => {
    const { end, lines } = await runProgram("edges.ts", ["withoutNodeApi"]);
    assertEquals([end, lines.at(-1)], [0, "joined"]);
  });
});

describe("a callback from another thread", () => {
  for (const where of ["script", "worker"]) {
    it(`runs in a ${where} that has frozen its classes`, async () => {
      assertEquals(await runProgram("frozen.js", [fixture("endings"), where]), {
        end: 0,
        lines: [GOT_ZERO, "-1"],
        stderr: "",
      });
    });
  }

  it("lets the event loop turn, however many threads wait", () =>
    check(["timerAmongThreads"], 0, ["the timer ran"]));
});

describe("a callback at the end", () => {
  for (const how of ["end", "exit"]) {
    it(`still runs in a listener of unload, on ${how}`, async () => {
      const { end, lines } = await runProgram("edges.ts", [
        "callInUnload",
        how,
      ]);
      assertEquals([end, lines[0]], [0, "1"]);
    });
  }

  it("gives zero if an earlier listener of unload exits", () =>
    check(["exitInEarlierListener"], 3, ["got zero"]));

  // Windows ends the sentinel first, since it was loaded last.
  it("still runs if it is C that calls exit, except on Windows", () =>
    check(["exitFromC"], 3, [os === "windows" ? "got zero" : "got an answer"]));

  for (const how of ["exit", "throw"]) {
    it(`returns to an exit handler if it is a live Worker's, on ${how}`, () =>
      check(["endUnderWorker", how], 1, ["got zero"], /^$|the end/));
  }

  it("zeroes a result that goes through memory", () =>
    check(["largeResult"], 0, [GOT_ZERO, "joined", "1"]));
});

if (os === "linux") {
  describe("on Linux", () => {
    it("a thread that is cancelled in a callback ends after it", () =>
      check(["cancelThread"], 0, ["asked", "joined"]));

    it("busy Workers leave no thread and no block of stubs", () =>
      check(
        ["manyWorkers"],
        0,
        Array(4).fill([GOT_ZERO, "joined"]).flat(),
        /^0\n$/,
      ));
  });
}

/** Runs a program that never ends, until it has printed a line on standard error. */
async function firstComplaint(program: Program) {
  const [command, ...args] = commandFor("edges.ts");
  const child = new Deno.Command(command, {
    args: [...args, program],
    stdin: "null",
    stdout: "null",
    stderr: "piped",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), 120_000);
  let printed = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    printed += text;
    if (printed.endsWith("\n")) child.kill("SIGKILL");
  }
  clearTimeout(timer);
  assert(!(await child.status).success);
  return printed;
}

describe("a blocking call", () => {
  it("is reported if it waits for a thread that calls back, and not if it is slow", async () => {
    const [joining, polling] = await Promise.all([
      firstComplaint("joinWaitingThread"),
      firstComplaint("pollForWaitingThread"),
      check(["sleepAlone"], 0, [GOT_ZERO, "joined"]),
      check(
        ["blockTwoThreads"],
        0,
        [GOT_ZERO, GOT_ZERO],
        /^Holdfast: .*\r?\n$/,
      ),
      check(["computeWhileThreadWaits"], 0, [GOT_ZERO, "joined"]),
      // Only Linux tells a sleep from a wait for a thread.
      os === "linux" && !isEmulated() &&
      check(["sleepWhileThreadWaits"], 0, [GOT_ZERO, "joined"]),
    ]);
    assertMatch(
      joining,
      /^Holdfast: a C thread .* `nonblocking: true`.*\r?\n$/,
    );
    assertEquals(polling, joining);
  });
});
