// The compilers that the suite needs on each system.
import { MINGW } from "./compile_dll.ts";
import { ensurePackages, TEST_PACKAGES } from "./debian_packages.ts";
import { capture } from "./project.ts";

/** Each command, and how to get it. */
const TOOLS: Record<string, Record<string, string>> = {
  darwin: { clang: "run `xcode-select --install`" },
  windows: {
    [MINGW]: "put llvm-mingw or MinGW-w64 on the PATH",
    clang: "put llvm-mingw or LLVM on the PATH",
  },
};

function runs(command: string): boolean {
  try {
    capture([command, "--version"]);
    return true;
  } catch {
    return false;
  }
}

/** Installs what Linux lacks; elsewhere, says how to get what is missing and exits. */
export async function ensureTestTools(
  packages: readonly string[] = TEST_PACKAGES,
): Promise<void> {
  const tools = TOOLS[Deno.build.os];
  if (tools === undefined) return await ensurePackages(packages);
  const missing = Object.keys(tools).filter((command) => !runs(command));
  for (const command of missing) {
    console.error(`The tests need ${command}: ${tools[command]}.`);
  }
  if (missing.length > 0) Deno.exit(1);
}
