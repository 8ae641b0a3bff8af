import { lateUse } from "../errors/late_use.ts";
import { Site } from "../errors/site.ts";
import { dispose, Lifetime } from "../lifetime/release.ts";
import { arenaExtents, extentOf } from "../lifetime/lookup.ts";
import type { Extent } from "../lifetime/reachable_index.ts";
import { share } from "../lifetime/reach.ts";
import { type Block, TARGETED } from "../memory/block.ts";
import { allocateText } from "../memory/text/encode.ts";
import type * as api from "./api.ts";
import type { Descriptor } from "./descriptor.ts";
import { BLOCK, checkedType, type Located, type Type } from "./model.ts";
import { pointerTo } from "./pointers/pointer_base.ts";
import { Aggregate } from "./records/aggregate.ts";
import { plainChar } from "./scalars/integer.ts";
import { lifetimeHooks } from "../lifetime/hooks.ts";
import { memoryHooks } from "../memory/hooks.ts";

/** The memory of every arena that has not been released. */
const roots = new Set<Block[]>();

/**
 * Memory for C to keep: it stays valid until the arena is disposed, whether or
 * not JS still refers to it.
 *
 * @example
 * ```ts
 * import { Arena, c } from "@holdfast/ffi";
 *
 * using arena = new Arena();
 * const counter = arena.holder(c.int, 1);
 * const name = arena.string("kept");
 * console.log(counter.value, name.string()); // 1 kept
 * ```
 */
export class Arena implements Disposable {
  #blocks: Block[] | undefined;
  readonly #extents: Extent[] = [];
  readonly #lifetime: Lifetime;

  /** Makes an empty arena. */
  constructor() {
    const blocks: Block[] = this.#blocks = [];
    roots.add(blocks);
    this.#lifetime = new Lifetime(() => {
      roots.delete(blocks);
      blocks.length = 0;
      for (const extent of this.#extents.splice(0)) arenaExtents.delete(extent);
    }, { shared: true });
    lifetimeHooks.began?.(this.#lifetime, "arena");
  }

  /** As `type.holder(initial)`, in this arena. */
  holder<Name extends string, F>(
    type: api.StructType<Name, F>,
    initial?: api.StructInit<F>,
  ): api.Holder<api.StructType<Name, F>>;
  /** As `type.holder(initial)`, in this arena. */
  holder<T extends api.AnyType>(
    type: T,
    initial?: api.InitOf<T>,
  ): api.Holder<T>;
  holder(type: unknown, initial?: unknown): unknown {
    const descriptor = checkedType(type, "make a holder", "the type");
    return this.#keep((descriptor as Descriptor).holder(initial), descriptor);
  }

  /** As `type.create(init)`, in this arena. */
  create<Name extends string, F>(
    type: api.StructType<Name, F>,
    init?: api.StructInit<F>,
  ): api.StructView<Name, F>;
  /** As `type.create(init)`, in this arena. */
  create<T extends api.AnyType & { create(): unknown }>(
    type: T,
    init?: api.InputOf<T>,
  ): api.ValueOf<T>;
  create(type: unknown, init?: unknown): unknown {
    if (type instanceof Aggregate) return this.#keep(type.create(init), type);
    throw new Site("create a view", "the type").mismatch(
      type,
      "a struct, union or array type",
      "use holder for the others",
    );
  }

  /** A `char *` to a NUL-terminated UTF-8 copy of `text`. */
  string(text: string): api.Pointer<api.IntegerType<"char">> {
    const site = new Site("copy a string to an arena", "the text");
    if (typeof text !== "string") throw site.mismatch(text, "a string");
    const block = allocateText(text, 1, site);
    return this.#keep(
      pointerTo(plainChar, { block, offset: block.start }),
      plainChar,
    );
  }

  /** Ends the lifetime of everything in the arena. */
  [Symbol.dispose](): void {
    for (const block of this.#blocks ?? []) dispose(block);
    this.#blocks = undefined;
    this.#lifetime.end();
  }

  #keep<Public>(located: Located, type: Type): Public {
    if (this.#blocks === undefined) {
      throw lateUse("Cannot allocate: the arena has been disposed");
    }
    const block = located[BLOCK]();
    block.state |= TARGETED;
    share(block);
    memoryHooks.addedToArena?.(block);
    this.#blocks.push(block);
    if (type.holdsPointers) {
      const extent = extentOf(block)!;
      this.#extents.push(extent);
      arenaExtents.add(extent);
    }
    return located as Public;
  }
}
