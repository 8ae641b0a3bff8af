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
  // The low half of a word rules out nearly all, with no arithmetic on doubles.
  const low = range.low | 0;
  const span = Math.min(range.high - range.low - 1, 0xffffffff) >>> 0;
  for (let at = start; at + 8 <= end; at += step) {
    if (view.getInt32(at, true) - low >>> 0 > span) continue;
    if (covers(range, loadAddress(view, at))) return at;
  }
  return -1;
}

const converter = new DataView(new ArrayBuffer(8));

/** An address as {@linkcode loadAddress} gives it. Quicker than `Number`. */
export function toNumber(address: bigint): number {
  converter.setBigUint64(0, address, true);
  return loadAddress(converter, 0);
}
