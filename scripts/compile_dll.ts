// Compiles C into DLLs for x86-64 Windows, there or on Linux. They export all
// their symbols and use the UCRT, as Deno does.
import { capture, fromRoot } from "./project.ts";

/** MinGW's gcc. llvm-mingw has a clang of this name. */
export const MINGW = "x86_64-w64-mingw32-gcc";

/** MinGW with Microsoft's `long double`, or clang as a stand-in for Microsoft's compiler. */
export function windowsCompiler(compiler: "gcc" | "clang"): string[] {
  return compiler === "gcc"
    ? [
      MINGW,
      "-mlong-double-64",
      "-D_UCRT",
      "-D__USE_MINGW_ANSI_STDIO=0",
      `-I${fromRoot("native/fixtures/mingw")}`,
    ]
    : [
      "clang",
      "--target=x86_64-pc-windows-msvc",
      "-nostdlibinc",
      `-I${fromRoot("native/fixtures/msvc")}`,
    ];
}

let libraries: string[] | undefined;

/** The import libraries of the UCRT and kernel32, and the compiler's own helpers. */
function baseLibraries(): string[] {
  return libraries ??= [
    "-print-file-name=libucrt.a",
    "-print-file-name=libkernel32.a",
    "-print-libgcc-file-name",
  ].map((flag) => capture([MINGW, flag]).trim());
}

function mingwLinking(): string[] {
  return [
    // The default may be msvcrt.dll, whose heap and errno are not Deno's.
    "-nodefaultlibs",
    "-Wl,--start-group",
    "-lmingw32",
    "-lmingwex",
    ...baseLibraries(),
    "-Wl,--end-group",
  ];
}

/** lld-link takes MinGW's libraries in the place of the SDK's. */
function msvcLinking(): string[] {
  return [
    "-fuse-ld=lld",
    "-nostdlib",
    "-Wl,-noentry,-lldmingw,-export-all-symbols",
    "-Wl,-alternatename:__chkstk=___chkstk_ms",
    // Only the presence of this symbol matters.
    "-Wl,-alternatename:_fltused=__ImageBase",
    ...baseLibraries(),
  ];
}

/** Builds `output` from `source`. It appears whole or not at all, so builds may race. */
export function compileDll(
  compiler: "gcc" | "clang",
  source: string,
  output: string,
  flags: readonly string[] = [],
): void {
  // A DLL records the name that it was linked under.
  const directory = `${output}.${crypto.randomUUID()}`;
  const partial = `${directory}/${output.split(/[/\\]/).at(-1)}`;
  Deno.mkdirSync(directory);
  try {
    capture([
      ...windowsCompiler(compiler),
      "-shared",
      "-O2",
      "-o",
      partial,
      source,
      ...flags,
      ...compiler === "gcc" ? mingwLinking() : msvcLinking(),
    ]);
    Deno.renameSync(partial, output);
  } finally {
    Deno.removeSync(directory, { recursive: true });
  }
}
