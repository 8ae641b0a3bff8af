import { type FloatFormat, floatShape } from "../../abi/shape.ts";
import {
  readBinary128,
  readX87,
  writeBinary128,
  writeX87,
} from "../../memory/float_formats.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { declare, type TypedArrayClass } from "../model.ts";
import { type Accepted, type Native, Scalar, typedArrayOf } from "./scalar.ts";

/** How to move a format that Deno has no name for. */
interface Codec {
  read(view: DataView, offset: number): number;
  write(view: DataView, offset: number, value: number): void;
}

function readBinary16(view: DataView, offset: number): number {
  return view.getFloat16(offset, true);
}

function writeBinary16(view: DataView, offset: number, value: number): void {
  view.setFloat16(offset, value, true);
}

const FORMATS: Record<FloatFormat, Native | Codec> = {
  binary16: { read: readBinary16, write: writeBinary16 },
  binary32: "f32",
  binary64: "f64",
  x87: { read: readX87, write: writeX87 },
  binary128: { read: readBinary128, write: writeBinary128 },
};

/** A floating-point type. Its raw value is a number. */
export class Float extends Scalar {
  readonly #codec: Codec | undefined;

  constructor(readonly name: string, readonly representation: FloatFormat) {
    const format = FORMATS[representation];
    const native = typeof format === "string" ? format : undefined;
    super(floatShape(representation), native);
    this.#codec = typeof format === "string" ? undefined : format;
  }

  override get typedArrays(): readonly TypedArrayClass[] {
    if (this.representation === "binary16") return [Float16Array];
    return this.native === undefined ? [] : [typedArrayOf(this.native)];
  }

  spell(declarator: string): string {
    return declare(this.name, declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const error = code.call(notNumber, value, code.constant(site, "site"));
    code.line(`if (typeof ${value} !== "number") throw ${error};`);
    return { raw: value };
  }

  override emitLoad(code: Code, view: string, offset: string): string {
    return this.#codec === undefined
      ? super.emitLoad(code, view, offset)
      : code.call(this.#codec.read, view, offset);
  }

  override emitStore(
    code: Code,
    view: string,
    offset: string,
    raw: string,
  ): void {
    if (this.#codec === undefined) super.emitStore(code, view, offset, raw);
    else code.line(`${code.call(this.#codec.write, view, offset, raw)};`);
  }
}

function notNumber(value: unknown, site: Site): TypeError {
  const remedy = typeof value === "bigint" ? "use Number()" : undefined;
  return site.mismatch(value, "a number", remedy);
}
