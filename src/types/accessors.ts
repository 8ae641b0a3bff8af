/**
 * The parts that the generated classes of pointers and views have in common.
 * Each type gets a class of its own, so that every access in it is monomorphic.
 *
 * @module
 */

import { allocatorFor } from "../memory/allocate.ts";
import {
  anchorBlock,
  BEFORE_ACCESS,
  BEFORE_PASSING,
  type Block,
} from "../memory/block.ts";
import { checkPassable } from "../lifetime/passing.ts";
import type { Site } from "../errors/site.ts";
import type { Code } from "../codegen/code.ts";
import { BLOCK, type Located, OFFSET, type Place, type Type } from "./model.ts";
import { memoryHooks, type Purpose } from "../memory/hooks.ts";

const SAMPLE_BLOCK = anchorBlock(0n, null);

/**
 * Adds the private fields, the constructor, and the methods of `Located`. V8 inlines
 * field initialisers last unless they are tiny, so `setUp` goes in the constructor.
 */
export function emitState(
  code: Code,
  extra: Record<string, string>,
  ...setUp: string[]
): void {
  // First values of the right kind let V8 drop its checks on later reads.
  const samples = {
    block: code.constant(SAMPLE_BLOCK, "noBlock"),
    offset: "0",
    ...extra,
  };
  const fields = Object.keys(samples);
  for (const [field, sample] of Object.entries(samples)) {
    code.line(`#${field} = ${sample};`);
  }
  code.block(`constructor(${fields.join(", ")})`, () => {
    code.line(
      ...fields.map((field) => `this.#${field} = ${field};`),
      ...setUp,
    );
  });
  code.line(
    `[${code.constant(BLOCK, "BLOCK")}]() { return this.#block; }`,
    `[${code.constant(OFFSET, "OFFSET")}]() { return this.#offset; }`,
  );
}

/** Adds the check that `block` is alive and mapped. */
export function emitPrepare(code: Code, block: string, site: Site): void {
  const at = code.constant(site, "site");
  code.line(
    `if ((${block}.state & ${BEFORE_ACCESS}) !== 0) ${block}.prepare(${at});`,
  );
}

/** Adds the check that C may use `block`; `site` is an expression. */
export function emitPassable(code: Code, block: string, site: string): void {
  const check = code.call(checkPassable, block, site);
  code.line(`if ((${block}.state & ${BEFORE_PASSING}) !== 0) ${check};`);
}

/** The place at `offset` in a block that is ready for use. */
export function placeIn(block: string, offset: string): Place {
  return { block, view: `${block}.view`, offset };
}

/**
 * Allocates zeroed memory for a `type`, which may outlive the call. It has a `purpose`
 * if C may be given its address.
 */
export function emitAllocate(
  code: Code,
  hint: string,
  { size, align }: Pick<Type, "size" | "align">,
  purpose?: Purpose,
): Place {
  const block = code.define(
    hint,
    purpose && memoryHooks.allocate
      ? code.call(
        memoryHooks.allocate,
        size,
        align,
        code.constant(purpose, "purpose"),
      )
      : code.call(allocatorFor(size, align), size, align),
  );
  return placeIn(block, `${block}.start`);
}

/** Stores a checked value in a block that is ready for use. */
export type Writer = (block: Block, offset: number, value: unknown) => void;

/** Gives a generated class its shared methods and its marks. */
export function inherit(
  generated: { prototype: object },
  base: object,
  marks: Record<symbol, unknown>,
): void {
  Object.setPrototypeOf(generated.prototype, base);
  for (const key of Object.getOwnPropertySymbols(marks)) {
    Object.defineProperty(generated.prototype, key, { value: marks[key] });
  }
}

/** A prototype with these members, hidden from `for in`, in front of `guard`. */
export function sharedPrototype(members: object, guard: object): object {
  const descriptors: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(
    members,
  );
  for (const key of Reflect.ownKeys(descriptors)) {
    descriptors[key].enumerable = false;
  }
  return Object.create(guard, descriptors);
}

/** Whether `value` is a pointer or view that can be used, and not their prototype. */
export function isLive(value: Located): boolean {
  return !Object.hasOwn(value, "constructor") && BLOCK in value &&
    value[BLOCK]().ending() === undefined;
}
