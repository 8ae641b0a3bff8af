/**
 * What Linux and glibc tell about loaded libraries, and about what may still run
 * their code. With another C library, whose handles are not these, nothing is known.
 *
 * @module
 */

import type { LoadedModule, ModuleFacts } from "../api.ts";
import { holdModule, LOADER } from "../posix.ts";
import { C_LIBRARY, rareSystemFunction } from "../system_function.ts";
import { bindResident } from "../thunks/resident.ts";
import { DynamicSection, fileOf, LINK_MAP, wordAt } from "./elf.ts";

/** The program itself, and the libraries that stay with it whatever we do. */
export const RESIDENT =
  /^$|(^|\/)(ld-linux[\w-]*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))\.so[.\d]*$/;

// These match the ends of names, because a linker lets names share their ends.
const STARTS_THREADS =
  /(pthread_create|thrd_create|timer_create|mq_notify|getaddrinfo_a|(aio_(read|write|fsync)|lio_listio)(64)?)\0|6thread15_M_start_thread/;
const MAKES_KEYS = /(pthread_key_create|tss_create)\0/;
const FINDS_CODE = /dl(m?open|v?sym)\0/;

const RTLD_DL_LINKMAP = 2;
const PTHREAD_KEYS_MAX = 1024;

const dladdr1 = rareSystemFunction(
  "dladdr1",
  { parameters: ["usize", "buffer", "buffer", "i32"], result: "i32" },
  LOADER,
);

/** Whether the C library is glibc. */
export function isGlibc(): boolean {
  return dladdr1() !== undefined;
}

/** Whether any of these names can make code run outside a call. */
export function mayOutliveCalls(imports: string): boolean {
  return [STARTS_THREADS, MAKES_KEYS, FINDS_CODE].some((names) =>
    names.test(imports)
  );
}

/** The modules that unloading `library` could take away; undefined if not known. */
export function inspectModules(
  library: LoadedModule,
): ModuleFacts[] | undefined {
  if (!isGlibc()) return undefined;
  const names = new Map<bigint, string>(), handles = new Set([library.handle]);
  for (const handle of handles) {
    if (RESIDENT.test(fileOf(handle))) continue;
    const section = new DynamicSection(handle);
    names.set(handle, section.strings());
    for (const name of section.needed()) {
      const dependency = holdModule(name);
      if (dependency === undefined) return undefined;
      handles.add(dependency.handle);
      dependency.release();
    }
  }
  // What was loaded for a library follows it in the loader's list.
  let next = library.handle;
  while (handles.delete(next)) next = wordAt(next, LINK_MAP.next);
  const owners = names.size > 0 ? destructorOwners() : [];
  return Array.from(names, ([handle, strings]) => {
    const findsCode = FINDS_CODE.test(strings);
    return {
      older: handles.has(handle),
      startsThreads: findsCode || STARTS_THREADS.test(strings),
      leavesCode: owners === undefined
        ? findsCode || MAKES_KEYS.test(strings)
        : owners.some((owner) => findsCode || owner === handle),
    };
  });
}

/** What debuggers read: for each key a count that is odd while in use, and a destructor. */
let keyTable: Deno.PointerValue = null;
/** Those that need no second look, since their modules stay. */
const residentDestructors = new Set([0n]);

/** The modules with the destructor of a pthread key; undefined before glibc 2.34. */
function destructorOwners(): bigint[] | undefined {
  keyTable ??= bindResident(C_LIBRARY, {
    __pthread_keys: { type: "pointer", optional: true },
  }).__pthread_keys;
  if (!keyTable) return undefined;
  const keys = new BigUint64Array(
    Deno.UnsafePointerView.getArrayBuffer(keyTable, PTHREAD_KEYS_MAX * 16),
  );
  const owners: bigint[] = [];
  const info = new BigUint64Array(4), owner = new BigUint64Array(1);
  // Keys are handed out lowest first, so none follows one that was never used.
  for (let i = 0; keys[i]; i += 2) {
    const destructor = keys[i + 1];
    if (!(keys[i] & 1n) || residentDestructors.has(destructor)) continue;
    if (!dladdr1()!(destructor, info, owner, RTLD_DL_LINKMAP)) continue;
    if (RESIDENT.test(fileOf(owner[0]))) residentDestructors.add(destructor);
    else owners.push(owner[0]);
  }
  return owners;
}
