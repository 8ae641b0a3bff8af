import { showName } from "../errors/brief.ts";
import type { CallbackOptions } from "../call/api.ts";
import { checkedFlag, checkKeys } from "../call/flags.ts";
import {
  type CheckedSignature,
  signatureKey,
  spellFunction,
} from "../call/signature.ts";
import { acceptExtras } from "../call/variadic/function.ts";
import {
  compileWrapper,
  type Wrapper,
  type WrapperFactory,
  type WrapperOptions,
} from "../call/wrapper.ts";
import type { Code } from "../codegen/code.ts";
import { Site } from "../errors/site.ts";
import { dispose, type Lifetime } from "../lifetime/release.ts";
import {
  BEFORE_ACCESS,
  type Block,
  DISPOSED,
  NO_BYTES,
} from "../memory/block.ts";
import { voidDescriptor } from "../types/incomplete.ts";
import { withoutStrayKeys } from "../types/keys.ts";
import { ADDRESS, BLOCK, isPointer, TARGET } from "../types/model.ts";
import {
  Address,
  emitReference,
  NULL_REFERENCE,
  type Reference,
  referenceTo,
} from "../types/pointers/address.ts";
import type {
  Accepted,
  CallContext,
  DecodeContext,
} from "../types/scalars/scalar.ts";
import {
  checkedCodeOf,
  type CodeAddress,
  codeOf,
  foreignCode,
  MAY_BE_CODE,
  stamp,
} from "./code_address.ts";
import { EmbeddedCallbacks } from "./embedded.ts";
import { type CallbackPool, poolFor } from "./pool.ts";
import type { Handler } from "./slot.ts";

/** A function pointer type: callables come out of it, and callbacks go in. */
export class FunctionPointer extends Address {
  // A large header declares thousands of these, so each part waits for its first use.
  #knownKey: string | undefined;
  // Each of these has the fast variant first and the portable one second.
  #pools: (CallbackPool | undefined)[] | undefined;
  #factories: (WrapperFactory | undefined)[] | undefined;
  #unwinding: FunctionPointer | undefined;
  #embedded: EmbeddedCallbacks | undefined;
  /** By owner, then by code. */
  #callables: WeakMap<Block, WeakMap<Block, Wrapper>>[] | undefined;

  /** @param unwind The option of the library that returns these functions. */
  constructor(readonly signature: CheckedSignature, readonly unwind = false) {
    super();
  }

