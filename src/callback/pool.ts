import { shorten } from "../errors/brief.ts";
import type { CallbackOptions } from "../call/api.ts";
import { type FramePlan, planCallback, type SlotPlan } from "../call/plan.ts";
import { resultFlags } from "../call/routes/frame_registers.ts";
import { definitionOf } from "../call/routes/slots.ts";
import type { CheckedSignature } from "../call/signature.ts";
import { lateUse } from "../errors/late_use.ts";
import { expectCallbacks } from "../lifetime/calls.ts";
import { Lifetime } from "../lifetime/release.ts";
import { noteThreads } from "../lifetime/unloading.ts";
import { anchorBlock, type Block } from "../memory/block.ts";
import { RESULT_SIZE_SHIFT } from "../platform/thunks/frame.ts";
import { dispatcher, type Receiver } from "./dispatch.ts";
import {
  compileFrameEntry,
  compileLateEntry,
  compilePortableEntry,
} from "./entry.ts";
import { namesRecord, signatureIdentity } from "./identity.ts";
import { openBeforeTests } from "./sanitizers.ts";
import { CallbackSlot, type Handler } from "./slot.ts";
import { lifetimeHooks } from "../lifetime/hooks.ts";

openBeforeTests();

/** The numbers of idle addresses, oldest first, so that a stale one stays idle for a while. */
class IdleAddresses {
  // A ring; its length is a power of two.
  #ring = new Int32Array(2);
  #first = 0;
  #count = 0;

  /** @param rest How many others are returned before an address is used again. */
  constructor(readonly rest: number, readonly make: () => number) {}

  take(): number {
    if (this.#count <= this.rest) return this.make();
    const id = this.#ring[this.#first];
    this.#first = (this.#first + 1) & (this.#ring.length - 1);
    this.#count--;
    return id;
  }

  put(id: number): void {
    if (this.#count === this.#ring.length) {
      // Twice over, the ring reads the same from `first` on.
      this.#ring = doubled(this.#ring);
    }
    this.#ring[(this.#first + this.#count++) & (this.#ring.length - 1)] = id;
  }
}

function doubled(ring: Int32Array): Int32Array<ArrayBuffer> {
  const longer = new Int32Array(2 * ring.length);
  longer.set(ring);
  longer.set(ring, ring.length);
  return longer;
}

/** Numbered C addresses, each of which runs the slot of its number. */
interface Addresses {
  /** Makes the next one. */
  add(id: number): void;
  /** Tells a slot its address. */
  connect(slot: CallbackSlot): void;
  /** Gives zero to the threads that are waiting for one, where that can be done. */
  dismiss(id: number): void;
  /** Makes every later call an error, and forgets the signature. False if that cannot be done. */
  retire(): boolean;
}

const pools = new Map<string, CallbackPool>();

const collected = new FinalizationRegistry((pool: CallbackPool) => pool.drop());

/** The pool for a function pointer type. Addresses last for good, so equal signatures share one. */
export function poolFor(
  type: { readonly signature: CheckedSignature },
  portable: boolean,
): CallbackPool {
  const key = `${portable} ${signatureIdentity(type.signature)}`;
  let pool = pools.get(key);
  if (pool === undefined) {
    pools.set(
      key,
      pool = new CallbackPool(key, type.signature, `${type}`, portable),
    );
  }
  pool.users++;
  collected.register(type, pool);
  return pool;
}

/** The C addresses of the JS functions of one signature. */
export class CallbackPool {
  /** The types that use this pool, and its stored callbacks. */
  users = 0;
  /** By number. All idle addresses of stored callbacks share one slot. */
  readonly #slots: CallbackSlot[] = [];
  readonly #addresses: Addresses;
  readonly #disposed: CallbackSlot;
  readonly #lent: IdleAddresses;
  readonly #stored: IdleAddresses;

  /** @param type The function pointer type, for messages. */
  constructor(
    readonly key: string,
    signature: CheckedSignature,
    type: string,
    portable: boolean,
  ) {
    const action = `run the callback ${type}`;
    const plan = planCallback(signature, {
      action: `make a callback ${type}`,
      exported: false,
      portable,
    });
    const slots = this.#slots;
    this.#addresses = plan.route === "frame"
      ? stubAddresses(signature, plan, slots, action)
      : denoAddresses(signature, plan, slots, action);
    // For good: an idle slot runs JS too, to report that C called it too late.
    expectCallbacks();
    const late = (problem: string): Handler => () => {
      throw lateUse(`Cannot ${shorten(action)}: ${problem}`);
    };
    const kept = late(
      "C kept a plain function beyond the call that it was passed to; store it with Type.callback(fn), where Type is the parameter's c.fn or its typedef in a generated module, and keep that for as long as C may call it",
    );
    this.#disposed = new CallbackSlot(late(
      "C called it after it was disposed, or after the nonblocking call that it was passed to; unregister it from C first",
    ));
    const add = (): number => {
      this.#addresses.add(slots.length);
      return slots.push(this.#disposed) - 1;
    };
    this.#lent = new IdleAddresses(8, () => this.#occupy(add(), kept).id);
    this.#stored = new IdleAddresses(256, add);
  }

