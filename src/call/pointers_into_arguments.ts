/**
 * C often hands back an address inside one of its arguments (`strchr`, `gmtime_r`,
 * the `end` of `strtol`). Such a pointer takes on that argument's bounds and lifetime.
 *
 * @module
 */

import type { Type } from "../types/model.ts";
import { isRawData } from "../types/pointers/pointer_input.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { Scalar } from "../types/scalars/scalar.ts";
import { Text } from "../types/pointers/string.ts";
import type { CheckedSignature } from "./signature.ts";

/** Larger values are not searched: the cost would grow with the data. */
const MOST_POINTERS = 32;

/** Where addresses may come from and end up in one signature. */
export interface Aliasing {
  /** The parameters whose memory C may point into. */
  readonly sources: readonly number[];
  /** The pointer parameters that C may store an address through, and where. */
  readonly sinks: ReadonlyMap<number, readonly number[]>;
  /** Where the result has such addresses. */
  readonly result: readonly number[];
  /** Whether a string argument is among the sources. */
  readonly text: boolean;
}

function isHandle(type: Type): boolean {
  return type instanceof PointerTo && type.target.shape === undefined &&
    !isRawData(type.target);
}

function addressesIn(type: Type): number[] {
  const isFunction = type instanceof Scalar && type.isFunction;
  if (!type.holdsPointers || isHandle(type) || isFunction) return [];
  const offsets = type.size > 4096 ? [] : type.pointerOffsets();
  return offsets.length > MOST_POINTERS ? [] : offsets;
}

/** Finds what can alias in a signature; usually nothing. */
export function findAliasing(signature: CheckedSignature): Aliasing {
  const { parameters, result, owned } = signature;
  const sinks = new Map<number, number[]>();
  const sunk: Type[] = [];
  parameters.forEach(({ type, directed }, i) => {
    if (!(type instanceof PointerTo)) return;
    // These are decoded or taken over before the wrapper returns.
    if (directed && (directed.owned || directed.type instanceof Text)) return;
    const offsets = addressesIn(type.target);
    if (offsets.length === 0) return;
    sinks.set(i, offsets);
    sunk.push(type.target);
  });
  const returned = owned || result instanceof Text ? [] : addressesIn(result);
  if (returned.length > 0) sunk.push(result);
  const sources = [...parameters.keys()].filter((i) => {
    const { type, directed } = parameters[i];
    if (directed && directed.type.shape!.kind === "integer") {
      return directed.direction === "inout" && directed.type.holdsPointers;
    }
    return type instanceof Text
      ? sunk.some((sink) => mayPointToText(sink, type))
      : addressesIn(type).length > 0;
  });
  if (sources.length === 1) sinks.delete(sources[0]);
  return {
    sources,
    sinks: sources.length > 0 ? sinks : new Map(),
    result: sources.length > 0 ? returned : [],
    text: sources.some((i) => parameters[i].type instanceof Text),
  };
}

function mayPointToText(sink: Type, text: Text): boolean {
  return !(sink instanceof PointerTo) || isRawData(sink.target) ||
    sink.target.representation === text.target.representation;
}
