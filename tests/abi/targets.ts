// The platforms, and the compilers that speak for them.
import { capture } from "../../scripts/project.ts";
import { host, platformOf } from "../../src/abi/platform.ts";
import type { Target } from "../oracle/random_types.ts";
import { compilerCommand, tempDirectory } from "../support/mod.ts";

/** A target, and the command that compiles for it. */
export interface Toolchain extends Target {
  readonly name: string;
  readonly command: readonly string[];
}

function clangFor(...[os, arch]: Parameters<typeof platformOf>): Toolchain {
  const system = {
    linux: "linux-gnu",
    darwin: "apple-darwin",
    windows: "pc-windows-msvc",
  }[os];
  const name = `${arch}-${system}`;
  return {
    name,
    platform: platformOf(os, arch),
    compiler: "clang",
    command: ["clang", `--target=${name}`],
  };
}

/** gcc for the platform under test, and clang for all six. */
export const TOOLCHAINS: readonly Toolchain[] = [
  {
    name: "gcc",
    platform: host,
    compiler: "gcc",
    command: compilerCommand("gcc"),
  },
  ...(["linux", "darwin", "windows"] as const).flatMap((
    os,
  ) => [clangFor(os, "x86_64"), clangFor(os, "aarch64")]),
];

/** Compiles C source text, and returns the path of the object file. */
export function compileObject(
  command: readonly string[],
  source: string,
): string {
  const directory = tempDirectory();
  Deno.writeTextFileSync(`${directory}/test.c`, source);
  capture([
    ...command,
    "-w",
    "-c",
    "-o",
    `${directory}/test.o`,
    `${directory}/test.c`,
  ]);
  return `${directory}/test.o`;
}
