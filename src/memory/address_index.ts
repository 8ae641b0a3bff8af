/** The addresses from `low` up to, but not including, `high`. */
export interface Range {
  readonly low: number;
  readonly high: number;
}

const NARROWEST_BUCKET = 32;
const BUCKET_GROWTH = 16;

/** Finds ranges by an address in them, in time that does not depend on their number. */
export class AddressIndex<T extends Range> {
  /** By width, then by position. A range is in the one or two buckets that it touches. */
  readonly #grids = new Map<number, Map<number, Set<T>>>();

  /** The number of ranges. */
  size = 0;

  constructor(ranges: Iterable<T> = []) {
    for (const range of ranges) this.add(range);
  }

  add(range: T): void {
    this.size++;
    this.#visit(range, (grid, key) => {
      grid.set(key, (grid.get(key) ?? new Set<T>()).add(range));
    });
  }

  /** Removes a range that was added. */
  delete(range: T): void {
    this.size--;
    this.#visit(range, (grid, key) => {
      const bucket = grid.get(key);
      if (bucket?.delete(range) && bucket.size === 0) grid.delete(key);
    });
  }

  /** The ranges that have `address` in them. */
  *at(address: number): Generator<T, undefined> {
    for (const [width, grid] of this.#grids) {
      for (const range of grid.get(Math.floor(address / width)) ?? []) {
        if (covers(range, address)) yield range;
      }
    }
  }

  #visit(
    { low, high }: Range,
    visit: (grid: Map<number, Set<T>>, key: number) => void,
  ): void {
    let width = NARROWEST_BUCKET;
    while (width < high - low) width *= BUCKET_GROWTH;
    if (!this.#grids.has(width)) this.#grids.set(width, new Map());
    const first = Math.floor(low / width);
    const last = Math.floor((high - 1) / width);
    visit(this.#grids.get(width)!, first);
    if (last > first) visit(this.#grids.get(width)!, last);
  }
}

/** Whether `address` is in `range`. */
export function covers({ low, high }: Range, address: number): boolean {
  return address >= low && address < high;
}

/** The address that is stored at `offset`, as a number. */
export function loadAddress(view: DataView, offset: number): number {
  // Some systems tag pointers in their top byte, and a number has no room for that.
  const high = view.getUint32(offset + 4, true) & 0x1fffff;
  return high * 2 ** 32 + view.getUint32(offset, true);
}

/** For no more words than this, making a typed array costs more than it saves. */
const FEW_WORDS = 64;
const SIGN_BIT = 1 << 31;

/**
 * The first offset from `start`, in steps of `step`, whose 8 bytes end by `end` and
 * hold an address in `range`. Gives -1 if there is none.
 */
export function findAddress(
  view: DataView,
  start: number,
  end: number,
  step: number,
  range: Range,
): number {
  // A sweep comes back for each target, and in a full table the next word is one.
  if (start + 8 <= end && covers(range, loadAddress(view, start))) return start;
  const first = view.byteOffset + start, count = Math.floor((end - start) / 8);
  if (step === 8 && first % 4 === 0 && count > FEW_WORDS) {
    const halves = new Int32Array(view.buffer, first, 2 * count);
    for (let i = 0; (i = findLowHalf(halves, i, range)) >= 0; i += 2) {
      if (covers(range, loadAddress(view, start + 4 * i))) return start + 4 * i;
    }
    return -1;
  }
  for (let at = start; at + 8 <= end; at += step) {
    if (covers(range, loadAddress(view, at))) return at;
  }
  return -1;
}

/** The index of the next word whose low half fits `range`. That rules out nearly all others. */
function findLowHalf(halves: Int32Array, from: number, range: Range): number {
  const low = range.low | 0;
  // With the sign bit flipped, a signed comparison orders unsigned numbers.
  const span = Math.min(range.high - range.low - 1, 0xffffffff) ^ SIGN_BIT;
  for (let i = from; i < halves.length; i += 2) {
    if ((halves[i] - low ^ SIGN_BIT) <= span) return i;
  }
  return -1;
}

const converter = new DataView(new ArrayBuffer(8));

/** An address as {@linkcode loadAddress} gives it. Quicker than `Number`. */
export function toNumber(address: bigint): number {
  converter.setBigUint64(0, address, true);
  return loadAddress(converter, 0);
}
