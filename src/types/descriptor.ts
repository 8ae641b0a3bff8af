import type { Shape } from "../abi/shape.ts";
import { allocate } from "../memory/allocate.ts";
import type { Block } from "../memory/block.ts";
import { DESCRIBE, Site } from "../memory/site.ts";
import { placeIn, type Writer } from "./accessors.ts";
import { compileArrayViewClass } from "./array_view.ts";
import { Code } from "./code.ts";
import { INSPECT } from "./display.ts";
import {
  type AnyPointer,
  type ArrayViewClass,
  IS_TYPE,
  type Place,
  type PointerClass,
  type Type,
  type TypedArrayClass,
} from "./model.ts";
import { compilePointerClass } from "./pointer_class.ts";

/** Gives an internal object its public static type, whose traits are phantoms. */
export function published<Public>(internal: unknown): Public {
  return internal as Public;
}

/** Generates the function that fills zeroed memory with a `type`. */
export function compileFill(type: Type, site: Site): Writer {
  const code = new Code();
  code.block("return function fill(block, offset, value)", (): void => {
    type.emitFill(code, placeIn("block", "offset"), "value", site);
  }, "};");
  return code.run("fill");
}

/** What all descriptors share. Code is generated when it is first needed. */
export abstract class Descriptor implements Type {
  declare readonly [IS_TYPE]: true;
  readonly size: number;
  readonly align: number;
  pointerClass: PointerClass | undefined = undefined;
  #arrayViewClass: ArrayViewClass | undefined;
  #fill: Writer | undefined;

  static {
    Object.defineProperty(this.prototype, IS_TYPE, { value: true });
  }

  constructor(readonly shape: Shape | undefined) {
    this.size = shape?.size ?? 0;
    this.align = shape?.align ?? 1;
  }

  abstract get representation(): string;
  abstract spell(declarator: string): string;
  abstract emitRead(code: Code, place: Place, site: Site): string;
  abstract emitWrite(code: Code, place: Place, value: string, site: Site): void;

  get typedArrays(): readonly TypedArrayClass[] {
    return [];
  }

  get holdsPointers(): boolean {
    return false;
  }

  get holdsText(): boolean {
    return false;
  }

  pointerOffsets(): number[] {
    return this.holdsPointers ? [0] : [];
  }

  emitFill(code: Code, place: Place, value: string, site: Site): void {
    this.emitWrite(code, place, value, site);
  }

  toPlain(value: unknown): unknown {
    return value;
  }

  pointers(): PointerClass {
    return this.pointerClass ??= compilePointerClass(this);
  }

  arrayViews(): ArrayViewClass {
    return this.#arrayViewClass ??= compileArrayViewClass(this);
  }

  /** New memory that holds `initial`, or zeros. */
  allocate(initial: unknown): Block {
    const block = allocate(this.size, this.align);
    if (initial !== undefined) this.fill(block, initial);
    return block;
  }

  /** Fills the start of a new block. */
  protected fill(block: Block, initial: unknown): void {
    this.#fill ??= compileFill(this, this.creationSite());
    this.#fill(block, block.start, initial);
  }

  protected creationSite(): Site {
    return new Site(`create ${this}`, "the initial value", this);
  }

  holder(initial?: unknown): AnyPointer {
    const block = this.allocate(initial);
    const Class = this.pointerClass ?? this.pointers();
    return new Class(block, block.start, block.addressOf(block.start), true);
  }

  toString(): string {
    return this.spell("");
  }

  [DESCRIBE](): string {
    return `the descriptor of ${this}`;
  }

  [INSPECT](): string {
    return `[C type ${this}]`;
  }
}
