import { Site } from "../../errors/site.ts";
import { blocking, expectCallbacks } from "../../lifetime/calls.ts";
import { isPlausible } from "../../memory/block.ts";
import { voidDescriptor } from "../incomplete.ts";
import { type AnyPointer, isPointer } from "../model.ts";
import { Pointer } from "./pointer_base.ts";

/** The class that every pointer is an instance of, with `from`. */
export const pointerStatics: object = Object.assign(Pointer, { from });

function from(given: unknown): AnyPointer | null {
  const site = new Site("make a pointer", "the address");
  if (typeof given === "bigint") {
    if (given < -(2n ** 63n) || given >= 2n ** 64n) {
      throw site.outOfRange(given, "a 64-bit integer");
    }
    const unsigned = BigInt.asUintN(64, given);
    // It may be the address of a `Deno.UnsafeCallback`, which C can then call.
    if (!blocking.reentrant && isPlausible(unsigned)) expectCallbacks();
    return voidDescriptor.pointers().foreign(unsigned);
  }
  let address: bigint;
  try {
    address = Deno.UnsafePointer.value(given as Deno.PointerValue);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    throw site.mismatch(
      given,
      "a bigint or a Deno.PointerValue",
      Number.isSafeInteger(given)
        ? "pass BigInt(value)"
        : isPointer(given)
        ? "it is a pointer already"
        : undefined,
    );
  }
  return from(address);
}
