import { integerShape } from "../../abi/shape.ts";
import { BEFORE_FOLLOWING, type Block } from "../../memory/block.ts";
import { storePointer } from "../../lifetime/fields.ts";
import { knownTargetAt } from "../../lifetime/holding.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import type { Place } from "../model.ts";
import {
  type Accepted,
  type DecodeContext,
  Scalar,
} from "../scalars/scalar.ts";

const SHAPE = integerShape(8);

/** An address, and the block that keeps it valid. */
export interface Reference {
  readonly block: Block | null;
  readonly address: bigint;
}

/** NULL. */
export const NULL_REFERENCE: Reference = { block: null, address: 0n };

/** A reference to the start of a block. */
export function referenceTo(block: Block): Reference {
  return { block, address: block.addressOf(block.start) };
}

/**
 * A pointer, string or function pointer. Its raw value is a bigint, and the
 * memory that holds one keeps its target alive.
 */
export abstract class Address extends Scalar {
  constructor() {
    super(SHAPE, "u64");
  }

  override get holdsPointers(): boolean {
    return true;
  }

  /** What finds the block for an address that was read from memory. */
  protected get findTarget(): typeof knownTargetAt {
    return knownTargetAt;
  }

  /** Checks a JS value and finds or makes what it stands for. */
  abstract reference(value: unknown, site: Site): Reference;

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const type = code.constant(this, "type"), at = code.constant(site, "site");
    return emitReference(code, `${type}.reference(${value}, ${at})`);
  }

  override emitRead(code: Code, place: Place, site: Site): string {
    const { block, view, offset } = place;
    const raw = code.define("raw", this.emitLoad(code, view, offset));
    const owner = `(${block}.state & ${BEFORE_FOLLOWING}) === 0 ? null : ${
      code.call(this.findTarget, block, offset, raw)
    }`;
    return this.emitDecode(code, raw, site, {
      owner,
      owners: `${block}.owners`,
    });
  }

  override emitWrite(
    code: Code,
    { block, offset }: Place,
    value: string,
    site: Site,
  ): void {
    const { raw, block: target } = this.emitAccept(code, value, site);
    code.line(`${code.call(storePointer, block, offset, target!, raw)};`);
  }
}

/** Takes apart the {@linkcode Reference} that `expression` gives. */
export function emitReference(code: Code, expression: string): Accepted {
  const raw = code.name("raw"), block = code.name("block");
  code.line(`const { address: ${raw}, block: ${block} } = ${expression};`);
  return { raw, block };
}

/** Gives `foreign`, or what `owned` makes of the block that an address is in. */
export function emitByOwner(
  code: Code,
  { owner }: DecodeContext,
  foreign: string,
  owned: (owner: string) => string,
): string {
  if (owner === undefined) return foreign;
  const block = code.define("owner", owner);
  return `${block} === null ? ${foreign} : ${owned(block)}`;
}
