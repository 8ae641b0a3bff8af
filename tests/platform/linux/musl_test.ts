// npm has no Deno for musl, so this one runs on musl's own loader and C library.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { beforeAll, describe, it } from "@std/testing/bdd";
import { compileShared } from "../../../scripts/compile_c.ts";
import { adapterImportMap } from "../../../scripts/import_map.ts";
import { capture } from "../../../scripts/project.ts";
import { hostName } from "../../../src/abi/platform.ts";
import { fromRoot, runCommand, tempDirectory } from "../../support/mod.ts";
import { EXITS, EXITS_RESULT } from "../thunks/exits.ts";
import { IN_WORKERS, WORKOUT, WORKOUT_RESULT } from "../thunks/workout.ts";

let directory: string;

async function runOnMusl(source: string, error?: string): Promise<string> {
  const script = `${tempDirectory()}/script.ts`;
  Deno.writeTextFileSync(script, source);
  const { code, signal, stdout, stderr } = await runCommand([
    ...["/lib/ld-musl-x86_64.so.1", "--library-path", directory],
    ...[Deno.execPath(), "run", "--no-config", "--allow-ffi", "--allow-read"],
    `--import-map=${adapterImportMap({ "checkout/": "./" })}`,
    script,
    // On musl, this Deno aborts if it tries to print a backtrace of its own.
  ], { env: { RUST_BACKTRACE: "0" } });
  assertEquals([code, signal], [error ? 1 : 0, null], stderr);
  if (error) assertStringIncludes(stderr, error);
  else assertEquals(stderr, "");
  return stdout.trimEnd();
}

function onMusl() {
  beforeAll(() => {
    directory = tempDirectory();
    // Under the name of glibc's loader, which Deno asks for and must not get.
    compileShared(
      ["musl-gcc"],
      fromRoot("tests/platform/linux/glibc_on_musl.c"),
      `${directory}/ld-linux-x86-64.so.2`,
      [],
    );
    const unwinder = capture(["gcc", "-print-file-name=libgcc_s.so.1"]).trim();
    Deno.copyFileSync(unwinder, `${directory}/libgcc_s.so.1`);
  });

  it("serve calls and callbacks, from one copy for all Workers", async () => {
    const output = await runOnMusl(`${WORKOUT}${IN_WORKERS}
      import { readSystemFile } from "checkout/src/platform/system_file.ts";
      console.log(workout() + thunksUnavailable());
      console.log((await inWorkers(2)).join("\\n"));
      const maps = readSystemFile("/proc/self/maps");
      const inodes = new Set(maps.match(/\\d+ +\\/memfd:libholdfast-\\w+\\.so/g));
      console.log(inodes.size, /musl/.test(maps), /libc\\.so\\.6/.test(maps));`);
    assertEquals(output, `${WORKOUT_RESULT}\n`.repeat(3) + "1 true false");
  });

  it("run a NativeThread, and unwind", async () => {
    assertEquals(await runOnMusl(EXITS), EXITS_RESULT);
  });

  it("keep an exit handler out of a script that has thrown", async () => {
    const output = await runOnMusl(
      `import { c, dlopen } from "@holdfast/ffi";
      const Handler = c.fn({ parameters: [], result: c.void });
      dlopen("c", { atexit: "int atexit(Handler)" }, { types: { Handler } })
        .symbols.atexit(Handler.callback(() => console.log("ran")));
      throw new Error("the end");`,
      "the end",
    );
    assertEquals(output, "");
  });

  it("make the callbacks of an ended Worker give zero", async () => {
    const output = await runOnMusl(`
      import { c, dlopen } from "@holdfast/ffi";
      import { listPaths } from "checkout/src/platform/system_file.ts";
      if (self.name) {
        const { gettid } = dlopen("c", { gettid: "int gettid(void)" }).symbols;
        globalThis.kept = c.fn({ parameters: [], result: c.int }).callback(() => 1);
        postMessage([gettid(), kept.pointer.address]);
        setInterval(() => {}, 1000);
      } else {
        const worker = new Worker(import.meta.url, { type: "module", name: "owner" });
        const { data: [thread, address] } = await new Promise((resolve) => worker.onmessage = resolve);
        const stub = new Deno.UnsafeFnPointer(Deno.UnsafePointer.create(address), { parameters: [], result: "i32" });
        const before = stub.call();
        worker.terminate();
        do await new Promise((resolve) => setTimeout(resolve, 5));
        while (listPaths("/proc/self/task/" + thread).length > 0);
        console.log(before, stub.call());
      }`);
    assertEquals(output, "1 0");
  });
}

if (hostName === "linux-x86_64") describe("the thunks on musl", onMusl);