  get #key(): string {
    return this.#knownKey ??= signatureKey(this.signature);
  }

  get representation(): string {
    return `${this.#key}*`;
  }

  override get isFunction(): boolean {
    return true;
  }

  spell(declarator: string): string {
    return spellFunction(this.signature, `(*${declarator})`);
  }

  /** The slots of this signature's callbacks. */
  pool(portable: boolean): CallbackPool {
    return (this.#pools ??= [])[+portable] ??= poolFor(this, portable);
  }

  callback(handler: unknown, options: unknown = {}): Wrapper {
    const action = "make a callback";
    if (typeof handler !== "function") {
      throw new Site(action, "the handler", this).mismatch(
        handler,
        "a function",
      );
    }
    const anchor = this.pool(false)
      .store(handler as Handler, checkedOptions(options, action), true);
    const call = (...args: unknown[]): unknown =>
      (throughC ??= this.#bind(anchor, anchor, false))(...args);
    let throughC: Wrapper | undefined;
    const callable = this.#acceptExtras(call, anchor, anchor, false);
    const callback = Object.assign(this.#stamp(callable, anchor, anchor), {
      [Symbol.dispose]: (): void => {
        // Left to the collector, the table would grow to many megabytes.
        stored.delete(anchor);
        dispose(anchor);
      },
    });
    stored.set(anchor, callback);
    return callback;
  }

  from(pointer: unknown): Wrapper {
    const site = new Site("make a function", "the pointer", this);
    const isC = typeof pointer === "function" && codeOf(pointer) !== undefined;
    const { address, block } = this.#codePointer(
      isC ? Reflect.get(pointer, "pointer") : pointer,
      site,
      "a void pointer or a C function",
    );
    return this.callable(address, block!.borrowed ? null : block, false)!;
  }

  /** The function at `address`, whose lifetime `owner` stands for if it is known. */
  callable(
    address: bigint,
    owner: Block | null,
    portable: boolean,
  ): Wrapper | null {
    if (address === 0n) return null;
    const own = owner?.base === address;
    const callback = own ? stored.get(owner) : undefined;
    if (callback !== undefined && codeOf(callback)!.type === this) {
      return callback;
    }
    // JS may keep what it reads, so only the collector can tell when that is over.
    if (own && owner.lifetime) {
      (owner.lifetime as Lifetime).onUnheld = undefined;
    }
    const target = own ? owner : foreignCode(address);
    const byOwner = (this.#callables ??= [])[+portable] ??= new WeakMap();
    const key = owner ?? target;
    if (!byOwner.has(key)) byOwner.set(key, new WeakMap());
    const byTarget = byOwner.get(key)!;
    if (!byTarget.has(target)) {
      const wrapper = this.#bind(key, target, portable);
      byTarget.set(target, this.#stamp(wrapper, key, target));
    }
    return byTarget.get(target)!;
  }

  #bind(owner: Block, target: Block, portable: boolean): Wrapper {
    const factory = (this.#factories ??= [])[+portable] ??= compileWrapper(
      this.signature,
      this.#options(portable),
    );
    const fixed = factory(owner, target, () => target.base);
    return this.#acceptExtras(fixed, owner, target, portable);
  }

  #acceptExtras(
    fixed: Wrapper,
    owner: Block,
    target: Block,
    portable: boolean,
  ): Wrapper {
    return acceptExtras(
      fixed,
      this.signature,
      (extended) =>
        compileWrapper(extended, this.#options(portable))(
          owner,
          target,
          () => target.base,
        ),
    );
  }

  #options(portable: boolean): WrapperOptions {
    return { name: `${this}`, portable, unwind: this.unwind };
  }

  #stamp(fn: Wrapper, owner: Block, target: Block): Wrapper {
    const anchor = (): Block =>
      owner === target || target.ending() ? target : target.derive(owner);
    return stamp(fn, { key: this.#key, type: this, anchor });
  }

  reference(value: unknown, site: Site): Reference {
    if (value === null) return NULL_REFERENCE;
    if (typeof value !== "function") {
      return this.#codePointer(
        value,
        site,
        "a function, a void pointer or null",
      );
    }
    const code = checkedCodeOf(value, site);
    if (code === undefined) {
      this.#embedded ??= new EmbeddedCallbacks(this.pool(false), `${this}`);
      const handler = value as Handler;
      return referenceTo(this.#embedded.anchorOf(handler, site.temporary));
    }
    const block = this.anchorOf(code, site);
    return { block, address: block.base };
  }

  /** Checks that `code` may stand for this type. */
  anchorOf(code: CodeAddress, site: Site): Block {
    if (code.type !== this) this.#checkSignatureOf(code, site);
    const block = code.anchor();
    if ((block.state & BEFORE_ACCESS) !== 0) block.checkAlive(site);
    return block;
  }

  #checkSignatureOf({ key, type }: CodeAddress, site: Site): void {
    // Without parameters or a result, it is the generic pointer of C.
    if (key === this.#key || this.#key === "void()") return;
    throw new TypeError(site.message(
      `must have that signature, not ${
        showName(type)
      }; wrap it in a JS function, or pass its pointer if C expects that`,
    ));
  }

  #codePointer(value: unknown, site: Site, required: string): Reference {
    if (!isPointer(value) || value[TARGET] !== voidDescriptor) {
      throw site.mismatch(
        value,
        required,
        isPointer(value)
          ? "use cast(c.void) if it points to code"
          : typeof value === "function"
          ? "a JS function gets an address from callback(value)"
          : value instanceof Deno.UnsafeCallback
          ? "pass Pointer.from(value.pointer)"
          : typeof value === "bigint" || Number.isSafeInteger(value)
          ? "pass Pointer.from(BigInt(value))"
          : undefined,
      );
    }
    const address = value[ADDRESS](0, site), block = value[BLOCK]();
    if (block.bounded && block.view !== NO_BYTES) {
      throw new TypeError(site.message(
        "points to data that JS allocated, which is not code; pass a function",
      ));
    }
    return { block, address };
  }

  override emitArgument(
    code: Code,
    value: string,
    site: Site,
    context: CallContext,
  ): Accepted {
    const type = code.constant(this, "type");
    const pool = `${type}.pool(${context.portable})`;
    const raw = code.variable("raw"), block = code.variable("block", "null");
    const at = code.constant(site, "site");
    const isFunction = `typeof ${value} === "function"`;
    const marked = `${value}[${code.constant(MAY_BE_CODE, "MAY_BE_CODE")}]`;
    const known = code.define(
      "code",
      `${isFunction} && ${marked} ? ${
        code.call(checkedCodeOf, value, at)
      } : undefined`,
    );
    code.block(`if (${known} !== undefined)`, () => {
      code.line(
        `${block} = ${type}.anchorOf(${known}, ${at});`,
        `${raw} = ${block}.base;`,
      );
    });
    code.block(
      `else if (${isFunction})`,
      () => {
        if (context.nonblocking) {
          const anchor = context.withCleanup(
            "callback",
            (a) => code.call(dispose, a),
          );
          code.line(
            `${block} = ${anchor} = ${pool}.store(${value});`,
            `${raw} = ${anchor}.base;`,
          );
          return;
        }
        const slot = context.withCleanup(
          "slot",
          (s) => `${pool}.giveBack(${s})`,
        );
        code.line(
          `${slot} = ${pool}.lend(${value});`,
          `${raw} = ${slot}.address;`,
        );
      },
    );
    code.block("else", () => {
      const found = emitReference(code, `${type}.reference(${value}, ${at})`);
      code.line(`${raw} = ${found.raw};`, `${block} = ${found.block};`);
    });
    return { raw, block };
  }

  override emitDecode(
    code: Code,
    raw: string,
    _site: Site,
    { owner, callee, portable = false, unwind }: DecodeContext,
  ): string {
    const type = unwind
      ? this.#unwinding ??= new FunctionPointer(this.signature, true)
      : this;
    const recent = code.constant(
      new RecentCallable(type, portable),
      "callables",
    );
    return `${recent}.at(${raw}, ${owner ?? callee ?? "null"})`;
  }
}

