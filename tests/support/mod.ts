// What tests share. A script under `runScript` imports it as "test-support".
export {
  compileLibrary,
  compilerCommand,
  COMPILERS,
  fixture,
} from "./native.ts";
export { denoCommand, runCommand, runScript } from "./process.ts";
export type { Outcome, RunOptions } from "./process.ts";
export { isEmulated, tempDirectory } from "./machine.ts";
export { coldAndHot, collectGarbage } from "./v8.ts";
export { fromRoot } from "../../scripts/project.ts";
export { libraryFileName } from "../../scripts/compile_c.ts";
export { LIBC, MACOS, POSIX, posixName, WINDOWS } from "./system.ts";
