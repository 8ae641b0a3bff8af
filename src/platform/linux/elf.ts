/**
 * Reads the tables of a loaded ELF module. A handle of glibc's or musl's is the
 * address of its `struct link_map`.
 *
 * @module
 */

import { viewMemory } from "../thunks/resident.ts";

/** The words of `struct link_map`. */
export const LINK_MAP = { base: 0, name: 1, dynamic: 2, next: 3 } as const;

/** The tags of the dynamic section. */
export const DT = {
  needed: 1,
  pltSize: 2,
  strings: 5,
  symbols: 6,
  relocations: 7,
  relocationsSize: 8,
  stringsSize: 10,
  rpath: 15,
  plt: 23,
  runpath: 29,
  gnuHash: 0x6ffffef5,
};
const MOST_DYNAMIC_BYTES = 1 << 15;
const SYMBOL_SIZE = 24, RELOCATION_SIZE = 24;
const PT_LOAD = 1, PT_DYNAMIC = 2, PT_GNU_RELRO = 0x6474e552, PF_W = 2;
const HEADER = { size: 64, segments: 32, segmentCount: 56, segmentSize: 56 };
/** The relocations that store a symbol's address: in data, the GOT and the PLT. */
const ADDRESS_RELOCATIONS = { x86_64: [1, 6, 7], aarch64: [257, 1025, 1026] };

/** A word that the loader fills with the address of a symbol, plus `addend`. */
export interface SymbolUse {
  readonly name: string;
  readonly slot: bigint;
  readonly addend: bigint;
  /** The loader may fill it only at the first call. */
  readonly lazy: boolean;
}

/** An entry of the program header. */
export interface Segment {
  readonly kind: "writable" | "read-only once loaded" | "dynamic" | "other";
  readonly start: bigint;
  readonly end: bigint;
  readonly startInFile: bigint;
  /** 0 for a segment that the loader does not read. */
  readonly endInFile: bigint;
}

/** The memory at an address that is not 0. */
export function memoryAt(address: bigint): Deno.UnsafePointerView {
  return new Deno.UnsafePointerView(Deno.UnsafePointer.create(address)!);
}

/** The word at `index` words from `address`. */
export function wordAt(address: bigint, index: number): bigint {
  return memoryAt(address).getBigUint64(index * 8);
}

/** The name under which a module was loaded. */
export function fileOf(handle: bigint): string {
  return memoryAt(wordAt(handle, LINK_MAP.name)).getCString();
}

/** The dynamic section of a module, which must stay loaded while this is used. */
export class DynamicSection {
  readonly base: bigint;
  readonly #values = new Map<number, bigint>();
  readonly #needed: number[] = [];

  constructor(handle: bigint) {
    this.base = wordAt(handle, LINK_MAP.base);
    // One view, of which only the start is read, is far quicker than a call for each word.
    const section = new DataView(
      viewMemory(wordAt(handle, LINK_MAP.dynamic), MOST_DYNAMIC_BYTES),
    );
    for (let at = 0, tag; (tag = section.getUint32(at, true)) !== 0; at += 16) {
      if (tag === DT.needed) this.#needed.push(section.getUint32(at + 8, true));
      else this.#values.set(tag, section.getBigUint64(at + 8, true));
    }
  }

  /** The libraries that it depends on. */
  needed(): string[] {
    const strings = memoryAt(this.#address(DT.strings));
    return this.#needed.map((at) => strings.getCString(at));
  }

  /** Its names of symbols, each ending in NUL. */
  strings(): string {
    return new TextDecoder().decode(
      viewMemory(this.#address(DT.strings), this.#size(DT.stringsSize)),
    );
  }

  /** The hash of each name that it exports, but for the lowest bit; undefined if it has none of GNU's. */
  exportedHashes(): Int32Array | undefined {
    if (!this.#values.has(DT.gnuHash)) return undefined;
    const table = this.#address(DT.gnuHash), view = memoryAt(table);
    const count = view.getUint32(0), first = view.getUint32(4);
    const start = 16 + 8 * view.getUint32(8), chains = start + 4 * count;
    const buckets = new Int32Array(
      viewMemory(table + BigInt(start), 4 * count),
    );
    let last = 0;
    for (let i = 0; i < count; i++) if (buckets[i] > last) last = buckets[i];
    if (last === 0) return new Int32Array(0);
    // The lowest bit ends a chain.
    let size = 4 * (last - first);
    while (!(view.getUint32(chains + size) & 1)) size += 4;
    return new Int32Array(viewMemory(table + BigInt(chains), size + 4));
  }

  /** Every place where it keeps the address of a symbol that another module could define. */
  *symbolUses(): Generator<SymbolUse> {
    const strings = memoryAt(this.#address(DT.strings));
    const symbols = memoryAt(this.#address(DT.symbols));
    const kinds = ADDRESS_RELOCATIONS[Deno.build.arch];
    for (
      const [tag, sizeTag] of [
        [DT.relocations, DT.relocationsSize],
        [DT.plt, DT.pltSize],
      ]
    ) {
      const size = this.#size(sizeTag);
      if (size === 0) continue;
      const table = new DataView(viewMemory(this.#address(tag), size));
      for (let at = 0; at < size; at += RELOCATION_SIZE) {
        if (!kinds.includes(table.getUint32(at + 8, true))) continue;
        const symbol = table.getUint32(at + 12, true) * SYMBOL_SIZE;
        if (symbol === 0) continue;
        yield {
          name: strings.getCString(symbols.getUint32(symbol)),
          slot: this.base + table.getBigUint64(at, true),
          addend: table.getBigInt64(at + 16, true),
          lazy: tag === DT.plt,
        };
      }
    }
  }

  #size(tag: number): number {
    return Number(this.#values.get(tag) ?? 0n);
  }

  #address(tag: number): bigint {
    const value = this.#values.get(tag)!;
    // musl leaves the section as it is in the file, and glibc a read-only one.
    return value < this.base ? value + this.base : value;
  }
}

/** The segments of the loaded module whose ELF header is at `header`. */
export function loadedSegments(header: bigint): Segment[] {
  return readSegments((offset, size) =>
    new DataView(viewMemory(header + BigInt(offset), size))
  );
}

/** The segments of an ELF file, given a way to read it. */
export function readSegments(
  read: (offset: number, size: number) => DataView,
): Segment[] {
  const header = read(0, HEADER.size);
  const first = Number(header.getBigUint64(HEADER.segments, true));
  const length = header.getUint16(HEADER.segmentCount, true);
  return Array.from({ length }, (_, i) => {
    const entry = read(first + i * HEADER.segmentSize, HEADER.segmentSize);
    const word = (at: number): bigint => entry.getBigUint64(at, true);
    const type = entry.getUint32(0, true);
    return {
      kind: type === PT_GNU_RELRO
        ? "read-only once loaded"
        : type === PT_DYNAMIC
        ? "dynamic"
        : type === PT_LOAD && entry.getUint32(4, true) & PF_W
        ? "writable"
        : "other",
      start: word(16),
      end: word(16) + word(40),
      startInFile: word(8),
      endInFile: type === PT_LOAD || type === PT_DYNAMIC
        ? word(8) + word(32)
        : 0n,
    };
  });
}
