import { dlopen, type Library, type ValueOf } from "../../../mod.ts";
import { BindgenError } from "../error.ts";
import { type CXString, SYMBOLS } from "./api.ts";

const INSTALL_HELP = `Install it:
  Debian, Ubuntu  sudo apt install libclang-dev
  Fedora          sudo dnf install clang-devel
  macOS           xcode-select --install
  Windows         winget install LLVM.LLVM
or name its file or directory with --libclang or LIBCLANG_PATH.`;

const FILE_NAME = /^libclang(-\d+)?\.(so(\.\d+)*|dylib|dll)$/;

/** Libclang's functions, once {@linkcode loadLibclang} has run. */
export let clang: Library<typeof SYMBOLS>["symbols"];

/**
 * Loads the libclang at `location`, a file or a directory, or else the
 * system's. It is never closed, since LLVM does not survive being unloaded.
 */
export function loadLibclang(location: string | undefined): void {
  const candidates = location === undefined
    ? [...installedFiles(), "clang"]
    : [...filesIn(location), location];
  let firstFailure: string | undefined;
  for (const candidate of candidates) {
    try {
      clang = dlopen(candidate, SYMBOLS).symbols;
      return;
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) throw error;
      // Holdfast's own remedy is for programs; what the loader said is below it.
      firstFailure ??= (error as Error).message.replace(/;.*/, ":");
    }
  }
  throw new BindgenError(
    `Cannot load libclang, which bindgen needs to read headers.\n${firstFailure}\n${INSTALL_HELP}`,
  );
}

/** Reads and releases a string that libclang returned. */
export function takeString(string: ValueOf<typeof CXString>): string {
  const text = clang.clang_getCString(string) ?? "";
  clang.clang_disposeString(string);
  return text;
}

/** LLVM's installers keep libclang out of the loader's search path. */
function installedFiles(): string[] {
  switch (Deno.build.os) {
    case "windows":
      return filesIn("C:/Program Files/LLVM/bin");
    case "darwin":
      return [
        "/Library/Developer/CommandLineTools/usr/lib",
        "/Applications/Xcode.app/Contents/Developer/Toolchains/XcodeDefault.xctoolchain/usr/lib",
        "/opt/homebrew/opt/llvm/lib",
        "/usr/local/opt/llvm/lib",
      ].flatMap(filesIn);
    default:
      return entriesOf("/usr/lib", /^llvm-?\d+$/).flatMap((directory) =>
        filesIn(`${directory}/lib`)
      );
  }
}

function filesIn(directory: string): string[] {
  return entriesOf(directory, FILE_NAME);
}

/** The paths in `directory` whose names match, highest version first. */
function entriesOf(directory: string, pattern: RegExp): string[] {
  try {
    return Array.from(Deno.readDirSync(directory), ({ name }) => name)
      .filter((name) => pattern.test(name))
      .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
      .map((name) => `${directory}/${name}`);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return [];
  }
}
