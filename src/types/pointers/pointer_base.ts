import { DESCRIBE, showAddress, Site } from "../../errors/site.ts";
import { learnExtent } from "../../lifetime/fields.ts";
import type { Release } from "../../lifetime/ownership.ts";
import { dispose } from "../../lifetime/release.ts";
import type { Block } from "../../memory/block.ts";
import { exposeBytes } from "../../memory/buffer.ts";
import {
  cover,
  isAffordable,
  locateForeign,
  type Location,
} from "../../memory/foreign.ts";
import type { OwnerSet } from "../../memory/owner_set.ts";
import {
  decodeBytes,
  decodeText,
  sizeOfUnit,
  type Unit,
} from "../../memory/text/decode.ts";
import { isLive } from "../accessors.ts";
import {
  INSPECT,
  type Inspect,
  isNested,
  printContents,
  readable,
} from "../display.ts";
import { indexedPrototype } from "../indexes.ts";
import {
  type AnyArrayView,
  type AnyPointer,
  BLOCK,
  checkedCount,
  checkedInteger,
  checkedType,
  isPointer,
  OFFSET,
  OWNS,
  storableType,
  TARGET,
  type Type,
} from "../model.ts";
import { checkedOwnerOptions, disown, ownPointer } from "../owning.ts";
import { vastArrayView } from "../records/array_view.ts";
import { refuseField } from "./field_access.ts";

/** A pointer to `type` at a location that covers it, or ends before it does. */
export function pointerTo(
  type: Type,
  { block, offset }: Location,
  owns = false,
): AnyPointer {
  const Class = type.pointers();
  return new Class(block, offset, block.addressOf(offset), owns);
}

/** A pointer to `type` at `address`, which is in or at the end of `owner`. */
export function pointerInto(
  type: Type,
  owner: Block,
  address: bigint,
): AnyPointer {
  const offset = owner.offsetOf(address);
  if (!owner.bounded) return place(type, owner, offset, READING);
  const Class = type.pointerClass ?? type.pointers();
  return new Class(owner, offset, address, false);
}

/** A borrowed pointer to `type`, however large; null for NULL. */
export function foreignPointer(
  type: Type,
  address: bigint,
  owners: OwnerSet | null = null,
): AnyPointer | null {
  if (address === 0n) return null;
  const { block, offset } = locateForeign(address, type.size);
  return pointerTo(type, { block: block.holding(owners), offset });
}

const READING = new Site("read a pointer", "its target");

function place(
  type: Type,
  block: Block,
  offset: number,
  site: Site,
): AnyPointer {
  const location = cover(block, offset, type.size, site);
  return pointerTo(type, location ?? { block, offset });
}

function siteOf(pointer: AnyPointer, action: string): Site {
  const type = { toString: (): string => pointer[TARGET].spell("*") };
  return new Site(action, "the pointer", type);
}

/** The error for `size` bytes that are not all in a block. */
export function outOfBounds(
  site: Site,
  { block, offset }: Location,
  size: number,
): RangeError {
  return new RangeError(site.message(
    `has ${
      block.end - offset
    } bytes left in its allocation, and ${size} are needed; allocate more`,
  ));
}

/** The pointer to an element that `at` or `set` found no fast way to. */
export function elementPointer(
  pointer: AnyPointer,
  index: unknown,
  action: string,
): AnyPointer {
  const type = storableType(pointer[TARGET], action, "the target");
  return move(pointer, index, type.size, action, "the index");
}

/** `pointer.add(count)` in full. As in C, it may point just past the end. */
export function addTo(pointer: AnyPointer, count: unknown): AnyPointer {
  const action = "add to a pointer";
  const type = pointer[TARGET];
  if (type.representation !== "void") storableType(type, action, "the target");
  return move(pointer, count, 0, action, "the count");
}

