/**
 * JS functions that stand for C code, and the lifetime of that code.
 *
 * @module
 */

import {
  anchorBlock,
  type Block,
  isPlausible,
  UNMAPPED,
} from "../memory/block.ts";
import { system } from "../platform/system.ts";
import { blocking, expectCallbacks } from "../lifetime/calls.ts";
import { dispose, Lifetime } from "../lifetime/release.ts";
import { DESCRIBE, kindInOtherCopy } from "../errors/other_copy.ts";
import { showAddress, Site } from "../errors/site.ts";
import { INSPECT } from "../types/display.ts";
import { voidDescriptor } from "../types/incomplete.ts";
import type { AnyPointer } from "../types/model.ts";
import { pointerTo } from "../types/pointers/pointer_base.ts";

/** The C code behind a JS function. */
export interface CodeAddress {
  /** Its signature's key. */
  readonly key: string;
  /** Its C type, for messages. */
  readonly type: { toString(): string };
  /** The block whose base is its address, and whose lifetime is the code's. */
  anchor(): Block;
}

/** Lets a subclass put private fields on an existing object. */
class Returning {
  constructor(object: object) {
    return object;
  }
}

class Stamp extends Returning {
  readonly #code: CodeAddress;

  constructor(fn: object, code: CodeAddress) {
    super(fn);
    this.#code = code;
  }

  static of(fn: object): CodeAddress | undefined {
    return #code in fn ? fn.#code : undefined;
  }
}

/** The code behind a library's function, a function pointer or a callback. */
export function codeOf(fn: object): CodeAddress | undefined {
  return Stamp.of(fn);
}

const TAKING = new Site("take a function's address", "the function");

/**
 * Inherited by functions that may have a stamp, in any copy of Holdfast. It is
 * quicker to miss than a private field.
 */
export const MAY_BE_CODE: unique symbol = Symbol.for("holdfast.mayBeCode");

/** As `codeOf`, but refuses another copy's C function, which would pass for a plain one. */
export function checkedCodeOf(fn: object, site: Site): CodeAddress | undefined {
  const code = codeOf(fn);
  if (code === undefined && MAY_BE_CODE in fn && kindInOtherCopy(fn)) {
    throw site.mismatch(fn, "a function");
  }
  return code;
}

const addressable = Object.setPrototypeOf({
  [MAY_BE_CODE]: true,

  [DESCRIBE]: (): string => "a C function",

  get pointer(): AnyPointer {
    const block = codeOf(this)!.anchor();
    block.checkAlive(TAKING);
    return pointerTo(voidDescriptor, { block, offset: 0 });
  },

  [INSPECT](): string {
    const { type, anchor } = codeOf(this) ?? {};
    const block = anchor?.();
    const where = block?.ending() ?? showAddress(block?.base ?? 0n);
    return `[C function ${type} (${where})]`;
  },
}, Function.prototype);

/** Records that `fn` stands for C code, and gives it `pointer`. */
export function stamp<F extends object>(fn: F, code: CodeAddress): F {
  new Stamp(Object.setPrototypeOf(fn, addressable), code);
  return fn;
}

const anchors = new Map<bigint, Block>();

/** Until a library is closed, no address can have been left behind by one. */
let anyUnloaded = false;

/** Whether `address`, perhaps read only now, is where code used to be. */
function isLeftBehind(address: bigint): boolean {
  return anyUnloaded && !system.isInModule(address) &&
    system.isKnownNotToBeCode(address);
}

/** The anchor of code that C gave us the address of. */
export function foreignCode(address: bigint): Block {
  let anchor = anchors.get(address);
  if (anchor === undefined) {
    const lifetime = new Lifetime(
      () => {},
      { ending: "is in a library that has been closed" },
    );
    anchor = anchorBlock(address, lifetime);
    // A sentinel such as SIG_IGN can be passed back, but not called.
    if (!isPlausible(address)) anchor.state |= UNMAPPED;
    else if (isLeftBehind(address)) dispose(anchor);
    else if (!blocking.reentrant && !system.isInModule(address)) {
      // Code outside any library may be a `Deno.UnsafeCallback`.
      expectCallbacks();
    }
    // Other code may come to be at an address that has none now.
    if (anchor.ending() === undefined) anchors.set(address, anchor);
  }
  return anchor;
}

/** Runs `unload`, and ends the function pointers whose code went with it. */
export function watchUnloading(unload: () => void): void {
  const loaded = [...anchors.values()].filter((anchor) =>
    system.isInModule(anchor.base)
  );
  unload();
  anyUnloaded = true;
  for (const anchor of loaded) {
    if (system.isInModule(anchor.base)) continue;
    anchors.delete(anchor.base);
    dispose(anchor);
  }
}
