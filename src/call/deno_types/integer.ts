/**
 * Deno's integer types. Unlike the descriptors in `c`, they wrap what does not
 * fit, because programs written for Deno rely on it.
 *
 * @module
 */

import { integerShape } from "../../abi/shape.ts";
import { halves, word } from "../../memory/foreign.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { declare } from "../../types/model.ts";
import { type Accepted, Scalar } from "../../types/scalars/scalar.ts";

/** `"i8"` to `"u32"`: any 32-bit integer of that sign, cut to size. */
export class DenoInteger extends Scalar {
  constructor(readonly representation: `${"i" | "u"}${8 | 16 | 32}`) {
    super(integerShape(Number(representation.slice(1)) / 8), representation);
  }

  spell(declarator: string): string {
    return declare(this.representation, declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const signed = this.representation.startsWith("i");
    const shift = signed ? ">>" : ">>>", spare = 32 - this.size * 8;
    const error = code.call(
      notInteger,
      value,
      +signed,
      code.constant(site, "site"),
    );
    code.line(
      `if (typeof ${value} !== "number" || ${value} ${shift} 0 !== ${value}) throw ${error};`,
    );
    const raised = spare === 0 ? value : `${value} << ${spare}`;
    return { raw: code.define("raw", `${raised} ${shift} ${spare}`) };
  }
}

function notInteger(value: unknown, signed: number, site: Site): TypeError {
  return site.mismatch(
    value,
    `${signed ? "a signed" : "an unsigned"} 32-bit integer`,
    typeof value === "bigint"
      ? `use Number(BigInt.as${signed ? "Int" : "Uint"}N(32, value))`
      : Number.isInteger(value)
      ? `to wrap it on purpose, use value ${signed ? "|" : ">>>"} 0`
      : Number.isFinite(value)
      ? "round it first"
      : typeof value === "boolean"
      ? "use Number()"
      : undefined,
  );
}

/** `"i64"`, `"u64"` and the sizes. Deno gets a bigint, which keeps the call fast. */
export class DenoBigInteger extends Scalar {
  constructor(readonly name: string, readonly representation: "i64" | "u64") {
    super(integerShape(8), representation);
  }

  spell(declarator: string): string {
    return declare(this.name, declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const wrap = this.native === "i64" ? "BigInt.asIntN" : "BigInt.asUintN";
    const other = code.call(numberBits, value, code.constant(site, "site"));
    const raw = code.variable("raw");
    code.line(
      `if (typeof ${value} === "bigint") ${raw} = ${wrap}(64, ${value});`,
      `else if (typeof ${value} === "number" && (${value} | 0) === ${value}) ${raw} = ${wrap}(64, BigInt(${value} | 0));`,
      `else ${raw} = ${wrap}(64, ${other});`,
    );
    return { raw };
  }
}

/** A number as Deno converts it: truncated, clamped to `int64_t`, and 0 for NaN. */
function numberBits(value: unknown, site: Site): bigint {
  if (typeof value !== "number") {
    throw site.mismatch(value, "a bigint or a number");
  }
  const whole = Math.max(Math.trunc(value), -(2 ** 63));
  const tooLarge = whole >= 2 ** 63;
  halves[0] = tooLarge ? -1 : whole;
  halves[1] = tooLarge ? 2 ** 31 - 1 : Math.floor(whole / 2 ** 32);
  return word[0];
}
