import type { Shape } from "../../abi/shape.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { Descriptor } from "../descriptor.ts";
import type { Place, TypedArrayClass } from "../model.ts";

/** Deno's name for a number that fits one register. */
export type Native = Deno.NativeNumberType | "i64" | "u64";

const NATIVES: Record<Native, [accessor: string, TypedArrayClass]> = {
  i8: ["Int8", Int8Array],
  u8: ["Uint8", Uint8Array],
  i16: ["Int16", Int16Array],
  u16: ["Uint16", Uint16Array],
  i32: ["Int32", Int32Array],
  u32: ["Uint32", Uint32Array],
  i64: ["BigInt64", BigInt64Array],
  u64: ["BigUint64", BigUint64Array],
  f32: ["Float32", Float32Array],
  f64: ["Float64", Float64Array],
};

/** The typed array of a native type. */
export function typedArrayOf(native: Native): TypedArrayClass {
  return NATIVES[native][1];
}

/** An expression that loads a native value. */
export function load(native: Native, view: string, offset: string): string {
  return `${view}.get${NATIVES[native][0]}(${offset}, true)`;
}

/** A statement that stores a native value. */
export function store(
  native: Native,
  view: string,
  offset: string,
  value: string,
): string {
  return `${view}.set${NATIVES[native][0]}(${offset}, ${value}, true);`;
}

/** A statement that stores a native value as a register holds it. */
export function storeWord(
  native: Native,
  view: string,
  offset: string,
  value: string,
): string {
  if (native.endsWith("64") || native === "f32") {
    return store(native, view, offset, value);
  }
  const extended = native.startsWith("i") ? `${value} | 0` : `${value} >>> 0`;
  return store("i64", view, offset, `BigInt(${extended})`);
}

/** A checked value, as identifiers in generated code. */
export interface Accepted {
  /** The number or bigint that C gets. */
  readonly raw: string;
  /** For an address: the block, or null, that must live as long as it is used. */
  readonly block?: string;
  /** The pointer, view or buffer that was given, which may stand in for `block`. */
  readonly keeper?: string;
  /** Given if `raw` could be left undefined, for `keeper` to go to Deno as a typed array. */
  readonly arrays?: ArrayParameter;
}

/** A parameter that takes typed arrays. */
export interface ArrayParameter {
  /** Set by a call that may be able to take them as they are. True if it now will. */
  askToPassArrays: (() => boolean) | undefined;
}

/** What a call offers to the types of its arguments. */
export interface CallContext {
  /** C runs after the wrapper's turn, so each argument must give its block. */
  readonly nonblocking: boolean;
  /** Only Deno's own calling path may be used. */
  readonly portable: boolean;
  /** An argument is a function, so JS is likely to run during the call. */
  readonly callsBack: boolean;
  /** C may hand back an address inside a string argument. */
  readonly textEscapes: boolean;
  /** Makes the wrapper restore the scratch stack; gives the stack's address. */
  useScratch(): string;
  /** Keeps a value reachable until a nonblocking call ends. */
  keep(value: string): void;
  /** Declares a variable, at first null, and a statement that always runs last. */
  withCleanup(hint: string, cleanup: (variable: string) => string): string;
}

/** The argument after a pointer, if that may say how many bytes it points to. */
export interface Length {
  /** The identifier of its JS value. */
  readonly value: string;
  /** Whether its type or name says that it is a length. */
  readonly declared: boolean;
}

/** What is known about where a raw value came from. */
export interface DecodeContext {
  /** An expression for the block that an address points into, or null. */
  readonly owner?: string;
  /** An expression for the owners that it holds if it has no such block. */
  readonly owners?: string;
  /** The block of the library or function that returned it. */
  readonly callee?: string;
  readonly portable?: boolean;
  /** The default of `unwind` for a function pointer. */
  readonly unwind?: boolean;
}

/** A type whose JS value is not a view: a number, address or string. */
export abstract class Scalar extends Descriptor {
  /** @param native Undefined where Deno has no such type. */
  constructor(shape: Shape, readonly native: Native | undefined) {
    super(shape);
  }

  /** The type that Deno is told about, when the raw value goes to Deno itself. */
  get denoType(): Deno.NativeType | undefined {
    return this.native;
  }

  /** Whether the value is the address of code. */
  get isFunction(): boolean {
    return false;
  }

  /** Whether some raw values have no JS value. */
  get decodeMayThrow(): boolean {
    return this.holdsText || this.isFunction;
  }

  /** Checks a JS value and converts it to a raw one. */
  abstract emitAccept(code: Code, value: string, site: Site): Accepted;

  /**
   * Gives an argument that needs a copy its memory, and the identifier of what to
   * pass. This may run a user's getters, so it comes before any address is taken.
   */
  emitLiteral(
    _code: Code,
    value: string,
    _site: Site,
    _context: CallContext,
    _length?: Length,
  ): string {
    return value;
  }

  /** As `emitAccept`, for a value that only has to last for one call. */
  emitArgument(
    code: Code,
    value: string,
    site: Site,
    _context: CallContext,
    _length?: Length,
  ): Accepted {
    return this.emitAccept(code, value, site);
  }

  /** Gives an expression for the JS value of the raw one in a variable. */
  emitDecode(
    _code: Code,
    raw: string,
    _site: Site,
    _context: DecodeContext,
  ): string {
    return raw;
  }

  /** Gives an expression for the raw value in memory. */
  emitLoad(_code: Code, view: string, offset: string): string {
    return load(this.native!, view, offset);
  }

  emitStore(code: Code, view: string, offset: string, raw: string): void {
    code.line(store(this.native!, view, offset, raw));
  }

  /** Stores a raw value in the 8 bytes or more that stand for a register. */
  emitStoreWord(code: Code, view: string, offset: string, raw: string): void {
    if (this.native === undefined) this.emitStore(code, view, offset, raw);
    else code.line(storeWord(this.native, view, offset, raw));
  }

  emitRead(code: Code, { view, offset }: Place, site: Site): string {
    const raw = code.define("raw", this.emitLoad(code, view, offset));
    return this.emitDecode(code, raw, site, {});
  }

  emitWrite(code: Code, place: Place, value: string, site: Site): void {
    const { raw } = this.emitAccept(code, value, site);
    this.emitStore(code, place.view, place.offset, raw);
  }
}
