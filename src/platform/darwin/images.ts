/**
 * What the Mach-O images in the process tell about what may still run their code.
 * dyld itself keeps those with Objective-C, Swift or thread-local variables.
 *
 * @module
 */

import type { LoadedModule, ModuleFacts } from "../api.ts";
import { holdModule, moduleAt } from "../posix.ts";
import { rareSystemFunction } from "../system_function.ts";
import { viewMemory } from "../thunks/resident.ts";

/** The C and C++ runtimes. */
export const RUNTIME = /(^|\/)lib(System\.B|c\+\+\.1|c\+\+abi)\.dylib$/;
const OF_SYSTEM = /^\/(usr\/lib|System)\//;

const STARTS_THREADS = /_pthread_create\w*\0/;
const LEAVES_CODE =
  /_(pthread_key_create|dlopen|dlsym|dispatch_(\w*async|after|\w*_create|group_notify|read|write)\w*|CFRunLoopAdd\w+)\0/;

const LC_SYMTAB = 2, LC_ID_DYLIB = 0xd, LC_SEGMENT_64 = 0x19;
/** Plain, weak, re-exported and upward dependencies. */
const LC_DEPENDENCIES = [0xc, 0x80000018, 0x8000001f, 0x80000023];
const HEADER_SIZE = 32;

const imageHeader = rareSystemFunction("_dyld_get_image_header", {
  parameters: ["u32"],
  result: "usize",
});

/** A loaded image that is not the system's. */
export interface Image {
  /** What others call it. */
  readonly installName?: string;
  readonly needed: readonly string[];
  /** Its names of symbols, each ending in NUL. */
  names(): string;
}

/** Whether any of these names can make code run outside a call. */
export function mayOutliveCalls(imports: string): boolean {
  return STARTS_THREADS.test(imports) || LEAVES_CODE.test(imports);
}

/** The images that are neither the program nor the system's, in the order of loading. */
export function* loadedImages(): Generator<{ header: bigint; file: string }> {
  for (let i = 1, header; (header = imageHeader()?.(i)); i++) {
    const file = moduleAt(header)?.file;
    if (file && !OF_SYSTEM.test(file)) yield { header, file };
  }
}

/** The modules that unloading `library` could take away; undefined if not known. */
export function inspectModules(
  library: LoadedModule,
): ModuleFacts[] | undefined {
  const held: LoadedModule[] = [], images: Image[] = [];
  for (const { header, file } of loadedImages()) {
    // Held, so that no other thread unloads it while it is read.
    const module = holdModule(file);
    if (!module) continue;
    held.push(module);
    images.push(readImage(header));
  }
  const own = held.findIndex(({ handle }) => handle === library.handle);
  const facts = own < 0 ? undefined : judgeImages(images, own);
  for (const module of held) module.release();
  return facts;
}

/** The facts of `images[own]` and its dependencies. `images` are in the order of loading. */
export function judgeImages(
  images: readonly Image[],
  own: number,
): ModuleFacts[] | undefined {
  const facts: ModuleFacts[] = [], reached = new Set([own]);
  for (const index of reached) {
    const { needed } = images[index], names = images[index].names();
    for (const name of needed.filter((name) => !OF_SYSTEM.test(name))) {
      const found = images.findIndex((image) => image.installName === name);
      if (found < 0) return undefined;
      reached.add(found);
    }
    facts.push({
      older: index < own,
      startsThreads: STARTS_THREADS.test(names) ||
        needed.some((name) => OF_SYSTEM.test(name) && !RUNTIME.test(name)),
      // A framework may call back on any of dispatch's threads.
      leavesCode: LEAVES_CODE.test(names) ||
        needed.some((name) => name.startsWith("/System/")),
    });
  }
  return facts;
}

/** Reads the load commands of the image that is mapped at `header`. */
export function readImage(header: bigint): Image {
  const view = new Deno.UnsafePointerView(Deno.UnsafePointer.create(header)!);
  const needed: string[] = [];
  let installName: string | undefined;
  let fileStart = header, table = 0, size = 0;
  for (let left = view.getUint32(16), at = HEADER_SIZE; left > 0; left--) {
    const command = view.getUint32(at);
    const name = (): string => view.getCString(at + view.getUint32(at + 8));
    if (command === LC_ID_DYLIB) installName = name();
    else if (LC_DEPENDENCIES.includes(command)) needed.push(name());
    else if (command === LC_SYMTAB) {
      table = view.getUint32(at + 16);
      size = view.getUint32(at + 20);
    } else if (command === LC_SEGMENT_64) {
      // The table's offset is one in the file, and lies in __LINKEDIT.
      const segment = view.getCString(at + 8);
      const shift = view.getBigUint64(at + 24) - view.getBigUint64(at + 40);
      if (segment === "__TEXT") fileStart -= shift;
      if (segment === "__LINKEDIT") fileStart += shift;
    }
    at += view.getUint32(at + 4);
  }
  const names = (): string =>
    new TextDecoder().decode(viewMemory(fileStart + BigInt(table), size));
  return { installName, needed, names };
}
