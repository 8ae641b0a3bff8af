/**
 * Reads a library's file before the loader does. The loader maps a file without
 * looking at its length, so one that lacks its end kills the process with SIGBUS.
 *
 * @module
 */

import { C_LIBRARY, rareSystemFunctions } from "../system_function.ts";
import { cString, readVariable } from "../system_file.ts";
import { DT, readSegments, type Segment } from "./elf.ts";

/** An open file. */
export interface BinaryFile extends Disposable {
  readonly size: number;
  /** Gives fewer bytes at the end of the file. */
  read(offset: number, size: number): Uint8Array<ArrayBuffer>;
}

// O_NONBLOCK keeps a named pipe from blocking us.
const O_CLOEXEC = 0x80000, O_NONBLOCK = 0x800, SEEK_END = 2;

const libc = rareSystemFunctions({
  open: { parameters: ["buffer", "i32"], result: "i32" },
  lseek: { parameters: ["i32", "i64", "i32"], result: "i64" },
  pread: { parameters: ["i32", "buffer", "usize", "i64"], result: "isize" },
  close: { parameters: ["i32"], result: "i32" },
}, C_LIBRARY);

/** Opens a file through Deno if it may read that, and else through libc. */
export function openFile(path: string): BinaryFile | undefined {
  const { state } = Deno.permissions.querySync({ name: "read", path });
  try {
    return state === "granted" ? openWithDeno(path) : openWithLibc(path);
  } catch {
    // The loader will say what is wrong with the path.
    return undefined;
  }
}

function openWithDeno(path: string): BinaryFile | undefined {
  const { isFile, size } = Deno.statSync(path);
  if (!isFile) return undefined;
  const file = Deno.openSync(path);
  return {
    size,
    read(offset, size): Uint8Array<ArrayBuffer> {
      const bytes = new Uint8Array(size);
      file.seekSync(offset, Deno.SeekMode.Start);
      return bytes.subarray(0, file.readSync(bytes) ?? 0);
    },
    [Symbol.dispose]: () => file.close(),
  };
}

function openWithLibc(path: string): BinaryFile | undefined {
  const fd = libc()?.open(cString(path), O_CLOEXEC | O_NONBLOCK) ?? -1;
  return fd < 0 ? undefined : fileOfDescriptor(fd);
}

/** The file that is open as `fd`. Disposing it closes that. */
export function fileOfDescriptor(fd: number): BinaryFile {
  const { lseek, pread, close } = libc()!;
  return {
    get size(): number {
      return Number(lseek(fd, 0n, SEEK_END));
    },
    read(offset, size): Uint8Array<ArrayBuffer> {
      const bytes = new Uint8Array(size);
      const count = pread(fd, bytes, BigInt(size), BigInt(offset));
      return bytes.subarray(0, Math.max(0, Number(count)));
    },
    [Symbol.dispose]: () => void close(fd),
  };
}

type Readable = Pick<BinaryFile, "size" | "read">;

const HEAD_SIZE = 1024;

/** The segments of a 64-bit ELF file; none for another file, and undefined if its end is missing. */
export function segmentsOf(file: Readable): Segment[] | undefined {
  // One read nearly always gets all the headers.
  const head = file.read(0, HEAD_SIZE);
  if (String.fromCharCode(...head.subarray(0, 5)) !== "\x7fELF\x02") return [];
  try {
    const segments = readSegments((at, size) =>
      at + size <= head.length
        ? new DataView(head.buffer, head.byteOffset + at, size)
        : viewOf(file, at, size)
    );
    return segments.some(({ endInFile }) => endInFile > file.size)
      ? undefined
      : segments;
  } catch {
    return undefined;
  }
}

/** Throws if the file has too few bytes. */
function viewOf(file: Readable, offset: number, size: number): DataView {
  return new DataView(file.read(offset, size).slice().buffer, 0, size);
}

/** Whether these are a 64-bit ELF file without its end. */
export function isCutShort(bytes: Uint8Array): boolean {
  const read = (at: number, size: number): Uint8Array<ArrayBuffer> =>
    Uint8Array.from(bytes.subarray(at, at + size));
  return segmentsOf({ size: bytes.length, read }) === undefined;
}

/**
 * The file without its end that loading `name` would map: its own, or a dependency's.
 * The system's folders are not searched, since packages replace their files whole.
 */
export function findCutShort(
  name: string,
  isLoaded: (name: string) => boolean,
): string | undefined {
  const common = readVariable("LD_LIBRARY_PATH").split(":").filter(Boolean);
  const sought = new Map([[name, common]]);
  for (const [each, folders] of sought) {
    const paths = each.includes("/")
      ? [each]
      : folders.map((folder) => `${folder}/${each}`);
    for (const path of paths) {
      using file = openFile(path);
      if (file === undefined) continue;
      const segments = segmentsOf(file);
      if (segments === undefined) return path;
      const { needed, rpath, runpath } = readDependencies(file, segments);
      const origin = path.slice(0, path.lastIndexOf("/"));
      const searched = [...runpath.length ? [] : rpath, ...common, ...runpath]
        .map((folder) => folder.replace(/\$ORIGIN|\$\{ORIGIN}/g, () => origin));
      for (const next of needed) {
        if (!sought.has(next) && !isLoaded(next)) sought.set(next, searched);
      }
      break;
    }
  }
}

const LONGEST_NAME = 4096;

function readDependencies(
  file: Readable,
  segments: Segment[],
): Record<"needed" | "rpath" | "runpath", string[]> {
  const dynamic = segments.find(({ kind }) => kind === "dynamic");
  const entries: [tag: number, value: bigint][] = [];
  if (dynamic !== undefined) {
    const size = Number(dynamic.endInFile - dynamic.startInFile);
    const view = viewOf(file, Number(dynamic.startInFile), size);
    for (let at = 0; at + 16 <= size; at += 16) {
      entries.push([view.getUint32(at, true), view.getBigUint64(at + 8, true)]);
    }
  }
  const table = entries.find(([tag]) => tag === DT.strings)?.[1] ?? -1n;
  const around = segments.find(({ start, end }) =>
    start <= table && table < end
  );
  const texts = (wanted: number): string[] =>
    entries.filter(([tag]) => around && tag === wanted).map(([, offset]) => {
      const at = around!.startInFile + table - around!.start + offset;
      const bytes = file.read(Number(at), LONGEST_NAME);
      return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
    });
  const folders = (tag: number): string[] =>
    texts(tag).flatMap((list) => list.split(":"));
  return {
    needed: texts(DT.needed),
    rpath: folders(DT.rpath),
    runpath: folders(DT.runpath),
  };
}
