/**
 * Deno's `"pointer"`, `"function"` and `"buffer"`. Their raw value is the JS value
 * itself, so a plain call takes no address and needs no permission for one.
 *
 * @module
 */

import { integerShape } from "../../abi/shape.ts";
import { expectCallbacks } from "../../lifetime/calls.ts";
import { Block, DETACHABLE } from "../../memory/block.ts";
import {
  bufferAddress,
  checkFixedLength,
  withoutGrowth,
} from "../../memory/buffer.ts";
import type { Site } from "../../errors/site.ts";
import type { Code } from "../../codegen/code.ts";
import { BLOCK, declare, isPointer } from "../../types/model.ts";
import {
  type Accepted,
  type CallContext,
  Scalar,
} from "../../types/scalars/scalar.ts";
import { BlockView } from "../../memory/block_view.ts";
import { CallbackWatch } from "../deno_callbacks.ts";

/** What the three have in common: each reads as one of Deno's pointers. */
abstract class DenoAddress extends Scalar {
  /** As all addresses have in the key of a signature. */
  readonly representation = "*";

  constructor(readonly name: "pointer" | "function" | "buffer") {
    super(integerShape(8), "u64");
  }

  /** An expression for the address that a raw value stands for. */
  protected abstract emitAddress(code: Code, raw: string): string;

  override get denoType(): Deno.NativeType {
    return this.name;
  }

  spell(declarator: string): string {
    return declare(this.name, declarator);
  }

  override emitLoad(code: Code, view: string, offset: string): string {
    return `Deno.UnsafePointer.create(${super.emitLoad(code, view, offset)})`;
  }

  override emitStore(
    code: Code,
    view: string,
    offset: string,
    raw: string,
  ): void {
    super.emitStore(code, view, offset, this.emitAddress(code, raw));
  }

  override emitStoreWord(
    code: Code,
    view: string,
    offset: string,
    raw: string,
  ): void {
    this.emitStore(code, view, offset, raw);
  }
}

/** `"pointer"` or `"function"`. */
export class DenoPointer extends DenoAddress {
  protected emitAddress(_code: Code, raw: string): string {
    return `Deno.UnsafePointer.value(${raw})`;
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    // C may keep a `Deno.UnsafeCallback`, and nothing tells us when that is closed.
    if (this.name === "function") expectCallbacks();
    const watch = new CallbackWatch();
    // JS can only see that it has no prototype; Deno makes the exact check.
    const check = (given: object): void => {
      if (typeof given !== "object" || given.constructor !== undefined) {
        throw notPointer(given, site);
      }
      watch.look();
    };
    // One call serves both, which keeps the wrapper small enough for V8 to inline.
    const isNew = `${code.constant(watch, "watch")}.usesLeft !== 0`;
    code.line(
      `if (${value} !== null && (typeof ${value} !== "object" || ${value}.constructor !== undefined || ${isNew})) ${
        code.call(check, value)
      };`,
    );
    return { raw: value };
  }

  // What `Deno.UnsafePointer.of` returns keeps its buffer alive.
  override emitArgument(
    code: Code,
    value: string,
    site: Site,
    context: CallContext,
  ): Accepted {
    const { raw } = this.emitAccept(code, value, site);
    if (!context.nonblocking) return { raw, keeper: raw };
    context.keep(raw);
    return { raw };
  }
}

function notPointer(value: unknown, site: Site): TypeError {
  const remedy = isPointer(value)
    ? "pass its .native, or declare the parameter with c.ptr"
    : isBuffer(value)
    ? 'declare it as "buffer"'
    : value instanceof Deno.UnsafeCallback
    ? "pass its .pointer"
    : typeof value === "function"
    ? "declare it with c.fn"
    : typeof value === "string"
    ? "declare it as c.string"
    : typeof value === "bigint" || Number.isSafeInteger(value)
    ? "pass Deno.UnsafePointer.create(BigInt(value))"
    : BLOCK in Object(value)
    ? "pass ref(view).native"
    : undefined;
  return site.mismatch(value, "a Deno.PointerValue", remedy);
}

/** `"buffer"`. As in Deno, an empty one may arrive as NULL. */
export class DenoBuffer extends DenoAddress {
  constructor() {
    super("buffer");
  }

  protected emitAddress(code: Code, raw: string): string {
    return code.call(addressOfBuffer, raw);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    const check = code.call(checkBuffer, value, code.constant(site, "site"));
    code.line(
      `if (!ArrayBuffer.isView(${value}) && ${value} !== null) ${check};`,
    );
    return { raw: value };
  }

  override emitArgument(
    code: Code,
    value: string,
    site: Site,
    context: CallContext,
  ): Accepted {
    const { raw } = this.emitAccept(code, value, site);
    if (!context.nonblocking) return { raw, keeper: raw };
    const fixed = code.define("buffer", code.call(withoutGrowth, raw));
    const block = code.call(holdBuffer, fixed, code.constant(site, "site"));
    return { raw: fixed, block: code.define("block", block) };
  }
}

/** Whether Deno takes `value` for a buffer. */
export function isBuffer(
  value: unknown,
): value is ArrayBuffer | ArrayBufferView {
  // `instanceof` would miss the buffers of other realms.
  return ArrayBuffer.isView(value) || value instanceof ArrayBuffer ||
    !(BLOCK in Object(value)) && // A view's tag is all of its contents.
      Object.prototype.toString.call(value) === "[object ArrayBuffer]";
}

function checkBuffer(value: unknown, site: Site): void {
  if (isBuffer(value)) return;
  throw site.mismatch(
    value,
    "an ArrayBuffer, a view of one or null",
    typeof value === "string"
      ? "declare it as c.string"
      : isPointer(value)
      ? "pass its .bytes(length), or declare the parameter with c.ptr"
      : BLOCK in Object(value)
      ? "pass ref(view).bytes()"
      : undefined,
  );
}

/** A view of all of `buffer`, or undefined if that has been detached. */
export function viewOfBuffer(
  buffer: ArrayBuffer | ArrayBufferView,
): DataView | undefined {
  const isView = ArrayBuffer.isView(buffer);
  if (((isView ? buffer.buffer : buffer) as ArrayBuffer).detached) {
    return undefined;
  }
  return isView
    ? new BlockView(buffer.buffer, buffer.byteOffset, buffer.byteLength)
    : new BlockView(buffer);
}

function addressOfBuffer(buffer: ArrayBuffer | ArrayBufferView | null): bigint {
  // It is Deno that finds the address, and it takes either kind of buffer.
  return buffer === null ? 0n : bufferAddress(buffer as ArrayBufferView);
}

/** A block that only keeps the bytes of `buffer` for a nonblocking call. */
function holdBuffer(
  buffer: ArrayBuffer | ArrayBufferView | null,
  site: Site,
): Block | null {
  const view = buffer === null ? undefined : viewOfBuffer(buffer);
  if (view === undefined) return null;
  checkFixedLength(view.buffer, site);
  return new Block(view, 0n, 0, view.byteLength, DETACHABLE);
}
