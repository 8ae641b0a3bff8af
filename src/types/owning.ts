/**
 * Owning pointers and views: what `autoRelease` and `c.owned` make.
 *
 * @module
 */

import { lateUse } from "../errors/late_use.ts";
import { Site } from "../errors/site.ts";
import { learnExtent } from "../lifetime/fields.ts";
import { forgetOwners } from "../lifetime/holding.ts";
import { Ownership, type Release } from "../lifetime/ownership.ts";
import { dispose } from "../lifetime/release.ts";
import type { Block } from "../memory/block.ts";
import { ownersWindow } from "../memory/foreign.ts";
import { withoutStrayKeys } from "./keys.ts";
import {
  type AnyPointer,
  BLOCK,
  checkedCount,
  isPointer,
  type Located,
  OFFSET,
  OWNS,
  recordOf,
  RELOCATE,
  TARGET,
} from "./model.ts";

/** The checked options of an owner. */
export interface OwnerSettings {
  readonly size: number;
  readonly parent: Block | null;
}

/** Checks the options of an owner, which may have these `keys`. */
export function checkedOwnerOptions(
  options: unknown,
  action: string,
  keys: readonly (keyof OwnerSettings)[],
): OwnerSettings {
  if (options === undefined) return { size: 0, parent: null };
  if (typeof options !== "object" || options === null || BLOCK in options) {
    throw new Site(action, "the options")
      .mismatch(options, "an object such as { size: 4096 }");
  }
  const unknown = Object.keys(options)
    .find((key) => !(keys as readonly string[]).includes(key));
  if (unknown !== undefined) {
    throw new Site(action, "each key").mismatch(unknown, keys.join(" or "));
  }
  const { size = 0, parent } = withoutStrayKeys(options) as Record<
    string,
    unknown
  >;
  return {
    size: checkedCount(size, action, "the size"),
    parent: parent === undefined ? null : checkedParent(parent, action),
  };
}

function checkedParent(parent: unknown, action: string): Block {
  const site = new Site(action, "the parent");
  const ownership = ownershipOf(parent);
  if (ownership === undefined) {
    throw site.mismatch(
      parent,
      "an owning pointer",
      "pass what autoRelease or c.owned gave",
    );
  }
  const block = (parent as Located)[BLOCK]();
  block.checkAlive(site);
  if (ownership.closing) throw lateUse(site.message("has been disposed"));
  return block;
}

/** The lifetime of an owning pointer or view; undefined for anything else. */
function ownershipOf(value: unknown): Ownership | undefined {
  const owns = isPointer(value)
    ? value[OWNS]()
    : recordOf(value) !== undefined &&
      Object.hasOwn(value as object, Symbol.dispose);
  const lifetime = owns ? (value as Located)[BLOCK]().lifetime : null;
  return lifetime instanceof Ownership ? lifetime : undefined;
}

/** Gives an owning pointer to what `pointer` points to. */
export function ownPointer(
  pointer: AnyPointer,
  release: Release,
  { size, parent }: OwnerSettings,
): AnyPointer {
  const type = pointer[TARGET], { address } = pointer;
  // The release keeps `pointer`. If that went on holding owners, a loop such as
  // `image = blur(image).autoRelease(free)` would keep every image.
  const given = pointer[BLOCK]();
  if (given.isPlainMemory) forgetOwners(given);
  if (given.borrowed) {
    pointer[RELOCATE](
      ownersWindow(given, address) ??
        { block: given.bare, offset: pointer[OFFSET]() },
    );
  }
  const block = new Ownership(pointer, release, size)
    .own(pointer[BLOCK](), parent);
  const offset = pointer[OFFSET]();
  if (type.holdsPointers) learnExtent(block, offset, type.size);
  return new (type.pointers())(block, offset, address, true);
}

/** Gives a disposable view of the struct that `view` shows. */
export function ownView(
  view: Located,
  release: Release,
  { size }: OwnerSettings,
): Located {
  const type = recordOf(view)!;
  const block = new Ownership(view, release, size).own(view[BLOCK](), null);
  const owner = new (type.pointers())(block, view[OFFSET](), 0n, false)
    .value as Located;
  Object.defineProperty(owner, Symbol.dispose, { value: () => dispose(block) });
  if (!("disown" in owner)) {
    const site = new Site("disown a struct", "the view", type);
    Object.defineProperty(owner, "disown", {
      value: () => disown(owner, site),
    });
  }
  return owner;
}

/** Ends an owning pointer or view without its release, and gives the original. */
export function disown(owner: Located, site: Site): unknown {
  const ownership = ownershipOf(owner), block = owner[BLOCK]();
  if (ownership === undefined) {
    throw new TypeError(site.message(
      isPointer(owner) && owner[OWNS]()
        ? "is a holder, whose memory belongs to JS and cannot be given away; give C memory from its own allocator"
        : "owns nothing; call disown on what autoRelease or c.owned gave",
    ));
  }
  block.checkAlive(site);
  if (ownership.closing) throw lateUse(site.message("has been disposed"));
  ownership.disown(block);
  return ownership.resource;
}

/** The block of `value` if that is in an owner's memory, and otherwise null. */
export function ownedBlockOf(value: unknown): Block | null {
  const block = recordOf(value) && (value as Located)[BLOCK]();
  return block?.owners ? block : null;
}
