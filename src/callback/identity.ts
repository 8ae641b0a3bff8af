/**
 * Tells when two signatures convert every value alike, though they were declared
 * apart. Representations cannot: `int64` and `number(int64)` have the same one.
 *
 * @module
 */

import { Decayed, Promoted } from "../call/decay_and_promotion.ts";
import { Directed } from "../call/directed.ts";
import type { CheckedSignature } from "../call/signature.ts";
import { Incomplete, voidDescriptor } from "../types/incomplete.ts";
import { ConstPointer, PointerTo } from "../types/pointers/pointer_type.ts";
import { ArrayOf } from "../types/records/array.ts";
import { Chars } from "../types/records/chars.ts";
import { RecordOf } from "../types/records/record.ts";

const serials = new WeakMap<object, number>();
let lastSerial = 0;

const RECORD_MARK = "@";

/** Whether the signature of this identity names a struct, union or opaque type. */
export function namesRecord(identity: string): boolean {
  return identity.includes(RECORD_MARK);
}

/** Equal only for signatures that can stand in for each other. */
export function signatureIdentity(
  signature: CheckedSignature,
  enclosing: readonly object[] = [],
): string {
  const { parameters, result, owned, nonblocking, errno, fixedCount } =
    signature;
  const { unwind, thread, variadic } = signature;
  // Marked as a struct is, so that no pool keeps the thread for good.
  const place = thread ? RECORD_MARK + identity(thread, enclosing) : "";
  const types = [
    owned ?? result,
    ...parameters.map((p) => p.directed ?? p.type),
  ];
  const identities = types.map((type) => identity(type, enclosing));
  return `(${identities};${nonblocking},${errno},${variadic},${fixedCount},${unwind},${place})`;
}

/** A derived type goes by its parts, and any other is only itself. */
function identity(type: object, enclosing: readonly object[]): string {
  // A lazy pointer can lead back to a type that it is part of.
  if (!enclosing.includes(type)) {
    const path = [...enclosing, type];
    if (type.constructor === PointerTo) {
      return `${identity((type as PointerTo).target, path)}*`;
    }
    if (type instanceof ConstPointer) return `${identity(type.target, path)}<`;
    if (type instanceof Promoted) return `${identity(type.narrow, path)}^`;
    if (type instanceof Directed) {
      return `${identity(type.owned ?? type.type, path)} ${type.direction}`;
    }
    if (type instanceof Chars) return `chars ${type.representation}`;
    if (type instanceof ArrayOf) {
      return `${identity(type.element, path)}[${type.length}]`;
    }
    if (type instanceof Decayed) return `${identity(type.array, path)}&`;
    if (Object.hasOwn(type, "signature")) {
      const { signature } = type as { signature: CheckedSignature };
      return signatureIdentity(signature, path);
    }
  }
  if (!serials.has(type)) serials.set(type, ++lastSerial);
  const declared = type instanceof RecordOf ||
    type instanceof Incomplete && type !== voidDescriptor;
  return `${declared ? RECORD_MARK : "#"}${serials.get(type)}`;
}
