import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JUMP } from "../../../src/platform/thunks/frame.ts";
import { coldAndHot } from "../../support/mod.ts";
import {
  addressOf,
  callers,
  INTEGER_REGISTERS,
  thunks,
  weigh,
} from "./raw_frame.ts";

const EDOM = 33;

const record = new DataView(new ArrayBuffer(16));
const recordAddress = Deno.UnsafePointer.value(Deno.UnsafePointer.of(record));

function aimAt(name: string): bigint {
  record.setBigUint64(JUMP.target, addressOf(name), true);
  return recordAddress;
}

/** Calls weigh_variadic with every argument register in use. */
function checkAllRegisters(
  name: "holdfast_jump" | "holdfast_jump_errno",
  first: bigint,
): void {
  const integers = [3, -5, 2 ** 40, 11, 13, 17].slice(0, INTEGER_REGISTERS - 2);
  const doubles = [0.5, 1.25, -2, 3, 4, 5, 6, 7];
  const parameters: Deno.NativeType[] = [
    "usize",
    "i32",
    ...integers.map(() => "i64" as const),
    ...doubles.map(() => "f64" as const),
  ];
  const jump = thunks.bind(name, { parameters, result: "f64" });
  // Spread arguments would never make a fast call.
  const list = [
    `${first}n`,
    integers.length,
    ...integers.map((value) => `${value}n`),
    ...doubles,
  ];
  const call = new Function("jump", `return () => jump(${list});`)(jump);
  coldAndHot(
    () => assertEquals(call(), weigh(integers) + weigh(doubles)),
    call,
  );
}

describe("holdfast_jump", () => {
  it("passes every register on to a variadic function", () => {
    checkAllRegisters("holdfast_jump", addressOf("weigh_variadic"));
  });

  it("works off the main thread", async () => {
    const jump = thunks.bind("holdfast_jump", {
      parameters: ["usize", "i64", "i64"],
      result: "i64",
      nonblocking: true,
    });
    assertEquals(await jump(addressOf("swap_longs"), 1n, 2n), 2n);
  });
});

describe("holdfast_jump_errno", () => {
  it("passes every register on to a variadic function", () => {
    checkAllRegisters("holdfast_jump_errno", aimAt("weigh_variadic"));
    assertEquals(record.getInt32(JUMP.errno, true), EDOM);
  });

  it("zeroes errno before, stores it after, and keeps the result", () => {
    const jump = thunks.bind("holdfast_jump_errno", {
      parameters: ["usize", "i32", "i32"],
      result: "i32",
    });
    const address = aimAt("swap_errno");
    let next = 0;
    coldAndHot(() => {
      callers.swap_errno(99, 0);
      assertEquals(jump(address, ++next, 0), 0);
      assertEquals(record.getInt32(JUMP.errno, true), next);
    });
  });

  it("aligns the stack and can be unwound through", () => {
    const jump = thunks.bind("holdfast_jump_errno", {
      parameters: ["usize"],
      result: "usize",
    });
    assertEquals(jump(aimAt("stack_arguments")) % 16n, 0n);
    assertEquals(
      callers.unwinds_through(
        addressOf("holdfast_jump_errno"),
        aimAt("unwind"),
      ),
      1,
    );
  });
});
