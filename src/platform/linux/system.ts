/**
 * Linux. A bare name finds `libz.so.1` too: `libz.so` comes only with the development
 * package, and `libc.so` is a linker script. The lists come from libc, so
 * `--allow-ffi` is enough.
 *
 * @module
 */

import { host } from "../../abi/platform.ts";
import { CutShort, type Opening, type System } from "../api.ts";
import {
  FILE_NAME,
  fileNames,
  holdModule,
  isInModule,
  makeGlobal,
  pathOfUrl,
} from "../posix.ts";
import {
  bestVersions,
  fileHas,
  listPaths,
  listVersions,
  readSystemFile,
  readVariable,
} from "../system_file.ts";
import { errnoBehind } from "../system_function.ts";
import { bindDeeply, findReplacement, loadDeeply } from "./deep_binding.ts";
import { inspectModules, mayOutliveCalls, RESIDENT } from "./glibc.ts";
import { findCutShort } from "./library_file.ts";
import { linkerScriptIn } from "./linker_script.ts";
import { currentName } from "./rebuilt.ts";

/** Linux, and any other Unix but macOS. */
export const linux: System = {
  separator: /\//,
  absolute: /^\//,
  fileName: FILE_NAME,
  mathLibrary: "libm.so.6",
  pathOfUrl,
  fileNames: (name) => fileNames(name, "so"),

  *inFolders({ files, bare }, folders): Generator<string> {
    for (const folder of folders) {
      for (const file of files) {
        yield `${folder}/${file}`;
        if (bare) yield* listVersions(`${folder}/${file}.`);
      }
    }
  },

  *inSystem({ files, bare }): Generator<string> {
    for (const file of files) {
      yield file;
      if (bare) yield* systemVersions(`${file}.`);
    }
  },

  load(path, scope): Opening {
    const cutShort = RESIDENT.test(path)
      ? undefined
      : findCutShort(path, isLoaded);
    if (cutShort !== undefined) throw new CutShort(cutShort);
    const loaderName = currentName(path);
    const early = scope?.deepBind ? loadDeeply(loaderName) : undefined;
    try {
      return { loaderName, handle: Deno.dlopen(loaderName, {}) };
    } catch (error) {
      const failure = error as Error;
      failure.message = failure.message.replaceAll(loaderName, () => path);
      throw failure;
    } finally {
      early?.release();
    }
  },

  setScope(library, loaderName, { global, deepBind }): void {
    if (deepBind !== false) {
      bindDeeply(library, loaderName, deepBind ? "process" : "program");
    }
    if (global) makeGlobal(loaderName);
  },

  missingDependency(path, reason): string | undefined {
    const missing = /^(.+?): cannot open shared object file/.exec(reason)?.[1];
    const itself = missing?.split("/").at(-1) === path.split("/").at(-1);
    return itself ? undefined : missing;
  },
  dependencyRemedy: "add its folder to LD_LIBRARY_PATH",

  linkerScriptIn,
  findReplacement,

  hold: holdModule,

  loadedFilesWith(bytes): string[] {
    const files = readSystemFile("/proc/self/maps", "utf-8")
      .matchAll(/^\S+ ..x[^/\n]*(\/.*?)( \(deleted\))?$/gm);
    return [...new Set(files.map(([, file]) => file))]
      .filter((file) => fileHas(file, bytes));
  },

  isInModule,

  isKnownNotToBeCode(address): boolean {
    const mappings = readSystemFile("/proc/self/maps");
    return mappings !== "" &&
      !mappings.matchAll(/^(\w+)-(\w+) ..x/gm).some(([, start, end]) =>
        address >= BigInt(`0x${start}`) && address < BigInt(`0x${end}`)
      );
  },

  listThreads(): string[] | undefined {
    const threads = listPaths("/proc/self/task/*");
    return threads.length > 0 ? threads : undefined;
  },

  inspectModules,
  runtime: RESIDENT,
  mayOutliveCalls,
  errorCode: errnoBehind("__errno_location"),
};

function isLoaded(name: string): boolean {
  if (RESIDENT.test(name)) return true;
  const module = holdModule(name);
  module?.release();
  return module !== undefined;
}

/** The files that the loader knows whose names are `stem` and a version, best first. */
function* systemVersions(stem: string): Generator<string> {
  for (const folder of readVariable("LD_LIBRARY_PATH").split(":")) {
    if (folder !== "") yield* listVersions(`${folder}/${stem}`);
  }
  // Among the bytes of the loader's cache are the names, each ending in NUL.
  const cached = readSystemFile("/etc/ld.so.cache").split(stem).slice(1);
  yield* bestVersions(
    cached.map((rest) => stem + rest.slice(0, rest.indexOf("\0"))),
    stem,
  );
  const triple = `${host.arch}-linux-gnu`;
  for (const root of ["/usr/local/lib", "/usr/lib", "/lib"]) {
    for (const end of [`/${triple}`, "64", ""]) {
      yield* listVersions(`${root}${end}/${stem}`);
    }
  }
}
