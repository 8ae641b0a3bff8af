/**
 * Makes a library use its own symbols where the process has others of those names.
 *
 * Deno's executable exports `uv_*` and `napi_*` for Node addons, and the loader
 * prefers them. `RTLD_DEEPBIND` would have to be chosen before the library can be
 * inspected, does nothing for one that is loaded already, and takes the library past
 * a preloaded `malloc`. So the addresses that the loader stored are corrected
 * afterwards, and never to those of the C runtime.
 *
 * @module
 */

import type { LoadedModule, Replacement } from "../api.ts";
import { holdModule, holdProgram, moduleAt, openModule } from "../posix.ts";
import { C_LIBRARY, rareSystemFunction } from "../system_function.ts";
import { viewMemory } from "../thunks/resident.ts";
import {
  DynamicSection,
  LINK_MAP,
  loadedSegments,
  type SymbolUse,
  wordAt,
} from "./elf.ts";
import { isGlibc, RESIDENT } from "./glibc.ts";

const RTLD_DEEPBIND = 8, PROT_READ = 1, PROT_WRITE = 2;
const MUSL = /(^|\/)(ld-musl-|libc\.musl-)[^/]*$/;

/** What a process can have only one of, and a preloaded library or the program may replace. */
const SHARED = (
  "malloc calloc realloc free memalign posix_memalign aligned_alloc " +
  "malloc_usable_size environ __environ stdin stdout stderr optarg optind"
).split(" ");

const OF_FILE = { parameters: ["usize"], result: "void" } as const;
const flockfile = rareSystemFunction("flockfile", OF_FILE);
const funlockfile = rareSystemFunction("funlockfile", OF_FILE);
const getpagesize = rareSystemFunction("getpagesize", {
  parameters: [],
  result: "i32",
});
const mprotect = rareSystemFunction("mprotect", {
  parameters: ["usize", "usize", "i32"],
  result: "i32",
});

let program: LoadedModule | undefined;
let programHashes: Set<number> | undefined;

function theProgram(): LoadedModule {
  return program ??= holdProgram()!;
}

function isRuntime(file: string): boolean {
  return RESIDENT.test(file) || MUSL.test(file);
}

/**
 * What a C program would get in place of `name`, which is at `address`. That differs
 * only for a symbol of the C runtime that a preloaded library also defines.
 */
export function findReplacement(
  name: string,
  address: bigint,
): Replacement | undefined {
  const [inUse] = theProgram().lookUp([name]);
  if (!inUse || inUse === address) return undefined;
  const own = moduleAt(address), other = moduleAt(inUse);
  // Deno's executable has stand-ins of its own, which no C program would get.
  const isPreloaded = other !== undefined && !isRuntime(other.file) &&
    other.start !== startOf(theProgram());
  return isPreloaded && own !== undefined && isRuntime(own.file)
    ? { address: inUse, loaderName: other.file }
    : undefined;
}

/** Loads with `RTLD_DEEPBIND`, which covers constructors too, unless that would do harm. */
export function loadDeeply(path: string): LoadedModule | undefined {
  const libc = isGlibc() && holdModule(C_LIBRARY);
  if (!libc) return undefined;
  const own = libc.lookUp(SHARED), inUse = theProgram().lookUp(SHARED);
  libc.release();
  return own.every((address, i) => address === inUse[i])
    ? openModule(path, RTLD_DEEPBIND)
    : undefined;
}

/** Frees a library and its dependencies from the symbols of the program, or of the whole process. */
export function bindDeeply(
  library: LoadedModule,
  file: string,
  from: "program" | "process",
): void {
  if (isRuntime(file)) return;
  const modules = [library], sections: DynamicSection[] = [];
  const seen = new Set<string>();
  try {
    for (const { handle } of modules) {
      const section = new DynamicSection(handle);
      sections.push(section);
      for (const name of section.needed()) {
        if (isRuntime(name) || seen.has(name)) continue;
        seen.add(name);
        const dependency = holdModule(name);
        if (dependency) modules.push(dependency);
      }
    }
    if (from === "program" && !sections.some(mayShareNameWithProgram)) return;
    modules.forEach((module, i) =>
      store(module, corrections(library, module, sections[i], from))
    );
  } finally {
    for (const dependency of modules.slice(1)) dependency.release();
  }
}

