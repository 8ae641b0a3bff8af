import type { Block } from "../../memory/block.ts";
import { allocate } from "../../memory/allocate.ts";
import { copyValue, discardDraft } from "../../lifetime/fields.ts";
import { holdInField, ownersOf } from "../../lifetime/holding.ts";
import { Site } from "../../errors/site.ts";
import type { Writer } from "../accessors.ts";
import { Code } from "../../codegen/code.ts";
import { Descriptor, type Maker } from "../descriptor.ts";
import {
  type AnyPointer,
  BLOCK,
  ELEMENT,
  isArrayView,
  type Located,
  OFFSET,
  type Place,
  recordOf,
} from "../model.ts";

/** Copies a JS value to new memory, and gives a pointer to that. */
export type Filler = (value: unknown) => AnyPointer;

/** A struct, union or array: a type that reads as a live view. */
export abstract class Aggregate extends Descriptor {
  /** Whether `value` is a view with exactly this type's layout. */
  abstract isView(value: unknown): value is Located;

  /** Makes a view over new memory. */
  abstract get create(): Maker<Located>;

  /** Generates the function that fills zeroed memory from a JS value or view. */
  abstract compileWriter(site: Site): Writer;

  /** Generates a function like `holder`, whose errors are those of `site`. */
  compileFiller(site: Site): Filler {
    const code = new Code();
    code.block("return function copy(value)", () => {
      const { block, offset } = this.emitNew(code, "value", site);
      const Class = code.constant(this.pointers(), "Pointer");
      code.line(
        `return new ${Class}(${block}, ${offset}, ${block}.addressOf(${offset}), false);`,
      );
    }, "};");
    return code.run("copy");
  }

  toObject(view: unknown): unknown {
    if (this.isView(view)) return this.toPlain(view);
    throw new Site("copy to plain data", "the view", this)
      .mismatch(view, "a view of that type");
  }

  override emitFill(code: Code, place: Place, value: string, site: Site): void {
    const writer = code.constant(new LazyWriter(this, site), "writer");
    code.line(
      `(${writer}.fill ?? ${writer}.compile())(${place.block}, ${place.offset}, ${value});`,
    );
  }

  emitWrite(code: Code, place: Place, value: string, site: Site): void {
    const writer = code.constant(new LazyWriter(this, site), "writer");
    code.line(`${writer}.replace(${place.block}, ${place.offset}, ${value});`);
  }
}

/** Copies the first `size` bytes of a view to a block that is ready for use. */
export function copyView(
  block: Block,
  offset: number,
  view: Located,
  size: number,
  site: Site,
): void {
  const from = { block: view[BLOCK](), offset: view[OFFSET]() };
  from.block.prepare(site);
  const type = isArrayView(view) ? view[ELEMENT] : recordOf(view)!;
  copyValue({ block, offset }, from, size, type.holdsPointers);
  if (!from.block.owners || !type.holdsPointers || !block.isPlainMemory) return;
  // The copy's pointers lead into the same owners as the original's.
  const owners = ownersOf(from.block), fields = type.pointerOffsets();
  for (let at = offset; at < offset + size; at += type.size) {
    for (const field of fields) holdInField(block, at + field, owners);
  }
}

/** The writer for one site. Most sites never see a write, so it waits for one. */
class LazyWriter {
  fill: Writer | undefined = undefined;

  constructor(readonly type: Aggregate, readonly site: Site) {}

  compile(): Writer {
    return this.fill = this.type.compileWriter(this.site);
  }

  /** Overwrites a value; a bad part leaves all of the old one in place. */
  replace(block: Block, offset: number, value: unknown): void {
    const { type, site } = this;
    if (type.isView(value)) {
      return copyView(block, offset, value, type.size, site);
    }
    const draft = allocate(type.size, 8);
    (this.fill ?? this.compile())(draft, draft.start, value);
    // A getter in the value may have disposed the destination.
    block.prepare(site);
    const from = { block: draft, offset: draft.start };
    copyValue({ block, offset }, from, type.size, type.holdsPointers);
    discardDraft(draft);
  }
}
