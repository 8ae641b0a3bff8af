import type { Shape } from "../abi/shape.ts";
import { DESCRIBE, Site } from "../errors/site.ts";
import { emitAllocate } from "./accessors.ts";
import { compileArrayViewClass } from "./records/array_view.ts";
import { Code } from "../codegen/code.ts";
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
import { compilePointerClass } from "./pointers/pointer_class.ts";

/** Has every member of `Public` that exists at run time: all but the keys of `InC`. */
export type HasMembersOf<Public> = {
  readonly [Key in keyof Public & (string | typeof Symbol.dispose)]: unknown;
};

/**
 * Gives an internal object its public static type. The compiler checks that it has
 * the members. It cannot check their types, which depend on the C type.
 */
export function published<Public>(
  internal: NoInfer<HasMembersOf<Public>>,
): Public {
  return internal as Public;
}

/** The reverse of `published`, for a descriptor such as `c.int`. */
export function unpublished(type: Pick<Type, "size" | "align">): Type {
  return type as Type;
}

/** `holder` or `create`. */
export type Maker<Made> = (initial?: unknown) => Made;

/** What all descriptors share. Code is generated when it is first needed. */
export abstract class Descriptor implements Type {
  declare readonly [IS_TYPE]: true;
  declare readonly shape: Shape | undefined;
  declare readonly size: number;
  declare readonly align: number;
  pointerClass: PointerClass | undefined = undefined;
  #arrayViewClass: ArrayViewClass | undefined;

  static {
    Object.defineProperty(this.prototype, IS_TYPE, { value: true });
  }

  /** @param shape With "later", the subclass provides it, and the size and alignment. */
  constructor(shape: Shape | undefined | "later") {
    if (shape === "later") return;
    this.shape = shape;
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

  get part(): Type {
    return this;
  }

  get bases(): readonly Type[] {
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

  /** Gives the place of new memory that holds the value in `initial`, or zeros. */
  protected emitNew(code: Code, initial: string, site: Site): Place {
    const place = emitAllocate(code, "block", this, {
      type: this,
      site: site.temporary ? site : undefined,
    });
    code.block(`if (${initial} !== undefined)`, () => {
      this.emitFill(code, place, initial, site);
    });
    return place;
  }

  /**
   * Generates a maker, and makes it a plain property from now on. As one method
   * for all types, it would be megamorphic.
   */
  protected defineMaker<Made>(
    name: string,
    made: (code: Code, place: Place) => string,
  ): Maker<Made> {
    const code = new Code();
    const site = new Site(`create ${this}`, "the initial value", this);
    code.block(`return function ${name}(initial)`, () => {
      code.line(`return ${made(code, this.emitNew(code, "initial", site))};`);
    }, "};");
    const value = code.run<Maker<Made>>(name);
    Reflect.defineProperty(this, name, { value });
    return value;
  }

  get holder(): Maker<AnyPointer> {
    return this.defineMaker("holder", (code, { block, offset }) => {
      const Class = code.constant(this.pointers(), "Pointer");
      return `new ${Class}(${block}, ${offset}, ${block}.addressOf(${offset}), true)`;
    });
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
