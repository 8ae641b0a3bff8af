/**
 * macOS. Its own libraries are in a cache, so they open but cannot be listed. dyld
 * gets only paths, since it looks for a file name in the working directory; and for
 * a path that does not load, it may try the same name in /usr/lib.
 *
 * @module
 */

import type { Opening, System } from "../api.ts";
import {
  FILE_NAME,
  fileNames,
  holdModule,
  isInModule,
  makeGlobal,
  pathOfUrl,
} from "../posix.ts";
import {
  cString,
  fileHas,
  listPaths,
  listVersions,
  literally,
} from "../system_file.ts";
import { errnoBehind, rareSystemFunction } from "../system_function.ts";
import {
  inspectModules,
  loadedImages,
  mayOutliveCalls,
  RUNTIME,
} from "./images.ts";

/** Where Homebrew has every package, linked into its `lib` or not. */
export const KEGS = ["/opt/homebrew/opt", "/usr/local/opt"];
const FOLDERS = [
  "/usr/lib",
  "/opt/homebrew/lib",
  "/usr/local/lib",
  "/opt/local/lib",
];
const FRAMEWORKS = ["/System/Library/Frameworks", "/Library/Frameworks"];

/** In /usr/lib, these abort the process that loads them. */
const STUB = /\/lib(crypto|ssl)\.dylib$/i;
const PATH_MAX = 4096, MAX_THREADS = 4096, PROC_PIDLISTTHREADIDS = 28;

const realpath = rareSystemFunction("realpath", {
  parameters: ["buffer", "buffer"],
  result: "pointer",
});
const pidInfo = rareSystemFunction("proc_pidinfo", {
  parameters: ["i32", "i32", "u64", "buffer", "i32"],
  result: "i32",
});

/** The macOS whose folders are under `root`. */
export function darwinAt(root: string): System {
  return {
    separator: /\//,
    absolute: /^(@(rpath|executable_path|loader_path))?\//,
    fileName: FILE_NAME,
    mathLibrary: "/usr/lib/libSystem.B.dylib",
    pathOfUrl,
    fileNames: (name) => fileNames(name, "dylib"),

    *inFolders({ name, files, bare }, folders): Generator<string> {
      // Those that exist go first, lest /usr/lib answer for one that does not.
      for (const folder of folders) {
        for (const file of files) {
          yield* listPaths(literally(`${folder}/${file}`));
          if (bare) yield* versionsOf(`${folder}/${file}`);
        }
        if (bare) yield* listPaths(literally(framework(folder, name)));
      }
      for (const folder of folders) {
        yield* files.map((file) => `${folder}/${file}`);
      }
    },

    *inSystem({ name, files, bare }): Generator<string> {
      const paths = files.flatMap((file) =>
        FOLDERS.map((folder) => `${root}${folder}/${file}`)
      );
      yield* paths;
      if (bare) {
        yield* FRAMEWORKS.map((folder) => framework(root + folder, name));
        yield* paths.flatMap(versionsOf);
      }
      for (const kegs of KEGS) {
        for (const file of files) {
          // Of openssl@1.1 and openssl@3, the later.
          yield* listPaths(`${literally(root + kegs)}/*/lib/${literally(file)}`)
            .sort((a, b) => kegVersion(b) - kegVersion(a));
        }
      }
    },

    load(path): Opening {
      const loaderName = STUB.test(path)
        ? avoidStub(path)
        : path.replace(/([^/]+)\.framework\/?$/, "$1.framework/$1");
      return { loaderName, handle: Deno.dlopen(loaderName, {}) };
    },

    // A dylib names the library of each symbol that it imports, so all bind deeply.
    setScope(_library, loaderName, { global }): void {
      if (global) makeGlobal(loaderName);
    },

    missingDependency: (_path, reason) =>
      /Library not loaded: '?([^'\n]+)/.exec(reason)?.[1],
    dependencyRemedy: "correct its path with install_name_tool",

    hold: holdModule,
    loadedFilesWith: (bytes) =>
      Array.from(loadedImages(), ({ file }) => file)
        .filter((file) => fileHas(file, bytes)),
    isInModule,
    isKnownNotToBeCode: () => false,

    listThreads(): string[] | undefined {
      const ids = new BigUint64Array(MAX_THREADS), room = ids.byteLength;
      const size = pidInfo()?.(Deno.pid, PROC_PIDLISTTHREADIDS, 0n, ids, room);
      if (size === undefined || size <= 0 || size >= room) return undefined;
      return Array.from(ids.subarray(0, size / 8), String);
    },

    inspectModules,
    runtime: RUNTIME,
    mayOutliveCalls,
    errorCode: errnoBehind("__error"),
  };
}

/** macOS. */
export const darwin: System = darwinAt("");

function versionsOf(path: string): string[] {
  return listVersions(path.replace(/dylib$/, ""), ".dylib");
}

function framework(folder: string, name: string): string {
  const stem = name.replace(/\.framework$/, "");
  return `${folder}/${stem}.framework/${stem}`;
}

/** A keg with no version in its name is the latest. */
function kegVersion(path: string): number {
  return Number(/@(\d+(\.\d+)?)[^/]*\/lib\/[^/]*$/.exec(path)?.[1] ?? 1e9);
}

/** The file behind `path`, whose name has a version and so cannot lead to a stub. */
function avoidStub(path: string): string {
  if (!path.startsWith("/usr/lib/")) {
    // Only Deno sees the files inside a compiled program.
    if (!realpath() || path.includes("/deno-compile-")) return path;
    const real = new Uint8Array(PATH_MAX);
    if (realpath()!(cString(path), real)) {
      return new TextDecoder().decode(real.subarray(0, real.indexOf(0)));
    }
  }
  throw new Error(
    "no such file, or only Apple's stub, which aborts the process; try brew install openssl",
  );
}
