import type { Exports } from "./exports.ts";
import * as protocol from "./protocol.ts";
import type { Wire } from "./wire.ts";

/** Makes the JS object for a Java one. */
export type Wrap = (classId: number, handle: number) => object;

/** Reads the values that Java wrote. */
export class Decoder {
  readonly #wire: Wire;
  readonly #exports: Exports;
  readonly #wrap: Wrap;

  constructor(wire: Wire, exports: Exports, wrap: Wrap) {
    this.#wire = wire;
    this.#exports = exports;
    this.#wrap = wrap;
  }

  read(): unknown {
    const tag = this.#wire.readInt();
    return tag === protocol.INT ? this.#wire.readInt() : this.#readOther(tag);
  }

  #readOther(tag: number): unknown {
    const wire = this.#wire;
    switch (tag) {
      case protocol.NULL:
        return null;
      case protocol.UNDEFINED:
        return undefined;
      case protocol.FALSE:
        return false;
      case protocol.TRUE:
        return true;
      case protocol.DOUBLE:
        return wire.readDouble();
      case protocol.LONG:
        return wire.readLong();
      case protocol.STRING:
        return wire.readString();
      case protocol.OBJECT:
        return this.#wrap(wire.readInt(), wire.readInt());
      case protocol.EXPORT:
        return this.#exports.get(wire.readInt());
      case protocol.ARRAY: {
        const values = [];
        for (let n = wire.readInt(); n > 0; n--) values.push(this.read());
        return values;
      }
      case protocol.TYPED: {
        const type = protocol.TYPED_ARRAYS[wire.readInt()];
        const size = wire.readInt() * type.BYTES_PER_ELEMENT;
        return new type(wire.readBytes(size));
      }
      default:
        throw new Error(`Cannot read a value from Java: tag ${tag} is unknown`);
    }
  }
}
