/**
 * The lines of a wrapper that make borrowed results hold the owners of the arguments.
 * src/lifetime/holding.ts has the rule.
 *
 * @module
 */

import type { Code } from "../codegen/code.ts";
import { carriers, holdInMemory } from "../lifetime/carriers.ts";
import { ownersAmong } from "../lifetime/holding.ts";
import { type OutputLayout, Outputs } from "../lifetime/outputs.ts";
import { BLOCK, type Type } from "../types/model.ts";
import { ConstPointer, PointerTo } from "../types/pointers/pointer_type.ts";
import { Text } from "../types/pointers/string.ts";
import { RecordOf } from "../types/records/record.ts";
import { Scalar } from "../types/scalars/scalar.ts";
import type { Operand } from "./operand.ts";
import type { CheckedSignature } from "./signature.ts";

/** Listing the pointers of a larger type would slow its declaration down. */
const LARGEST_LISTED = 4096;

/** An argument that may hold owners. */
interface Source {
  /** The identifier of its JS value, or else of its block. */
  readonly keeper: string;
  readonly isBlock: boolean;
  readonly layout: OutputLayout | null;
}

/** Whether a value of this type may point into an owner's memory. */
export function canBorrow(type: Type): boolean {
  return type instanceof Scalar
    ? type instanceof PointerTo
    : type.holdsPointers;
}

/** Whether an argument of this type may be an owner, or hold one. */
export function canLend(type: Type): boolean {
  return canBorrow(type) || type instanceof Text || type instanceof RecordOf;
}

function outputLayout(type: Type): OutputLayout | null {
  if (!(type instanceof PointerTo) || type instanceof ConstPointer) return null;
  const { target } = type;
  if (!canBorrow(target) && !(target instanceof Text)) return null;
  return {
    offsets: target.size > LARGEST_LISTED ? undefined : target.pointerOffsets(),
    elementSize: target.size,
    isStruct: target instanceof RecordOf,
  };
}

function findSources(
  { parameters }: CheckedSignature,
  operands: readonly Operand[],
  values: readonly (string | undefined)[],
): Source[] {
  return parameters.flatMap(({ type, directed }, i): Source[] => {
    const { block, keeper } = operands[i];
    if (directed?.direction === "out") return [];
    if (!canLend(directed?.type ?? type)) return [];
    const layout = directed ? null : outputLayout(type);
    // A struct without pointers has no block here, but `c.owned` may have made it.
    return [{
      keeper: keeper ?? block ?? values[i]!,
      isBlock: keeper === undefined && block !== undefined,
      layout,
    }];
  });
}

/**
 * Gives the identifier of the owners that these arguments hold, or null. Only the
 * test of `carriers.flags` is in the wrapper itself, to keep it small enough to inline.
 */
export function emitOwners(
  code: Code,
  sources: readonly Pick<Source, "keeper" | "isBlock">[],
): string {
  const flags = `${code.constant(carriers, "carriers")}.flags`;
  const keepers = sources.map(({ keeper }) => keeper).join(", ");
  const states = sources.map(({ keeper, isBlock }) =>
    isBlock
      ? `${keeper}?.state`
      : `${keeper}?.[${code.constant(BLOCK, "BLOCK")}]?.().state`
  ).join(" | ");
  const among = code.call(ownersAmong, `[${keepers}]`);
  const find = code.outline(
    "findOwners",
    () => `((${states}) & ${flags}) === 0 ? null : ${among}`,
    keepers,
  );
  return code.define("owners", `${flags} === 0 ? null : ${find}(${keepers})`);
}

/** What one wrapper does about owners. Most do nothing. */
export class Lending {
  readonly #code: Code;
  /** The identifier of the arguments' owners, if the call has any use for them. */
  readonly owners: string | undefined;
  readonly #outputs: string | undefined;
  /** The blocks of the `c.out` and `c.inout` values that may borrow. */
  readonly #storage: string[];
  readonly #resultBorrows: boolean;

  /** Adds the lines that come after the arguments' checks, and before C runs. */
  constructor(
    code: Code,
    signature: CheckedSignature,
    operands: readonly Operand[],
    values: readonly (string | undefined)[],
  ) {
    const { parameters, result, owned, nonblocking } = signature;
    this.#code = code;
    this.#resultBorrows = owned === undefined && canBorrow(result);
    this.#storage = parameters.flatMap(({ directed }, i) =>
      directed && !directed.owned && canBorrow(directed.type)
        ? [operands[i].block!]
        : []
    );
    const sources = findSources(signature, operands, values);
    const hasOutputs = sources.length > 1 &&
      sources.some(({ layout }) => layout !== null);
    const isNeeded = this.#resultBorrows || this.#storage.length > 0 ||
      hasOutputs || nonblocking;
    if (sources.length === 0 || !isNeeded) return;
    this.owners = emitOwners(code, sources);
    if (!hasOutputs) return;
    const keepers = sources.map(({ keeper }) => keeper).join(", ");
    const layouts = code.constant(sources.map((s) => s.layout), "layouts");
    const Class = code.constant(Outputs, "Outputs");
    this.#outputs = code.define(
      "outputs",
      `${this.owners} && new ${Class}([${keepers}], ${layouts})`,
    );
  }

  /** The identifier of the owners that a returned pointer holds, if it may hold any. */
  get ofResult(): string | undefined {
    return this.#resultBorrows ? this.owners : undefined;
  }

  /** Adds the lines that follow the call. `result` is the block of a returned struct. */
  finish(result: string | undefined): void {
    const code = this.#code, { owners } = this;
    if (owners === undefined) return;
    const blocks = result !== undefined && this.#resultBorrows
      ? [result, ...this.#storage]
      : this.#storage;
    const lines = blocks.map((block) =>
      `${code.call(holdInMemory, block, owners)};`
    );
    if (this.#outputs !== undefined) lines.push(`${this.#outputs}.finish();`);
    if (lines.length === 0) return;
    code.block(`if (${owners} !== null)`, () => code.line(...lines));
  }
}
