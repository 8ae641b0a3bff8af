import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../../support/mod.ts";

const ENDINGS = { terminate: "", close: "close();", throw: "throw 1;" };

describe("a Worker that has made callbacks", () => {
  for (const [ending, statement] of Object.entries(ENDINGS)) {
    it(`leaves no file descriptor when it ends by ${ending}`, async () => {
      const { stdout, stderr } = await runScript(
        `import { c, dlopen } from "@holdfast/ffi";
        import { listPaths } from "checkout/src/platform/system_file.ts";
        if (self.name) {
          const { qsort, gettid } = dlopen("c", {
            qsort: "void qsort(void *, size_t, size_t, int (*)(void *, void *))",
            gettid: "int gettid(void)",
          }).symbols;
          qsort(new Int32Array(2), 2, 4, () => 0);
          c.fn({ parameters: [], result: c.void }).callback(() => {}, { threadSafe: true });
          setTimeout(() => { postMessage(gettid()); ${statement} }, 1);
        } else {
          const { readlink } = dlopen("c", { readlink: "ssize_t readlink(const char *, char *, size_t)" }).symbols;
          // Deno opens a pair of sockets at a time of its own choosing.
          const counted = (path) => {
            const target = c.chars(64).holder();
            readlink(path, target, 63);
            return !target.value.startsWith("socket:");
          };
          const counts = [];
          for (let i = 0; i < 3; i++) {
            const worker = new Worker(import.meta.url, { type: "module", name: "user" });
            worker.onerror = (event) => event.preventDefault();
            const { data } = await new Promise((resolve) => worker.onmessage = resolve);
            ${statement === "" ? "worker.terminate();" : ""}
            do await new Promise((resolve) => setTimeout(resolve, 5));
            while (listPaths("/proc/self/task/" + data).length > 0);
            counts.push(listPaths("/proc/self/fd/*").filter(counted).length);
          }
          console.log(counts[0] > 0, counts[2] - counts[0]);
        }`,
        { flags: ["--allow-ffi", "--allow-read"] },
      );
      assertEquals(stdout, "true 0\n", stderr);
    });
  }
});
