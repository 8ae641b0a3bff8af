import {
  BEFORE_ACCESS,
  type Block,
  checkPlausible,
} from "../../memory/block.ts";
import {
  halves,
  laterWindow,
  locateWithoutWindow,
  WINDOW_MASK,
  WINDOW_OVERHANG,
  windowFor,
  word,
} from "../../memory/foreign.ts";
import { Site } from "../../errors/site.ts";
import { emitPassable, emitState, inherit, placeIn } from "../accessors.ts";
import { Code } from "../../codegen/code.ts";
import {
  ADDRESS,
  type AnyPointer,
  BLOCK,
  OWNS,
  PASSES_AS,
  type PointerClass,
  RELOCATE,
  representationKey,
  TARGET,
  type Type,
} from "../model.ts";
import {
  addTo,
  elementPointer,
  foreignPointer,
  outOfBounds,
  Pointer,
} from "./pointer_base.ts";
import { allocate, bytesOf } from "../../memory/allocate.ts";

/** Generates the class of the pointers to `type`. */
export function compilePointerClass(type: Type): PointerClass {
  const code = new Code();
  code.block("return class Pointer", () => {
    emitState(code, { address: "0n", owns: "false" });
    code.line(`[${code.constant(OWNS, "OWNS")}]() { return this.#owns; }`);
    code.block(`[${code.constant(RELOCATE, "RELOCATE")}](location)`, () => {
      code.line("({ block: this.#block, offset: this.#offset } = location);");
    });
    emitForeign(code, type);
    emitAddress(code, type);
    emitValue(code, type);
    emitElements(code, type);
  }, "};");
  const generated = code.run<PointerClass>("pointer");
  inherit(generated, Pointer.prototype, {
    [TARGET]: type,
    [PASSES_AS]: representationKey(type),
  });
  return generated;
}

/**
 * V8 leaves out a branch whose call has never run, and can then do without the
 * pointer that the other branch makes. It would keep a plain `return null`.
 */
function nullPointer(): null {
  return null;
}

function emitForeign(code: Code, type: Type): void {
  code.block("static foreign(address, owners)", () => {
    if (type.size > WINDOW_OVERHANG) {
      const target = code.constant(type, "type");
      code.line(
        `return ${code.call(foreignPointer, target, "address", "owners")};`,
      );
      return;
    }
    const parts = code.constant(halves, "halves");
    code.line(
      `${code.constant(word, "word")}[0] = address;`,
      `const low = ${parts}[0], high = ${parts}[1];`,
      `if ((low | high) === 0) return ${code.call(nullPointer)};`,
      `let block = ${
        code.call(windowFor, "high", "low")
      }, offset = low & ${WINDOW_MASK};`,
      `if (block === undefined) ({ block, offset } = ${
        code.call(locateWithoutWindow, "address", type.size)
      });`,
      "if (owners) block = block.holding(owners);",
      "return new Pointer(block, offset, address, false);",
    );
  });
}

function emitAddress(code: Code, type: Type): void {
  const site = new Site("read an address", "the pointer's target", type);
  code.block("get address()", () => {
    code.line(
      `if ((this.#block.state & ${BEFORE_ACCESS}) !== 0) this.#block.checkAlive(${
        code.constant(site, "site")
      });`,
      "return this.#address;",
    );
  });
  code.block(`[${code.constant(ADDRESS, "ADDRESS")}](size, site)`, () => {
    code.line("const block = this.#block;");
    emitPassable(code, "block", "site");
    const check = code.call(checkRoom, "block", "this.#offset", "size", "site");
    code.line(
      `if (this.#offset + size > block.end) ${check};`,
      "return this.#address;",
    );
  });
}

function checkRoom(
  block: Block,
  offset: number,
  size: number,
  site: Site,
): void {
  if (block.bounded && offset + size > block.end) {
    throw outOfBounds(site, { block, offset }, size);
  }
}

