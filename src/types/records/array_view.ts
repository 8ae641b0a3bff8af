import { exposeBytes } from "../../memory/buffer.ts";
import { DESCRIBE, show, Site } from "../../errors/site.ts";
import {
  emitPassable,
  emitPrepare,
  emitState,
  inherit,
  isLive,
  placeIn,
  sharedPrototype,
} from "../accessors.ts";
import { Code } from "../../codegen/code.ts";
import {
  contentsOf,
  INSPECT,
  type Inspect,
  printContents,
  readable,
} from "../display.ts";
import { indexedPrototype } from "../indexes.ts";
import {
  ADDRESS,
  type AnyArrayView,
  type AnyPointer,
  type ArrayViewClass,
  BLOCK,
  checkedInteger,
  ELEMENT,
  OFFSET,
  PASSES_AS,
  representationKey,
  TARGET,
  type Type,
} from "../model.ts";
import { cover, type Location } from "../../memory/foreign.ts";

/** Generates the class of the array views of `element`, of any length. */
export function compileArrayViewClass(element: Type): ArrayViewClass {
  const code = new Code();
  const place = placeIn("block", "offset");
  const begin = (site: Site): void => {
    const at = code.constant(site, "site");
    code.line(
      `if (typeof index !== "number" || (index >>> 0) !== index || index >= this.#length) {`,
      `  index = ${code.call(checkedIndex, "this", "index", at)};`,
      "}",
      `const block = this.#block, offset = this.#offset + index * ${element.size};`,
    );
    emitPrepare(code, "block", site);
  };
  code.block("return class ArrayView", () => {
    emitState(code, { length: "0" });
    code.line("get length() { return this.#length; }");
    code.block("at(index)", () => {
      const site = new Site("read an element", "the value", element);
      begin(site);
      code.line(`return ${element.emitRead(code, place, site)};`);
    });
    code.block("set(index, value)", () => {
      const site = new Site("write an element", "the value", element);
      begin(site);
      element.emitWrite(code, place, "value", site);
    });
    code.block("*[Symbol.iterator]()", () => {
      code.line("for (let i = 0; i < this.#length; i++) yield this.at(i);");
    });
    const address = code.constant(ADDRESS, "ADDRESS");
    code.block(`[${address}](size, site)`, () => {
      emitPassable(code, "this.#block", "site");
      const error = code.call(tooShort, "this", "size", "site");
      code.line(
        `if (this.#length * ${element.size} < size) throw ${error};`,
        "return this.#block.addressOf(this.#offset);",
      );
    });
  }, "};");
  const generated = code.run<ArrayViewClass & { prototype: object }>("array");
  inherit(generated, shared, {
    [ELEMENT]: element,
    [PASSES_AS]: representationKey(element),
  });
  return generated;
}

/**
 * A view of more of C's memory than V8 bears a buffer over. It reaches each
 * element as the pointer does.
 */
export function vastArrayView(
  pointer: AnyPointer,
  length: number,
  site: Site,
): AnyArrayView {
  const element = pointer[TARGET], block = pointer[BLOCK]();
  const view = new (element.arrayViews())(block, pointer[OFFSET](), length);
  const elements = pointer as unknown as {
    at(index: number): unknown;
    set(index: number, value: unknown): void;
  };
  const checked = (index: unknown, site: Site): number =>
    Number.isInteger(index) && (index as number) >= 0 &&
      (index as number) < length
      ? index as number
      : checkedIndex(view, index, site);
  const reading = new Site("read an element", "the value", element);
  const writing = new Site("write an element", "the value", element);
  let whole: Location | undefined;
  const located = (): Location =>
    whole ??= cover(block, pointer[OFFSET](), length * element.size, site)!;
  return Object.defineProperties(view, {
    at: { value: (index: unknown) => elements.at(checked(index, reading)) },
    set: {
      value: (index: unknown, value: unknown) =>
        elements.set(checked(index, writing), value),
    },
    [BLOCK]: { value: () => located().block },
    [OFFSET]: { value: () => located().offset },
  });
}

function checkedIndex(view: AnyArrayView, index: unknown, site: Site): number {
  const indexSite = new Site(site.action, `the index into ${spell(view)}`);
  const checked = checkedInteger(index, indexSite);
  if (checked >= 0 && checked < view.length) return checked;
  throw indexSite.outOfRange(index, `at least 0 and below ${view.length}`);
}

/** The error for an array that has less room than C will use. */
export function tooShort(array: unknown, size: number, site: Site): RangeError {
  return site.outOfRange(
    array,
    `at least ${size} bytes long`,
    "pass a longer one, or null if C allows it",
  );
}

function spell(view: AnyArrayView): string {
  return view[ELEMENT].spell(`[${view.length}]`);
}

/** Copies an array view to a JS array of plain data. */
export function arrayToPlain(view: AnyArrayView): unknown[] {
  return Array.from(view, (item) => view[ELEMENT].toPlain(item));
}

/** Without this, a write to anything but an element would make a JS property. */
function refuseProperty(
  _view: AnyArrayView,
  key: string | symbol,
  use: "read" | "set",
): void {
  if (use === "read") return;
  throw new TypeError(
    `Cannot set ${
      show(key)
    } on an array view: it has only elements, so use an index`,
  );
}

const typedArrays = new WeakMap<AnyArrayView, ArrayBufferView>();

/** Printing reads no more elements than `console.log` shows. */
const PRINTED_ELEMENTS = 100;

const shared = sharedPrototype({
  get typed(): ArrayBufferView {
    const view = this as unknown as AnyArrayView;
    const element = view[ELEMENT], block = view[BLOCK]();
    const site = new Site("make a typed array", "the element", element);
    const [TypedArray] = element.typedArrays;
    if (TypedArray === undefined) {
      throw new TypeError(site.message("has none; use at(index) or iterate"));
    }
    block.checkAlive(site);
    let typed = typedArrays.get(view);
    if (typed === undefined || typed.byteLength === 0) {
      const size = view.length * element.size;
      typed = new TypedArray(exposeBytes(block, view[OFFSET](), size));
      typedArrays.set(view, typed);
    }
    return typed;
  },

  toJSON(this: AnyArrayView): unknown[] {
    return arrayToPlain(this);
  },

  get [Symbol.toStringTag](): string {
    const view = this as unknown as AnyArrayView;
    if (!isLive(view)) return "ArrayView";
    return `${spell(view)} {${Array.from(view, contentsOf)}}`;
  },

  [DESCRIBE](this: AnyArrayView): string {
    return `a view of ${spell(this)}`;
  },

  [INSPECT](
    this: AnyArrayView,
    inspect: Inspect,
    options: Deno.InspectOptions,
  ): string {
    if (this[BLOCK]().ending() !== undefined) {
      return `${spell(this)} (disposed)`;
    }
    const length = Math.min(this.length, PRINTED_ELEMENTS);
    const items = Array.from(
      { length },
      (_, i) => readable(() => this.at(i)),
    );
    const more = length < this.length
      ? ` and ${this.length - length} more`
      : "";
    return `${spell(this)} ${printContents(inspect, items, options)}${more}`;
  },
}, indexedPrototype(refuseProperty));
