import { arrayShape } from "../../abi/shape.ts";
import { Code } from "../../codegen/code.ts";
import { showName } from "../../errors/brief.ts";
import { Site } from "../../errors/site.ts";
import { allocateFor, bytesOf } from "../../memory/allocate.ts";
import type { Block } from "../../memory/block.ts";
import { checkAttached } from "../../memory/buffer.ts";
import { placeIn, type Writer } from "../accessors.ts";
import { perLength, perType } from "../derived.ts";
import type { Maker } from "../descriptor.ts";
import {
  type AnyArrayView,
  ELEMENT,
  grouped,
  isArrayView,
  type Place,
  type Type,
} from "../model.ts";
import { interchangeable } from "../pointers/pointer_input.ts";
import { encodingOf } from "../pointers/remedies.ts";
import { Aggregate, copyView } from "./aggregate.ts";
import { arrayToPlain } from "./array_view.ts";
import { isCharacter, writeChars } from "./chars.ts";

/** `T[length]`. */
export class ArrayOf extends Aggregate {
  constructor(readonly element: Type, readonly length: number, align = 1) {
    const shape = arrayShape(element.shape!, length);
    super(align > shape.align ? { ...shape, align } : shape);
    if (this.size >= 2 ** 50) {
      throw new RangeError(
        `Cannot declare ${
          showName(this)
        }: its size must be below 2 ** 50 bytes`,
      );
    }
  }

  get representation(): string {
    return `${this.element.representation}[${this.length}]`;
  }

  override get part(): Type {
    return this.element.part;
  }

  override get holdsPointers(): boolean {
    return this.element.holdsPointers;
  }

  override get holdsText(): boolean {
    return this.element.holdsText;
  }

  override pointerOffsets(): number[] {
    const { element, length } = this;
    const inner = element.pointerOffsets();
    if (inner.length === 0) return inner;
    return Array.from(
      { length },
      (_, i) => inner.map((at) => i * element.size + at),
    ).flat();
  }

  spell(declarator: string): string {
    return this.element.spell(`${grouped(declarator)}[${this.length}]`);
  }

  isView(value: unknown): value is AnyArrayView {
    return isArrayView(value) && value.length === this.length &&
      interchangeable(this.element, value[ELEMENT]);
  }

  emitRead(code: Code, { block, offset }: Place): string {
    const View = code.constant(this.element.arrayViews(), "ArrayView");
    return `new ${View}(${block}, ${offset}, ${this.length})`;
  }

  override toPlain(view: unknown): unknown[] {
    return arrayToPlain(view as AnyArrayView);
  }

  compileWriter(site: Site): Writer {
    const write = compileElementWriter(this.element, site);
    return (block, offset, value): void =>
      write(block, offset, value, this.length);
  }

  // Lengths vary from call to call, so they share the code of their element.
  get create(): Maker<AnyArrayView> {
    return (init): AnyArrayView => {
      const { element, length } = this;
      const block = allocateFor(this.size, this.align, { type: this });
      if (init !== undefined) {
        fillNewArray(element, block, block.start, init, length);
      }
      return new (element.arrayViews())(block, block.start, length);
    };
  }
}

/** Fills zeroed room for `room` elements from an array, typed array or view. */
export type ElementWriter = (
  block: Block,
  offset: number,
  value: unknown,
  room: number,
) => void;

const creators = new WeakMap<Type, ElementWriter>();

/** Fills the zeroed room for `room` elements in a new block. */
export function fillNewArray(
  element: Type,
  block: Block,
  offset: number,
  initial: unknown,
  room: number,
): void {
  if (!creators.has(element)) {
    const type = element.spell("[]");
    const site = new Site(`create ${type}`, "the initial value", type);
    creators.set(element, compileElementWriter(element, site));
  }
  creators.get(element)!(block, offset, initial, room);
}

/** The number of elements that `items` needs. A string needs one for its NUL too. */
export function roomFor(items: unknown, element: Type): number {
  if (typeof items !== "string") {
    return Math.trunc((items as ArrayLike<unknown>)?.length) || 0;
  }
  if (element.size === 1) return new TextEncoder().encode(items).length + 1;
  return (element.size === 2 ? items : [...items]).length + 1;
}

/** Generates the writer of arrays of `element`. */
export function compileElementWriter(element: Type, site: Site): ElementWriter {
  const code = new Code();
  const itemSite = site.within("element", element);
  const copied = code.call(
    copyElements,
    code.constant(element, "type"),
    "block, offset, value, room",
    code.constant(site, "site"),
  );
  code.block("return function fill(block, offset, value, room)", () => {
    code.line(
      `if (!Array.isArray(value) || value.length > room) return ${copied};`,
    );
    code.block("for (let i = 0, n = value.length; i < n; i++)", () => {
      code.line(
        `const item = value[i], at = offset + i * ${element.size};`,
        `${code.constant(itemSite, "site")}.index = i;`,
      );
      element.emitFill(code, placeIn("block", "at"), "item", itemSite);
    });
  }, "};");
  return code.run("fill");
}

function remedyForElements(value: unknown, element: Type): string | undefined {
  if (typeof value !== "string") {
    return Symbol.iterator in Object(value)
      ? "pass Array.from(value)"
      : undefined;
  }
  const encoding = encodingOf(element);
  return encoding &&
    `if it holds UTF-${element.size * 8} text, pass ${encoding}`;
}

function copyElements(
  element: Type,
  block: Block,
  offset: number,
  value: unknown,
  room: number,
  site: Site,
): void {
  if (typeof value === "string" && isCharacter(element)) {
    return writeChars(block.view, offset, room, element.size, value, site);
  }
  const isView = isArrayView(value) && interchangeable(element, value[ELEMENT]);
  const isTyped = element.typedArrays.some((Class) => value instanceof Class);
  if (!isView && !isTyped && !Array.isArray(value)) {
    const [typed] = element.typedArrays;
    const also = typed === undefined ? "" : `, ${typed.name}`;
    throw site.mismatch(
      value,
      `${
        isCharacter(element) ? "a string, " : ""
      }an array${also} or view of ${element}`,
      remedyForElements(value, element),
    );
  }
  const { length } = value as ArrayLike<unknown>;
  if (length > room) {
    throw site.outOfRange(value, `at most ${room} elements long`);
  }
  const size = length * element.size;
  if (isView) return copyView(block, offset, value, size, site);
  const { buffer, byteOffset } = value as ArrayBufferView;
  checkAttached(buffer, site);
  bytesOf(block.view, offset, size)
    .set(new Uint8Array(buffer, byteOffset, size));
}

const arraysOf = perType((element) =>
  perLength((length) => new ArrayOf(element as Type, length as number))
);

/** `element[length]`. */
export function arrayOf(element: Type, length: number): ArrayOf {
  return arraysOf(element)(length);
}