/** Each stored callback by its anchor, so that a field gives back the same function. */
const stored = new WeakMap<Block, Wrapper>();

/** The callable last made at one place, since a vtable is read at every call. */
class RecentCallable {
  #address = 0n;
  #owner: Block | null = null;
  #callable: Wrapper | null = null;
  #code: Block | undefined = undefined;

  constructor(readonly type: FunctionPointer, readonly portable: boolean) {}

  at(address: bigint, owner: Block | null): Wrapper | null {
    const ended = this.#code !== undefined &&
      (this.#code.state & DISPOSED) !== 0;
    if (address !== this.#address || owner !== this.#owner || ended) {
      this.#callable = this.type.callable(address, owner, this.portable);
      this.#address = address;
      this.#owner = owner;
      this.#code = address === 0n || owner?.base === address
        ? undefined
        : foreignCode(address);
    }
    return this.#callable;
  }
}

function checkedOptions(options: unknown, action: string): CallbackOptions {
  if (typeof options !== "object" || options === null) {
    throw new Site(action, "the options").mismatch(options, "an object");
  }
  checkKeys(options, ["threadSafe", "onError"], action);
  const { threadSafe, onError } = withoutStrayKeys(options) as CallbackOptions;
  if (onError !== undefined && typeof onError !== "function") {
    throw new Site(action, "onError").mismatch(onError, "a function");
  }
  return { threadSafe: checkedFlag(threadSafe, action, "threadSafe"), onError };
}