function move(
  pointer: AnyPointer,
  count: unknown,
  needed: number,
  action: string,
  subject: string,
): AnyPointer {
  const type = pointer[TARGET], block = pointer[BLOCK]();
  const site = siteOf(pointer, action);
  block.checkAlive(site);
  const step = type.shape === undefined ? 1 : type.size;
  const from = pointer[OFFSET]();
  const countSite = new Site(action, subject, {
    toString: (): string => `for ${site.type}`,
  });
  const offset = from + checkedInteger(count, countSite) * step;
  if (!Number.isSafeInteger(offset)) {
    throw countSite.outOfRange(count, "a distance below 2 ** 53 bytes");
  }
  if (block.bounded && (offset < block.start || offset + needed > block.end)) {
    const first = Math.ceil((block.start - from) / step);
    const last = Math.floor((block.end - needed - from) / step);
    if (last < first) throw outOfBounds(site, { block, offset: from }, needed);
    throw countSite.outOfRange(
      count,
      `from ${first} to ${last}`,
      "the allocation ends there",
    );
  }
  return place(type, block, offset, site);
}

const LARGEST_EXTENT = 2 ** 40;

/** The location of the `size` bytes at a pointer, ready for use. */
function extentOf(pointer: AnyPointer, size: number, action: string): Location {
  const site = siteOf(pointer, action);
  const block = pointer[BLOCK](), offset = pointer[OFFSET]();
  if (size === 0) block.checkAlive(site);
  else block.prepare(site);
  if (size > LARGEST_EXTENT) {
    throw new RangeError(site.message(
      `cannot have ${size} bytes behind it; check the length`,
    ));
  }
  const location = cover(block, offset, size, site);
  if (location === undefined) throw outOfBounds(site, { block, offset }, size);
  // Mapping it on first access would put a call in the loop that reads it.
  if (size > 0) location.block.prepare(site);
  return location;
}

function viewArray(pointer: AnyPointer, length: unknown): AnyArrayView {
  const action = "view an array";
  const type = storableType(pointer[TARGET], action, "the element");
  const count = checkedCount(length, action, "the length");
  const size = count * type.size;
  if (
    !pointer[BLOCK]().bounded && size <= LARGEST_EXTENT && !isAffordable(size)
  ) {
    const site = siteOf(pointer, action);
    pointer[BLOCK]().prepare(site);
    return vastArrayView(pointer, count, site);
  }
  const { block, offset } = extentOf(pointer, size, action);
  if (type.holdsPointers) learnExtent(block, offset, size);
  return new (type.arrayViews())(block, offset, count);
}

// V8 does not inline through a proxy. Inlined, this would use up the budget that
// the loop after it needs for its field reads, and slow that several times over.
const viewArrayOutOfLine = new Proxy(viewArray, {});

const UNITS = new Map<unknown, Unit>([["latin1", "latin1"]]);
for (const unit of [1, 2, 4] as const) {
  UNITS.set(`utf-${unit * 8}`, unit).set(`utf${unit * 8}`, unit);
}

function unitFor(target: Type, encoding: unknown): Unit | TextDecoder {
  if (encoding === undefined) {
    const { shape, size } = target.element ?? target;
    return shape?.kind === "integer" && (size === 2 || size === 4) ? size : 1;
  }
  const unit = UNITS.get(encoding) ?? (encoding as { unit?: Unit })?.unit;
  if (unit !== undefined) return unit;
  try {
    if (typeof encoding === "string") {
      return new TextDecoder(encoding, { ignoreBOM: true });
    }
  } catch {
    // It is no label.
  }
  throw new Site("read a string", "the encoding").mismatch(
    encoding,
    `"utf-8", "utf-16", "utf-32", "latin1", a label of TextDecoder or a string type`,
  );
}

const OWNER_KEYS = ["size", "parent"] as const;

function isHolder(pointer: AnyPointer): boolean {
  return pointer[OWNS]() && pointer[BLOCK]().isPlainMemory;
}

/**
 * The methods that all pointers share. Each type's generated class takes this
 * prototype without calling the constructor, which would be megamorphic.
 */
export class Pointer {
  constructor() {
    throw new TypeError(
      "Cannot construct a Pointer: use Pointer.from, ref or a holder",
    );
  }

  get native(): Deno.PointerValue {
    return Deno.UnsafePointer.create((this as unknown as AnyPointer).address);
  }

