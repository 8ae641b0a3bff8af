import { integerShape } from "../../abi/shape.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { declare, type TypedArrayClass } from "../model.ts";
import { type Accepted, Scalar, typedArrayOf } from "./scalar.ts";

/** `bool`, or a 32-bit integer used as one. Anything but zero is true. */
export class Bool extends Scalar {
  readonly representation: string;

  constructor(readonly name: string, native: "u8" | "i32") {
    super(integerShape(native === "u8" ? 1 : 4), native);
    this.representation = native === "u8" ? "bool" : native;
  }

  override get typedArrays(): readonly TypedArrayClass[] {
    return [typedArrayOf(this.native!)];
  }

  spell(declarator: string): string {
    return declare(this.name, declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const refuse = code.call(notBoolean, value, code.constant(site, "site"));
    const raw = `${value} === true ? 1 : ${value} === false ? 0 : ${refuse}`;
    return { raw: code.define("raw", raw) };
  }

  override emitDecode(_code: Code, raw: string): string {
    return `${raw} !== 0`;
  }
}

function notBoolean(value: unknown, site: Site): never {
  throw site.mismatch(
    value,
    "true or false",
    typeof value === "number" || typeof value === "bigint"
      ? "use Boolean()"
      : undefined,
  );
}
