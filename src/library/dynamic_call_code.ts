/**
 * Generates the function that makes one kind of dynamic call: it spreads the
 * arguments over an ordinary wrapper, and lists them again after the result.
 *
 * @module
 */

import { shorten } from "../errors/brief.ts";
import { Promoted } from "../call/decay_and_promotion.ts";
import type { CheckedSignature } from "../call/signature.ts";
import type { Wrapper } from "../call/wrapper.ts";
import { Site } from "../errors/site.ts";
import { emitAllocate } from "../types/accessors.ts";
import { Address } from "../types/pointers/address.ts";
import { Code } from "../codegen/code.ts";
import type { Type } from "../types/model.ts";
import { RecordOf } from "../types/records/record.ts";
import { Scalar } from "../types/scalars/scalar.ts";

/** Takes the `as` of a dynamic call, and gives `[result, ...arguments]`. */
export type DynamicCall = (given: readonly unknown[]) => unknown[];

/** Generates the dynamic call of `wrapper`, which has this signature. */
export function compileDynamicCall(
  wrapper: Wrapper,
  { parameters, result, fixedCount }: CheckedSignature,
  action: string,
): DynamicCall {
  const code = new Code(), count = parameters.length;
  const sites = parameters.map(({ type }, i): Site =>
    new Site(action, `argument ${i + 1}`, type)
  );
  code.block("return function dynamicCall(given)", () => {
    const error = code.call(
      tooFew,
      "given",
      count,
      code.constant(action, "action"),
    );
    code.line(`if (given.length < ${count}) throw ${error};`);
    const values = parameters.map(({ type }, i) =>
      emitArgument(code, type, `given[${i}]`, sites[i])
    );
    const passed = values.filter((_, i) =>
      parameters[i].directed?.direction !== "out"
    );
    // When "..." ends the list of types, the types of further values are inferred.
    if (fixedCount === count) passed.push(`...given.slice(${count})`);
    const returned = code.define(
      "returned",
      `${code.constant(wrapper, "wrapper")}(${passed.join(", ")})`,
    );
    // With out-parameters, a wrapper lists them after its result if it has one.
    const first = result.shape === undefined ? 0 : 1;
    let next = first;
    const after = parameters.map(({ type, directed }, i) =>
      directed
        ? `${returned}[${next++}]`
        : emitReadAgain(code, type, values[i], sites[i])
    );
    const value = first === 0
      ? "undefined"
      : next > first
      ? `${returned}[0]`
      : returned;
    code.line(`return [${[value, ...after].join(", ")}];`);
  }, "};");
  return code.run("dynamic-call");
}

/** A plain object becomes a view first, since that is how a struct reads. */
function emitArgument(
  code: Code,
  type: Type,
  given: string,
  site: Site,
): string {
  const value = code.variable("argument", given);
  if (!(type instanceof RecordOf)) return value;
  code.block(
    `if (!${code.constant(type, "type")}.isView(${value}))`,
    () => {
      const copy = emitAllocate(code, "copy", type);
      type.emitFill(code, copy, value, site);
      code.line(`${value} = ${type.emitRead(code, copy)};`);
    },
  );
  return value;
}

/** Where a number is stored for a moment, to read it back as C got it. */
let spare: DataView | undefined;

/** An expression for an argument that was passed by value. */
function emitReadAgain(
  code: Code,
  passed: Type,
  value: string,
  site: Site,
): string {
  const type = passed instanceof Promoted ? passed.narrow : passed;
  if (!(type instanceof Scalar) || type instanceof Address) return value;
  const view = code.constant(
    spare ??= new DataView(new ArrayBuffer(16)),
    "spare",
  );
  const place = { block: "null", view, offset: "0" };
  type.emitWrite(code, place, value, site);
  return code.define("value", type.emitRead(code, place, site));
}

function tooFew(
  given: readonly unknown[],
  count: number,
  action: string,
): TypeError {
  return new TypeError(
    `Cannot ${shorten(action)}: "taking" lists ${count} ${
      count === 1 ? "parameter" : "parameters"
    }, but "as" has only ${given.length}; give a value for each, Out ones too`,
  );
}
