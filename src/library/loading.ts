/**
 * Loads a library from wherever the user has it, and takes a reference to it.
 *
 * @module
 */

import { hostName } from "../abi/platform.ts";
import { shorten } from "../errors/brief.ts";
import type { LoadedModule, Scope } from "../platform/api.ts";
import { keepingFloatMode } from "../platform/float_mode.ts";
import { nativeCode } from "../platform/native_code.ts";
import type { LibraryFile } from "../platform/native_code_api.ts";
import { system } from "../platform/system.ts";
import { hasFullAccess } from "../platform/system_function.ts";
import type { LibraryOptions } from "./api.ts";
import {
  findLibrary,
  forThisSystem,
  type FoundLibrary,
  reasonOf,
  requireFullAccess,
} from "./search.ts";

/** A library that is in the process. */
export interface LoadedLibrary extends FoundLibrary {
  /** Our own reference, where the system may be asked for one. */
  readonly module: LoadedModule | undefined;
  /** The file that was made of the user's bytes. */
  readonly file?: LibraryFile;
}

const OF_BYTES = "the library given as bytes";

/** Loads a library, and gives its symbols the scope that `options` ask for. */
export function loadLibrary(
  given: unknown,
  { searchPaths = [], global = false, deepBind }: LibraryOptions,
): LoadedLibrary {
  const library = forThisSystem(given), scope = { global, deepBind };
  if (global || deepBind) {
    requireFullAccess(
      `Cannot open a library: the option ${global ? "global" : "deepBind"}`,
    );
  }
  const loaded = hold(
    library instanceof Uint8Array
      ? loadBytes(library, scope)
      : findLibrary(library, searchPaths, scope),
  );
  const { path, loaderName, module, handle, file } = loaded;
  try {
    if (module) system.setScope(module, loaderName, scope);
    else if (global || deepBind) {
      throw new Error(
        "the system's loader does not know it by that name, so global and deepBind cannot apply; give its bytes, or a copy on the disk",
      );
    }
  } catch (cause) {
    // Its constructors have run and may have started threads, so `module` is kept.
    if (module) handle.close();
    file?.release();
    throw new Error(`Cannot open ${shorten(path)}: ${reasonOf(cause)}`, {
      cause,
    });
  }
  return loaded;
}

function loadBytes(
  bytes: Uint8Array,
  scope: Scope,
): Omit<LoadedLibrary, "module"> {
  requireFullAccess("Cannot open a library: loading from bytes");
  let file: LibraryFile | undefined;
  try {
    if (bytes.length === 0) throw new Error("there are none");
    // A copy, which is neither shared nor resizable.
    file = nativeCode.provide(new Uint8Array(bytes));
    const { name } = file;
    const opening = keepingFloatMode(() => system.load(name, scope));
    return { path: OF_BYTES, file, ...opening };
  } catch (cause) {
    const reason = reasonOf(cause);
    const missing = file && system.missingDependency(file.name, reason);
    file?.release();
    throw new Error(
      `Cannot open ${OF_BYTES}: ${
        missing
          ? `it depends on ${
            shorten(missing)
          }, which was not found; install it, or open it first`
          : `${
            shorten(file ? reason.replaceAll(`${file.name}: `, "") : reason)
          }; give the whole file of a shared library for ${hostName}`
      }`,
      { cause },
    );
  }
}

/**
 * In an executable from `deno compile`, Deno loads a copy of an embedded file, and
 * would extract it again for each `Deno.dlopen`. So the copy's name is used from now on.
 */
function hold(found: Omit<LoadedLibrary, "module">): LoadedLibrary {
  const module = system.hold(found.loaderName);
  if (module !== undefined || !hasFullAccess()) return { ...found, module };
  const copy = extractedCopy(found.path);
  const held = copy === undefined ? undefined : system.hold(copy);
  return {
    ...found,
    module: held,
    loaderName: held ? copy! : found.loaderName,
  };
}

/** Deno does not tell its name, but only it, of the loaded files, has the same bytes. */
function extractedCopy(path: string): string | undefined {
  const { state } = Deno.permissions.querySync({ name: "read", path });
  if (state !== "granted" || !system.separator.test(path)) return undefined;
  try {
    const copies = system.loadedFilesWith(Deno.readFileSync(path));
    return copies.length === 1 ? copies[0] : undefined;
  } catch {
    // Deno goes on finding it by the name that it was given.
    return undefined;
  }
}
