import type { Exports } from "./exports.ts";
import { classIds, describe, Handle, handleOf } from "./handle.ts";
import * as protocol from "./protocol.ts";
import { isInt, type Wire } from "./wire.ts";

/** Has Java hold any value by number, as it does a function. */
export class ByReference {
  constructor(readonly value: unknown) {}
}

/** A value that no Java type takes. Java refuses it, since it can say where. */
class Unsupported {
  constructor(readonly description: string) {}
}

/** A value of `jvm.cast`. */
export class Cast {
  constructor(
    /** A class's id. */
    readonly type: number,
    readonly value: unknown,
  ) {}
}

/** An array whose changes in Java are copied back. */
export type Loan = TypedLoan | PlainLoan;

/** The memory of a typed array. */
export class TypedLoan {
  constructor(
    /** An index of `TYPED_ARRAYS`. */
    readonly kind: number,
    readonly bytes: Uint8Array,
    readonly source: object,
  ) {}
}

/** A plain array, with its elements as they were and as they are sent. */
export class PlainLoan {
  constructor(
    readonly source: unknown[],
    readonly before: readonly unknown[],
    readonly prepared: readonly unknown[],
  ) {}
}

/**
 * Does all that could run the program's code, such as getters, so that none
 * runs while the shared buffer is half written.
 */
export function prepare(value: unknown, outer?: unknown[]): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (handleOf(value) !== protocol.NO_HANDLE) return value;
  if (value instanceof ByReference) return value;
  if (value instanceof Cast) {
    return new Cast(value.type, prepare(value.value, outer));
  }
  if (Array.isArray(value)) {
    if (outer?.includes(value)) {
      return new Unsupported("an array that contains itself");
    }
    const path = [...outer ?? [], value];
    const before = Array.from(value);
    const prepared = before.map((element) => prepare(element, path));
    return new PlainLoan(value, before, prepared);
  }
  if (value instanceof Promise) {
    return new Unsupported(
      "a Promise; Java can await one only from another thread, as under jvm.async",
    );
  }
  if (value instanceof Handle) return new Unsupported(describe(value));
  return lend(value) ?? new Unsupported(
    `${
      describe(value)
    }; make a Java object with a constructor, jvm.toJava or jvm.implement`,
  );
}

function lend(value: object): TypedLoan | Unsupported | undefined {
  const view = ArrayBuffer.isView(value);
  if (!view && !(value instanceof ArrayBuffer)) return undefined;
  const buffer = view ? value.buffer : value;
  if (buffer instanceof ArrayBuffer && buffer.detached) {
    return new Unsupported("a detached buffer");
  }
  const isBytes = !view || value instanceof Uint8Array ||
    value instanceof Uint8ClampedArray;
  const kind = isBytes
    ? 0
    : protocol.TYPED_ARRAYS.findIndex((type) => value instanceof type);
  if (kind < 0) {
    return new Unsupported(
      `${
        describe(value)
      }; Java has no such array, so pass its buffer or a signed typed array`,
    );
  }
  const offset = view ? value.byteOffset : 0;
  return new TypedLoan(
    kind,
    new Uint8Array(buffer, offset, value.byteLength),
    value,
  );
}

/** Writes prepared values for Java. */
export class Encoder {
  readonly #wire: Wire;
  readonly #exports: Exports;
  #loans: Loan[] | undefined;
  #loanIndexes: Map<object, number> | undefined;

  constructor(wire: Wire, exports: Exports) {
    this.#wire = wire;
    this.#exports = exports;
  }

  begin(): void {
    this.#wire.rewind();
    this.takeLoans();
  }

  /** The arrays of the message, each after those inside it. */
  takeLoans(): Loan[] | undefined {
    const loans = this.#loans;
    this.#loans = this.#loanIndexes = undefined;
    return loans;
  }

  write(value: unknown): void {
    const wire = this.#wire;
    if (typeof value === "number") {
      if (isInt(value)) {
        wire.writeInt(protocol.INT);
        wire.writeInt(value);
      } else {
        wire.writeInt(protocol.DOUBLE);
        wire.writeDouble(value);
      }
    } else if (typeof value === "string") {
      wire.writeInt(protocol.STRING);
      wire.writeString(value);
    } else this.#writeOther(value);
  }

  #writeOther(value: unknown): void {
    const wire = this.#wire;
    const handle = handleOf(value);
    if (handle !== protocol.NO_HANDLE) {
      wire.writeInt(protocol.OBJECT);
      wire.writeInt(handle);
    } else if (value === null || value === undefined) {
      wire.writeInt(value === null ? protocol.NULL : protocol.UNDEFINED);
    } else if (typeof value === "boolean") {
      wire.writeInt(value ? protocol.TRUE : protocol.FALSE);
    } else if (
      typeof value === "bigint" && BigInt.asIntN(64, value) === value
    ) {
      wire.writeInt(protocol.LONG);
      wire.writeLong(value);
    } else if (typeof value === "function") {
      this.#writeFunction(value);
    } else if (value instanceof PlainLoan) {
      wire.writeInt(protocol.ARRAY);
      wire.writeInt(value.prepared.length);
      for (const element of value.prepared) this.write(element);
      (this.#loans ??= []).push(value);
    } else if (value instanceof TypedLoan) {
      this.#writeLoan(value);
    } else if (value instanceof Cast) {
      wire.writeInt(protocol.CAST);
      wire.writeInt(value.type);
      this.write(value.value);
    } else if (value instanceof ByReference) {
      this.#writeExport(value.value);
    } else {
      wire.writeInt(protocol.UNSUPPORTED);
      wire.writeString(
        value instanceof Unsupported ? value.description : describe(value),
      );
    }
  }

  #writeFunction(value: object): void {
    const id = classIds.get(value);
    if (id === undefined) return this.#writeExport(value);
    this.#wire.writeInt(protocol.CLASS);
    this.#wire.writeInt(id);
  }

  #writeExport(value: unknown): void {
    const { id, arity } = this.#exports.add(value);
    this.#wire.writeInt(protocol.EXPORT);
    this.#wire.writeInt(id);
    this.#wire.writeInt(arity);
  }

  /** One typed array passed twice is one array in Java too. */
  #writeLoan(loan: TypedLoan): void {
    const wire = this.#wire;
    const loans = this.#loans ??= [];
    const indexes = this.#loanIndexes ??= new Map();
    const earlier = indexes.get(loan.source);
    if (earlier !== undefined) {
      wire.writeInt(protocol.TYPED_AGAIN);
      wire.writeInt(earlier);
      return;
    }
    indexes.set(loan.source, loans.push(loan) - 1);
    const { BYTES_PER_ELEMENT } = protocol.TYPED_ARRAYS[loan.kind];
    wire.writeInt(protocol.TYPED);
    wire.writeInt(loan.kind);
    wire.writeInt(loan.bytes.length / BYTES_PER_ELEMENT);
    wire.writeBytes(loan.bytes);
  }
}
