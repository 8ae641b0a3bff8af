import { dlopen, type Library, type ValueOf } from "../../../mod.ts";
import { entriesOf } from "../../platform/folders.ts";
import { tools } from "../../platform/tools.ts";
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
    ? [...libclangsIn(tools.libclangFolders()), "clang"]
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

/** The libclangs in `folders`, in order, but last those that lack stddef.h and its kin. */
export function libclangsIn(folders: readonly string[]): string[] {
  const complete = folders.filter((folder) =>
    entriesOf(`${folder}/../lib/clang`, /^\d/).some((version) =>
      entriesOf(`${version}/include`, /^stddef\.h$/).length > 0
    )
  );
  return [...new Set([...complete, ...folders])].flatMap(filesIn);
}

function filesIn(directory: string): string[] {
  return entriesOf(directory, FILE_NAME);
}
