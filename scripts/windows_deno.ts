// Deno for Windows, on x86-64 Linux under Debian 12's Wine.
import { ensurePackages, WINDOWS_PACKAGES } from "./debian_packages.ts";
import { fromCache, unpackDeno } from "./fetch_deno.ts";
import { capture, modifiedAt, ROOT_URL } from "./project.ts";
import type { Runtime } from "./run_suite.ts";

const WINE = "/usr/lib/wine/wine64";
const WINE_SERVER = "/usr/lib/wine/wineserver64";

/** Wine 8 lacks bcryptprimitives.dll, of which Deno needs one function. */
const BCRYPT_PRIMITIVES = `#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T size) {
  return SystemFunction036(bytes, size);
}`;

/** How Wine spells an absolute path of this machine. */
export function windowsPath(path: string): string {
  return `Z:${path}`;
}

/** Wine 8 has no placeholder memory. V8 does without where it cannot find VirtualAlloc2. */
function hideVirtualAlloc2(executable: string): void {
  const bytes = Deno.readFileSync(executable);
  const at = new TextDecoder("latin1").decode(bytes).indexOf("VirtualAlloc2\0");
  if (at < 0) throw new Error(`Cannot find VirtualAlloc2 in ${executable}`);
  bytes.set(new TextEncoder().encode("VirtualAlloc_"), at);
  Deno.writeFileSync(executable, bytes);
}

/** Wine's services inherit the output of whoever starts them, and would hold a pipe open. */
function runApart(
  [command, ...args]: string[],
  env: Record<string, string>,
): boolean {
  return new Deno.Command(command, {
    args,
    env,
    stdout: "null",
    stderr: "null",
  })
    .outputSync().success;
}

function install(home: string, env: Record<string, string>): void {
  unpackDeno("win32-x64", Deno.version.deno, `${home}/deno.exe`);
  hideVirtualAlloc2(`${home}/deno.exe`);
  Deno.writeTextFileSync(`${home}/bcryptprimitives.c`, BCRYPT_PRIMITIVES);
  capture([
    "x86_64-w64-mingw32-gcc",
    "-shared",
    "-o",
    "bcryptprimitives.dll",
    "bcryptprimitives.c",
    "-ladvapi32",
  ], { cwd: home });
  if (!runApart([WINE, "wineboot", "--init"], env)) {
    throw new Error(`Cannot create a Wine prefix in ${env.WINEPREFIX}`);
  }
  Deno.writeTextFileSync(`${home}/ready`, "");
}

/** A cache of its own, since Wine's file locks are not Linux's, that shares what was downloaded. */
function linkDownloads(cache: string): void {
  if (modifiedAt(cache) !== undefined) return;
  const { denoDir } = JSON.parse(capture([Deno.execPath(), "info", "--json"]));
  Deno.mkdirSync(cache);
  for (const name of ["npm", "remote"]) {
    Deno.mkdirSync(`${denoDir}/${name}`, { recursive: true });
    Deno.symlinkSync(`${denoDir}/${name}`, `${cache}/${name}`);
  }
}

/**
 * Installs what is missing, starts Wine, and says how to run the Windows build
 * of this Deno. Give it paths that are relative, or from {@link windowsPath}.
 */
export async function windowsDeno(): Promise<Required<Runtime>> {
  await ensurePackages(WINDOWS_PACKAGES);
  const home = fromCache(`windows-deno-${Deno.version.deno}`);
  const env = {
    WINEPREFIX: `${home}/prefix`,
    WINEDEBUG: "-all",
    // No debugger after a crash, and no offer to install .NET or a browser.
    WINEDLLOVERRIDES: "winedbg.exe,mscoree,mshtml=d",
    // Wine takes the encoding of file names from the locale.
    LC_ALL: "C.UTF-8",
    DENO_DIR: windowsPath(`${home}/cache`),
    DENO_NO_UPDATE_CHECK: "1",
  };
  Deno.mkdirSync(home, { recursive: true });
  using lock = Deno.openSync(`${home}/lock`, { create: true, write: true });
  await lock.lock(true);
  if (modifiedAt(`${home}/ready`) === undefined) install(home, env);
  linkDownloads(`${home}/cache`);
  // The server stays for 30 seconds after its last program. This fails if it already runs.
  runApart([WINE_SERVER, "-p30"], env);
  runApart([WINE, "cmd", "/c", "exit"], env);
  return {
    command: [WINE, `${home}/deno.exe`],
    env,
    root: new URL(`file:///${windowsPath(ROOT_URL.pathname)}`),
  };
}
