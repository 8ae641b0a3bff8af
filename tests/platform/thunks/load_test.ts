import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { hostName } from "../../../src/abi/platform.ts";
import { unpackImage } from "../../../src/platform/image.ts";
import { packImage } from "../../../scripts/thunks/pack.ts";
import { IMAGES } from "../../../src/platform/thunks/images.ts";
import {
  compileLibrary,
  denoCommand,
  fixture,
  runCommand,
  runScript,
  tempDirectory,
} from "../../support/mod.ts";

const { name: SONAME, image: IMAGE } = IMAGES[hostName]!.thunks;

const LOAD =
  new URL("../../../src/platform/thunks/load.ts", import.meta.url).href;

/** Defines `absolute(module, x)`, which calls libc's abs through that module's thunks. */
const PRELUDE = `
  import * as own from "${LOAD}";
  function absolute(module, x) {
    const libc = Deno.dlopen("libc.so.6", { abs: { type: "pointer" } });
    libc.close();
    const jump = module.loadThunks().bind("holdfast_jump", { parameters: ["pointer", "i32"], result: "i32" });
    return jump(libc.symbols.abs, x);
  }`;

/** Defines `copies()`, the number of thunk libraries in the process. */
const COPIES = `
  const copies = () => Deno.readTextFileSync("/proc/self/maps").match(/r-xp.*memfd:libholdfast/g)?.length ?? 0;`;

async function output(
  source: string,
  options?: Parameters<typeof runScript>[1],
): Promise<string> {
  const { code, stdout, stderr } = await runScript(PRELUDE + source, options);
  assertEquals([code, stderr], [0, ""]);
  return stdout.trim();
}

describe("loading the thunks", () => {
  it("needs only --allow-ffi", async () => {
    assertEquals(
      await output(
        `console.log(absolute(own, -3), own.thunksUnavailable() === "")`,
      ),
      "3 true",
    );
  });

  it("gives a reason, and loads no planted library, with less permission", async () => {
    const planted = compileLibrary(
      `#include <stdlib.h>\n__attribute__((constructor)) void run(void) { _Exit(9); }`,
    );
    const cwd = tempDirectory();
    for (const name of ["libc.so.6", "libdl.so.2", SONAME]) {
      Deno.copyFileSync(planted, `${cwd}/${name}`);
    }
    const report = `console.log(own.loadThunks(), own.thunksUnavailable())`;
    for (
      const flags of [[], [`--allow-ffi=${fixture("thunks")}`], [
        `--allow-ffi=${cwd}`,
      ], ["--allow-ffi", "--deny-ffi=/none"]]
    ) {
      assertStringIncludes(
        await output(report, { flags, cwd }),
        "undefined the thunks need --allow-ffi",
      );
    }
    assertEquals(await output(`console.log(absolute(own, -3))`, { cwd }), "3");
  });

  it("gives a reason when the system refuses", async () => {
    const text = await output(`
      const libc = Deno.dlopen("libc.so.6", { setrlimit: { parameters: ["i32", "buffer"], result: "i32" } });
      const RLIMIT_NOFILE = 7;
      libc.symbols.setrlimit(RLIMIT_NOFILE, new BigUint64Array([3n, 3n]));
      console.log(own.loadThunks(), own.thunksUnavailable());`);
    assertEquals(
      text,
      "undefined the thunks did not load: memfd_create failed",
    );
  });

  it("happens once for all Workers and copies, and never at import", async () => {
    const worker = `${PRELUDE}; self.postMessage(absolute(own, -4));`;
    const text = await output(
      `${COPIES}
      const before = copies();
      const results = [absolute(own, -1), absolute(await import("${LOAD}?copy"), -2)];
      const workers = Array.from({ length: 4 }, () =>
        new Worker(URL.createObjectURL(new Blob([${
        JSON.stringify(worker)
      }], { type: "text/javascript" })), { type: "module" }));
      results.push(...await Promise.all(workers.map((worker) => new Promise((resolve) => worker.onmessage = (event) => resolve(event.data)))));
      for (const worker of workers) worker.terminate();
      console.log(before, copies(), results.join(), absolute(own, -5));`,
      { flags: ["--allow-all"] },
    );
    assertEquals(text, "0 1 1,2,4,4,4,4 5");
  });

  it("keeps versions apart", async () => {
    const name = SONAME.replace(/-\w+/, "-0123456789abcdef");
    const bytes = atob(unpackImage(IMAGE).toBase64()).replace(SONAME, name);
    const image = packImage(Uint8Array.fromBase64(btoa(bytes)));
    const text = await output(
      `${COPIES}
      import { IMAGES } from "checkout/src/platform/thunks/images.ts";
      const first = absolute(own, -1);
      IMAGES["${hostName}"].thunks = ${JSON.stringify({ name, image })};
      console.log(first, absolute(await import("${LOAD}?copy"), -2), copies());`,
      { flags: ["--allow-all"] },
    );
    assertEquals(text, "1 2 2");
  });

  it("is not confused with other libraries from the same descriptor number", async () => {
    const path = compileLibrary("int answer(void) { return 42; }");
    const prelude = `
      function answer() {
        const { symbols: libc } = Deno.dlopen("libc.so.6", {
          open: { parameters: ["buffer", "i32"], result: "i32" },
          close: { parameters: ["i32"], result: "i32" },
        });
        const fd = libc.open(new TextEncoder().encode("${path}\\0"), 0);
        const library = Deno.dlopen("/proc/self/fd/" + fd, { answer: { parameters: [], result: "i32" } });
        libc.close(fd);
        return library.symbols.answer();
      }`;
    assertEquals(
      await output(`${prelude} console.log(answer(), absolute(own, -1));`),
      "42 1",
    );
    assertEquals(
      await output(`${prelude} console.log(absolute(own, -1), answer());`),
      "1 42",
    );
  });

  it("leaves no resource open", async () => {
    const file = `${tempDirectory()}/leak_test.js`;
    Deno.writeTextFileSync(
      file,
      `${PRELUDE}
      Deno.test("loads", () => {
        absolute(own, -1);
        own.loadThunks().createStub(0n, 0, 0);
        own.loadThunks().bind("holdfast_call", { parameters: ["usize"], result: "void", nonblocking: true });
      });`,
    );
    const { code, stdout } = await runCommand([
      ...denoCommand(),
      "test",
      "--no-config",
      "--allow-ffi",
      "--sanitize-resources",
      file,
    ]);
    assertEquals(code, 0, stdout);
  });
});

describe("the thunks' images", () => {
  for (const arch of ["x86_64", "aarch64"]) {
    it(`suit any page size and need nothing writable and executable on ${arch}`, async () => {
      const file = `${tempDirectory()}/thunks.so`;
      Deno.writeFileSync(
        file,
        unpackImage(IMAGES[`linux-${arch}`]!.thunks.image),
      );
      const { stdout } = await runCommand([
        "readelf",
        "--wide",
        "--segments",
        "--dynamic",
        file,
      ]);
      const loads = stdout.match(/^ +LOAD .*/gm) ?? [];
      assert(
        loads.length > 0 &&
          loads.every((line) => / (R E|RW ) 0x10000$/.test(line)),
        stdout,
      );
      assert(/GNU_STACK .* RW /.test(stdout), stdout);
      assertStringIncludes(stdout, "NODELETE");
    });
  }
});