  /**
   * Loses a user. A signature that names a struct may never be declared again,
   * so its pool must not keep that struct and its generated code for good.
   */
  drop(): void {
    if (--this.users > 0 || !namesRecord(this.key)) return;
    if (this.#addresses.retire()) pools.delete(this.key);
  }

  #occupy(id: number, idle: Handler): CallbackSlot {
    const slot = this.#slots[id] = new CallbackSlot(idle, id);
    this.#addresses.connect(slot);
    return slot;
  }

  /** A slot for one blocking call, to be handed to {@linkcode CallbackPool.giveBack}. */
  lend(handler: Handler): CallbackSlot {
    const slot = this.#slots[this.#lent.take()];
    slot.handler = handler;
    return slot;
  }

  giveBack(slot: CallbackSlot): void {
    slot.handler = slot.idle;
    this.#lent.put(slot.id);
  }

  /**
   * The anchor of a callback that lives until that block is disposed. `shared`
   * says that it is meant for more calls than those that it is passed to.
   */
  store(
    handler: Handler,
    { threadSafe, onError }: CallbackOptions = {},
    shared = false,
  ): Block {
    const slot = this.#occupy(this.#stored.take(), this.#disposed.idle);
    slot.handler = handler;
    slot.onError = onError;
    this.users++;
    if (threadSafe) countThreadSafe(slot, 1);
    slot.lifetime = new Lifetime(() => {
      if (threadSafe) countThreadSafe(slot, -1);
      // A thread that called while the callback was alive has done nothing wrong.
      this.#addresses.dismiss(slot.id);
      slot.reset();
      this.#slots[slot.id] = this.#disposed;
      this.#stored.put(slot.id);
      this.drop();
    }, { shared });
    if (shared) lifetimeHooks.began?.(slot.lifetime, "stored callback");
    return anchorBlock(slot.address, slot.lifetime);
  }
}

function countThreadSafe(slot: CallbackSlot, change: 1 | -1): void {
  noteThreads(change);
  if (change > 0) slot.native.ref();
  else slot.native.unref();
}

/** Stands for every callback of a pool that is gone. */
const RETIRED = new CallbackSlot(() => {
  throw lateUse(
    "Cannot run a callback: C called it after it was disposed, or after the call that it was passed to; unregister it from C first",
  );
});
let lateEntry: (() => void) | undefined;

function stubAddresses(
  signature: CheckedSignature,
  { assignment }: FramePlan,
  slots: readonly CallbackSlot[],
  action: string,
): Addresses {
  const receiver: Receiver = {
    enter: compileFrameEntry(signature, assignment, slots, action),
  };
  const { stubsFor, native } = dispatcher();
  const inMemory = assignment.result.kind === "memory";
  const { make, dismiss } = stubsFor(
    receiver,
    resultFlags(assignment.result) |
      (inMemory ? signature.result.size << RESULT_SIZE_SHIFT : 0),
  );
  let stubs = new BigUint64Array(16);
  return {
    add(id): void {
      if (id === stubs.length) {
        const full = stubs;
        stubs = new BigUint64Array(2 * id);
        stubs.set(full);
      }
      stubs[id] = make(id);
    },
    dismiss,
    retire(): boolean {
      // C expects the memory for such a result to be filled in.
      if (inMemory) return false;
      receiver.enter = lateEntry ??= compileLateEntry(RETIRED);
      return true;
    },
    connect(slot): void {
      slot.address = stubs[slot.id];
      slot.native = native;
    },
  };
}

function denoAddresses(
  signature: CheckedSignature,
  plan: SlotPlan,
  slots: readonly CallbackSlot[],
  action: string,
): Addresses {
  const definition = definitionOf(plan, signature);
  const makeEntry = compilePortableEntry(signature, plan, slots, action);
  const natives: Deno.UnsafeCallback[] = [];
  return {
    add(id): void {
      natives[id] = new Deno.UnsafeCallback(
        definition,
        makeEntry(id) as never,
      ) as never;
    },
    dismiss(): void {},
    retire: () => false,
    connect(slot): void {
      slot.native = natives[slot.id];
      slot.address = Deno.UnsafePointer.value(natives[slot.id].pointer);
    },
  };
}