  /** See `contentsOf`. */
  get [Symbol.toStringTag](): string {
    const pointer = this as unknown as AnyPointer;
    return isLive(pointer)
      ? `Pointer ${showAddress(pointer.address)}`
      : "Pointer";
  }

  static {
    Object.setPrototypeOf(this.prototype, indexedPrototype(refuseField));
  }

  cast(this: AnyPointer, type: unknown): AnyPointer {
    const target = checkedType(type, "cast a pointer", "the new target");
    const site = siteOf(this, "cast a pointer");
    this[BLOCK]().checkAlive(site);
    return place(target, this[BLOCK](), this[OFFSET](), site);
  }

  array(this: AnyPointer, length: unknown): AnyArrayView {
    return viewArrayOutOfLine(this, length);
  }

  string(this: AnyPointer, first?: unknown, second?: unknown): string {
    const action = "read a string";
    if (typeof first !== "number" && typeof first !== "bigint") {
      if (first !== undefined && second !== undefined) {
        throw new Site(action, "the length")
          .mismatch(first, "an integer", "the encoding comes after it");
      }
      const unit = unitFor(this[TARGET], first === undefined ? second : first);
      return decodeText(
        this[BLOCK](),
        this[OFFSET](),
        unit,
        siteOf(this, action),
      );
    }
    const unit = unitFor(this[TARGET], second);
    const size = checkedCount(first, action, "the length") * sizeOfUnit(unit);
    const { block, offset } = extentOf(this, size, action);
    return size === 0 ? "" : decodeBytes(block.view, offset, size, unit);
  }

  bytes(this: AnyPointer, length?: unknown): Uint8Array {
    const action = "view bytes";
    const type = this[TARGET], block = this[BLOCK]();
    const size = length === undefined && type.shape !== undefined
      ? type.size
      : length === undefined && block.bounded
      ? block.end - this[OFFSET]()
      : checkedCount(length, action, "the length");
    const at = extentOf(this, size, action);
    return new Uint8Array(exposeBytes(at.block, at.offset, size));
  }

  equals(this: AnyPointer, other: unknown): boolean {
    if (other === null) return false;
    if (isPointer(other)) return this.address === other.address;
    throw new Site("compare pointers", "the other")
      .mismatch(other, "a pointer or null");
  }

  autoRelease(
    this: AnyPointer,
    release: unknown,
    options?: unknown,
  ): AnyPointer {
    if (typeof release !== "function") {
      throw new Site("own a pointer", "the release")
        .mismatch(release, "a function");
    }
    const settings = checkedOwnerOptions(options, "own a pointer", OWNER_KEYS);
    this[BLOCK]().checkAlive(siteOf(this, "own a pointer"));
    return ownPointer(
      this,
      release as Release,
      settings,
    );
  }

  disown(this: AnyPointer): unknown {
    return disown(this, siteOf(this, "disown a pointer"));
  }

  [Symbol.dispose](this: AnyPointer): void {
    if (!this[OWNS]()) {
      throw new TypeError(
        siteOf(this, "dispose a pointer").message(
          "owns nothing; dispose the holder that it came from, or use autoRelease",
        ),
      );
    }
    dispose(this[BLOCK]());
  }

  toJSON(this: AnyPointer): string {
    return showAddress(this.address);
  }

  toString(this: AnyPointer): string {
    const block = this[BLOCK]();
    const kind = isHolder(this) ? "Holder" : "Pointer";
    const where = block.ending() === undefined
      ? showAddress(this.address)
      : "disposed";
    return `${kind}<${this[TARGET]}>(${where})`;
  }

  [DESCRIBE](this: AnyPointer): string {
    return `a ${isHolder(this) ? "holder of" : "pointer to"} ${this[TARGET]}`;
  }

  [INSPECT](
    this: AnyPointer,
    inspect: Inspect,
    options: Deno.InspectOptions,
  ): string {
    const block = this[BLOCK]();
    // Only our own memory is known to be readable, and it may hold a cycle.
    const shown = block.bounded && block.ending() === undefined &&
      this[TARGET].shape !== undefined && !isNested();
    if (!shown) return this.toString();
    const value = readable(() => this.value);
    return `${this} ${printContents(inspect, { value }, options)}`;
  }
}
