// Wine cannot run Linux's compilers, so this Deno compiles and the one for Windows loads.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { windowsDeno, windowsPath } from "../../scripts/windows_deno.ts";
import { compile } from "../../src/cc/mod.ts";
import { fromRoot, runCommand, tempDirectory } from "../support/mod.ts";

const C = `static int hidden(void) { return 2; }
  int twice(int x) { return hidden() * x; }`;
const CXX = `#include <string>
  extern "C" int twice(int x) {
    try { return std::stoi("x"); } catch (...) { return 2 * std::stoi(std::to_string(x)); }
  }`;

const BUILDS: [string, ...Parameters<typeof compile>][] = [
  ["x86_64-w64-mingw32-gcc", C],
  ["x86_64-w64-mingw32-gcc", `${C} __declspec(dllexport) void other(void) {}`],
  ["x86_64-w64-mingw32-g++", CXX, { language: "c++" }],
  ["clang --target=x86_64-pc-windows-msvc", C, {
    flags: ["-nostdlib", "-Wl,-noentry"],
  }],
];

describe("a library that is compiled for Windows", () => {
  it("exports its functions, and needs none of MinGW's DLLs", async () => {
    const folder = tempDirectory(), paths: string[] = [];
    for (const [compiler, ...args] of BUILDS) {
      Deno.env.set("CC", compiler);
      const bytes = await compile(...args).finally(() => Deno.env.delete("CC"));
      paths.push(`${folder}/${paths.length}.dll`);
      Deno.writeFileSync(paths.at(-1)!, bytes);
    }
    const { command, env } = await windowsDeno();
    const { stdout, code } = await runCommand([
      ...[...command, "run", "--no-config", "--allow-ffi", "--allow-read"],
      ...[fromRoot("tests/cc/programs/twice.ts"), ...paths].map(windowsPath),
    ], { env, timeout: 180_000 });
    assertEquals([code, stdout], [0, "42\n".repeat(BUILDS.length)]);
  });
});
