/**
 * Makes glibc's loader open what is in a file now, when an earlier build is loaded.
 *
 * @module
 */

import type { LoadedModule } from "../api.ts";
import { holdModule } from "../posix.ts";
import { cString } from "../system_file.ts";
import { C_LIBRARY, rareSystemFunctions } from "../system_function.ts";
import { viewMemory } from "../thunks/resident.ts";
import { startOf } from "./deep_binding.ts";
import { fileOf, loadedSegments } from "./elf.ts";
import { isGlibc, RESIDENT } from "./glibc.ts";
import { openFile } from "./library_file.ts";

const AT_FDCWD = -100, STATX_INO = 0x100;
const STATX = { words: 32, inode: 4 };
const MREMAP_MAYMOVE = 1, MREMAP_DONTUNMAP = 4, MAP_FAILED = 2n ** 64n - 1n;
const CHUNK = 1 << 16;

const libc = rareSystemFunctions({
  statx: {
    parameters: ["i32", "buffer", "i32", "u32", "buffer"],
    result: "i32",
  },
  mremap: {
    parameters: ["usize", "usize", "usize", "i32", "usize"],
    result: "usize",
  },
  munmap: { parameters: ["usize", "usize"], result: "i32" },
}, C_LIBRARY);

/** For each path, the name last given for it, if that was another. */
const latestNames = new Map<string, string>();

/**
 * A name under which the loader opens the file that `path` stands for now.
 *
 * The loader answers a name that it knows with the copy that it has, and any other by
 * the file's inode. So we spell the inode into the path, with a "./" or a "/" for each
 * bit. A loaded copy keeps its inode from being reused.
 */
export function currentName(path: string): string {
  if (RESIDENT.test(path)) return path;
  const copies = [latestNames.get(path), path].flatMap((name) => {
    const module = name === undefined ? undefined : holdModule(name);
    return module ? [{ name: name!, module }] : [];
  });
  try {
    const file = copies.length > 0 && isGlibc() &&
      (path.includes("/") ? path : fileOf(copies[0].module.handle));
    const exact = file && plain(`/${file}`).endsWith(plain(path)) &&
      spellInode(file);
    if (!exact) return path;
    const loaded = holdModule(exact);
    loaded?.release();
    // A file that was replaced by the same bytes is still the library that we have.
    const same = loaded
      ? undefined
      : copies.find(({ module }) => isCopyOf(module, file));
    const name = same?.name ?? exact;
    latestNames.set(path, name);
    return name;
  } finally {
    for (const { module } of copies) module.release();
  }
}

/** The slashes before a file's name, and what we may have spelled among them. */
const LAST_SLASHES = /\/(\.?\/)*(?=[^/]*$)/;

function plain(path: string): string {
  return path.replace(LAST_SLASHES, "/");
}

function spellInode(file: string): string | undefined {
  const status = new BigUint64Array(STATX.words);
  if (libc()?.statx(AT_FDCWD, cString(file), 0, STATX_INO, status) !== 0) {
    return;
  }
  const bits = status[STATX.inode].toString(2)
    .replaceAll("1", "./").replaceAll("0", "/");
  return file.replace(LAST_SLASHES, `/${bits}`);
}

/**
 * Whether `module` was loaded from the bytes that are in `path`, as far as they are loaded.
 *
 * Its own file has no name any more, and its data in memory has changed. But Linux 5.13
 * can duplicate the mapping of its first page, and that can grow to show the whole file.
 */
function isCopyOf(module: LoadedModule, path: string): boolean {
  const header = startOf(module);
  const segments = loadedSegments(header);
  const size = Math.max(...segments.map(({ endInFile }) => Number(endInFile)));
  // Duplicating a page would discard what was written to it.
  const isWritten = segments.some(({ kind, startInFile }) =>
    kind === "writable" && startInFile === 0n
  );
  using file = openFile(path);
  if (isWritten || file === undefined || file.size < size) return false;
  const { mremap, munmap } = libc()!;
  const page = mremap(header, 1n, 1n, MREMAP_MAYMOVE | MREMAP_DONTUNMAP, 0n);
  if (page === MAP_FAILED) return false;
  const whole = mremap(page, 1n, BigInt(size), MREMAP_MAYMOVE, 0n);
  if (whole === MAP_FAILED) return munmap(page, 1n), false;
  try {
    const old = new Uint8Array(viewMemory(whole, size));
    for (let at = 0; at < size; at += CHUNK) {
      const length = Math.min(CHUNK, size - at), now = file.read(at, length);
      for (let i = 0; i < length; i++) if (now[i] !== old[at + i]) return false;
    }
    return true;
  } finally {
    munmap(whole, BigInt(size));
  }
}