function prepareValue(
  block: Block,
  offset: number,
  size: number,
  site: Site,
): void {
  block.prepare(site);
  checkRoom(block, offset, size, site);
}

function emitValue(code: Code, type: Type): void {
  const place = placeIn("block", "offset");
  const begin = (site: Site): void => {
    const at = code.constant(site, "site");
    code.line(
      "const block = this.#block, offset = this.#offset;",
      `if ((block.state & ${BEFORE_ACCESS}) !== 0 || offset + ${type.size} > block.end) {`,
      `  ${code.call(prepareValue, "block", "offset", type.size, at)};`,
      "}",
    );
  };
  code.block("get value()", () => {
    const site = new Site("read through a pointer", "the value", type);
    if (type.shape !== undefined) begin(site);
    code.line(`return ${type.emitRead(code, place, site)};`);
  });
  code.block("set value(value)", () => {
    const site = new Site("write through a pointer", "the value", type);
    if (type.shape !== undefined) begin(site);
    type.emitWrite(code, place, "value", site);
  });
}

/** The method that gives a pointer to an element outside the pointer's block. */
const FAR_ELEMENT = Symbol("farElement");

let copy: { block: Block; bytes: Uint8Array } | undefined;

/** A number that has no window is copied, which costs far less than a buffer over it. */
function readNumber(pointer: AnyPointer, site: Site): unknown {
  const block = pointer[BLOCK](), type = pointer[TARGET];
  if (!block.borrowed || block.end !== type.size) return pointer.value;
  checkPlausible(block.base, site);
  if (copy === undefined) {
    const block = allocate(8, 8);
    copy = { block, bytes: bytesOf(block.view, block.start, 8) };
  }
  const from = Deno.UnsafePointer.create(block.base)!;
  Deno.UnsafePointerView.copyInto(from, copy.bytes.subarray(0, type.size));
  return new (type.pointers())(copy.block, copy.block.start, 0n, false).value;
}

function emitElements(code: Code, type: Type): void {
  const place = placeIn("block", "offset");
  const begin = (otherwise: string): void => {
    if (type.shape === undefined) return code.line(`return ${otherwise};`);
    code.line(
      `if (typeof index !== "number" || (index | 0) !== index) return ${otherwise};`,
      `const block = this.#block, offset = this.#offset + index * ${type.size};`,
      `if ((block.state & ${BEFORE_ACCESS}) !== 0 || offset < block.start || offset + ${type.size} > block.end) {`,
      `  return ${otherwise};`,
      "}",
    );
  };
  const far = code.constant(FAR_ELEMENT, "FAR_ELEMENT");
  code.block(`[${far}](index, action)`, () => {
    code.line(
      `const wider = ${
        code.call(laterWindow, "this.#block", "this.#address")
      };`,
      `if (wider !== undefined) this[${
        code.constant(RELOCATE, "RELOCATE")
      }](wider);`,
      `return ${code.call(elementPointer, "this", "index", "action")};`,
    );
  });
  const element = (action: string): string =>
    `this[${far}](index, ${code.constant(action, "action")})`;
  code.block("at(index)", () => {
    const site = new Site("read an element", "the value", type);
    const far = element(site.action);
    const isNumber = type.typedArrays.length > 0 && type.size <= 8 &&
      !type.holdsPointers && type.element === undefined;
    begin(
      isNumber
        ? code.call(readNumber, far, code.constant(site, "site"))
        : `${far}.value`,
    );
    code.line(`return ${type.emitRead(code, place, site)};`);
  });
  code.block("set(index, value)", () => {
    const site = new Site("write an element", "the value", type);
    begin(`void (${element(site.action)}.value = value)`);
    type.emitWrite(code, place, "value", site);
  });
  code.block("add(index)", () => {
    begin(code.call(addTo, "this", "index"));
    code.line(
      "return new Pointer(block, offset, block.addressOf(offset), false);",
    );
  });
}
