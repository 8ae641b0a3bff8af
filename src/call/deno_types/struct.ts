/**
 * Deno's `{ struct: [...] }`: bytes from any buffer, and a new Uint8Array back.
 *
 * @module
 */

import { layoutRecord } from "../../abi/layout.ts";
import { host } from "../../abi/platform.ts";
import { bytesOf } from "../../memory/allocate.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { Descriptor } from "../../types/descriptor.ts";
import { declare, type Place, type Type } from "../../types/model.ts";
import { type Accepted, Scalar } from "../../types/scalars/scalar.ts";
import { isBuffer, viewOfBuffer } from "./address.ts";

/** A struct that takes the same routes as any other, and so is a fast call. */
export class DenoStruct extends Descriptor {
  constructor(readonly fields: readonly Type[]) {
    const members = fields.map(({ shape }) => ({ shape: shape! }));
    super(layoutRecord(host, members, { union: false }));
  }

  get representation(): string {
    return `{${this.fields.map((field) => field.representation)}}`;
  }

  spell(declarator: string): string {
    return declare(`struct { ${this.fields.join(", ")} }`, declarator);
  }

  emitRead(code: Code, { view, offset }: Place): string {
    return code.call(readStruct, view, offset, this.size);
  }

  emitWrite(
    code: Code,
    { view, offset }: Place,
    value: string,
    site: Site,
  ): void {
    const bytes = emitStructBytes(code, value, this.size, site);
    code.line(`${code.call(writeStruct, view, offset, bytes, this.size)};`);
  }
}

/** The same struct, left to Deno to pass: slower, but it takes no addresses. */
export class StructPassedByDeno extends Scalar {
  constructor(readonly struct: DenoStruct) {
    super(struct.shape!, undefined);
  }

  get representation(): string {
    return this.struct.representation;
  }

  override get denoType(): Deno.NativeType {
    const struct = this.struct.fields.map((field) =>
      (field instanceof DenoStruct
        ? new StructPassedByDeno(field)
        : field as Scalar).denoType!
    );
    return { struct };
  }

  spell(declarator: string): string {
    return this.struct.spell(declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    return { raw: emitStructBytes(code, value, this.size, site) };
  }
}

/** Checks a value, and gives the identifier of a Uint8Array of its bytes. */
function emitStructBytes(
  code: Code,
  value: string,
  size: number,
  site: Site,
): string {
  const other = code.call(
    structBytes,
    value,
    size,
    code.constant(site, "site"),
  );
  return code.define(
    "bytes",
    `${value} instanceof ${
      code.constant(Bytes, "Uint8Array")
    } && ${value}.length >= ${size} ? ${value} : ${other}`,
  );
}

function structBytes(value: unknown, size: number, site: Site): Uint8Array {
  if (!isBuffer(value)) {
    throw site.mismatch(
      value,
      "an ArrayBuffer or a view of one",
      "to pass an object, declare it with c.struct",
    );
  }
  const view = viewOfBuffer(value), length = view?.byteLength ?? 0;
  if (length >= size) return bytesOf(view!, 0, size);
  throw new RangeError(site.message(
    `must have at least ${size} bytes, not ${length}; count the padding too`,
  ));
}

/** Above this many bytes, making a typed array beats a loop. */
const SHORT_STRUCT = 64;

function writeStruct(
  view: DataView,
  offset: number,
  bytes: Uint8Array,
  size: number,
): void {
  if (size > SHORT_STRUCT) {
    return bytesOf(view, offset, size).set(bytes.subarray(0, size));
  }
  for (let i = 0; i < size; i++) view.setUint8(offset + i, bytes[i]);
}

/** The built-in class, which Deno's results have even if a program replaces the global. */
const Bytes = new TextEncoder().encode().constructor as Uint8ArrayConstructor;

function readStruct(view: DataView, offset: number, size: number): Uint8Array {
  const bytes = new Bytes(size);
  if (size > SHORT_STRUCT) {
    bytes.set(
      new Bytes(view.buffer as ArrayBuffer, view.byteOffset + offset, size),
    );
  } else for (let i = 0; i < size; i++) bytes[i] = view.getUint8(offset + i);
  return bytes;
}