/** A quick test that nearly every library fails. */
function mayShareNameWithProgram(section: DynamicSection): boolean {
  if (programHashes === undefined) {
    const own = new DynamicSection(theProgram().handle).exportedHashes();
    if (own === undefined) return true;
    programHashes = new Set();
    for (let i = 0; i < own.length; i++) programHashes.add(own[i] >> 1);
  }
  const hashes = section.exportedHashes();
  if (hashes === undefined) return true;
  for (let i = 0; i < hashes.length; i++) {
    if (programHashes.has(hashes[i] >> 1)) return true;
  }
  return false;
}

/** What should be in each slot of `module` that the process would capture. */
function corrections(
  library: LoadedModule,
  module: LoadedModule,
  section: DynamicSection,
  from: "program" | "process",
): Map<bigint, bigint> {
  const isCandidate = ({ name }: SymbolUse): boolean =>
    !SHARED.includes(name) &&
    (from === "process" || (programHashes?.has(gnuHash(name) >> 1) ?? true));
  const uses = section.symbolUses().filter(isCandidate).toArray();
  const values = new Map<bigint, bigint>();
  if (uses.length === 0) return values;
  const names = uses.map(({ name }) => name);
  const captors = theProgram().lookUp(names), own = library.lookUp(names);
  const reachable = module.lookUp(names);
  const programStart = startOf(theProgram());
  uses.forEach(({ slot, addend }, i) => {
    if (!captors[i] || !own[i] || own[i] === captors[i]) return;
    if (from === "program" && moduleAt(captors[i])?.start !== programStart) {
      return;
    }
    const owner = moduleAt(own[i]);
    if (owner === undefined || isRuntime(owner.file)) return;
    // A pointer that the library has since changed is left as it is.
    const now = wordAt(slot, 0);
    const isUnbound = uses[i].lazy && now !== own[i];
    if (!isUnbound && now !== captors[i] + addend) return;
    // The loader does not know that `module` now needs the owner, so that stays for good.
    if (reachable[i] !== own[i]) holdModule(owner.file);
    values.set(slot, own[i] + addend);
  });
  return values;
}

function gnuHash(name: string): number {
  let hash = 5381;
  for (let i = 0; i < name.length; i++) {
    hash = hash * 33 + name.charCodeAt(i) | 0;
  }
  return hash;
}

/** The address of a module's ELF header. */
export function startOf({ handle }: LoadedModule): bigint {
  return moduleAt(wordAt(handle, LINK_MAP.dynamic))!.start;
}

function store(module: LoadedModule, values: Map<bigint, bigint>): void {
  if (values.size === 0) return;
  const header = startOf(module), base = wordAt(module.handle, LINK_MAP.base);
  const segments = loadedSegments(header);
  const pageMask = -BigInt(getpagesize()!());
  const protect = (access: number): boolean =>
    segments.every(({ kind, start, end }) => {
      if (kind !== "read-only once loaded") return true;
      const first = base + start & pageMask, last = base + end & pageMask;
      return mprotect()!(first, last - first, access) === 0;
    });
  // Workers share no memory, and one must not protect a page that another is writing.
  const lock = wordAt(theProgram().lookUp(["stderr"])[0], 0);
  flockfile()!(lock);
  try {
    if (!protect(PROT_READ | PROT_WRITE)) {
      throw new Error(
        "the system forbids correcting its symbols; give deepBind: false",
      );
    }
    for (const [slot, value] of values) {
      const isWritable = segments.some(({ kind, start, end }) =>
        kind === "writable" && slot >= base + start && slot < base + end
      );
      if (isWritable) new BigUint64Array(viewMemory(slot, 8))[0] = value;
    }
  } finally {
    protect(PROT_READ);
    funlockfile()!(lock);
  }
}
