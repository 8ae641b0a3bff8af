import { activity } from "../lifetime/activity.ts";
import { allocate } from "../memory/allocate.ts";
import { anchorBlock, type Block } from "../memory/block.ts";
import { lateUse, Lifetime } from "../lifetime/lifetime.ts";
import { noteThreads } from "../lifetime/unloading.ts";
import { MAILBOX } from "../platform/thunks/frame.ts";
import { loadThunks } from "../platform/thunks/load.ts";
import { postSentinel } from "../platform/thunks/sentinel.ts";
import type { CallbackOptions } from "../call/api.ts";
import { compileDispatchers, compilePortableEntry } from "./entry.ts";
import { CallbackSlot, type Handler } from "./slot.ts";
import { resultFlags } from "../call/routes/frame.ts";
import { type FramePlan, planCallback, type SlotPlan } from "../call/plan.ts";
import type { CheckedSignature } from "../call/signature.ts";
import { definitionOf } from "../call/routes/slots.ts";

/** Idle slots, oldest first, so that a stale address stays idle for a while. */
class IdleSlots {
  // A ring of slots; its length is a power of two.
  #ring: (CallbackSlot | undefined)[] = [undefined, undefined];
  #first = 0;
  #count = 0;

  /** @param rest How many others are returned before a slot is lent again. */
  constructor(readonly rest: number, readonly make: () => CallbackSlot) {}

  take(): CallbackSlot {
    if (this.#count <= this.rest) return this.make();
    const slot = this.#ring[this.#first]!;
    this.#first = (this.#first + 1) & (this.#ring.length - 1);
    this.#count--;
    return slot;
  }

  put(slot: CallbackSlot): void {
    if (this.#count === this.#ring.length) this.#grow();
    this.#ring[(this.#first + this.#count++) & (this.#ring.length - 1)] = slot;
  }

  #grow(): void {
    const ring = this.#ring, first = this.#first;
    this.#ring = [...ring.slice(first), ...ring.slice(0, first), ...ring];
    this.#first = 0;
  }
}

type Connect = (slot: CallbackSlot) => void;

/** The C addresses of the JS functions of one signature. */
export class CallbackPool {
  readonly #lent: IdleSlots;
  readonly #stored: IdleSlots;

  /** @param type The function pointer type, for messages. */
  constructor(signature: CheckedSignature, type: string, portable: boolean) {
    const action = `run the callback ${type}`;
    const plan = planCallback(signature, {
      action: `make a callback ${type}`,
      exported: false,
      portable,
    });
    const connect = plan.route === "frame"
      ? connectStubs(signature, plan, action)
      : connectDeno(signature, plan, action);
    // For good: an idle slot runs JS too, to report that C called it too late.
    activity.callbacks++;
    const idleSlots = (rest: number, problem: string): IdleSlots => {
      const idle = (): never => {
        throw lateUse(`Cannot ${action}: ${problem}`);
      };
      return new IdleSlots(rest, (): CallbackSlot => {
        const slot = new CallbackSlot(idle);
        connect(slot);
        return slot;
      });
    };
    this.#lent = idleSlots(
      8,
      "C kept a plain function beyond the call that it was passed to; make it with the type's callback method",
    );
    this.#stored = idleSlots(
      256,
      "C called it after it was disposed, or after the nonblocking call that it was passed to; unregister it from C first",
    );
  }

  /** A slot for one blocking call, to be handed to {@linkcode CallbackPool.giveBack}. */
  lend(handler: Handler): CallbackSlot {
    const slot = this.#lent.take();
    slot.handler = handler;
    return slot;
  }

  giveBack(slot: CallbackSlot): void {
    slot.handler = slot.idle;
    this.#lent.put(slot);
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
    const slot = this.#stored.take();
    slot.handler = handler;
    slot.onError = onError;
    if (threadSafe) countThreadSafe(slot, 1);
    slot.lifetime = new Lifetime(() => {
      if (threadSafe) countThreadSafe(slot, -1);
      slot.reset();
      this.#stored.put(slot);
    }, { shared });
    return anchorBlock(slot.address, slot.lifetime);
  }
}

function countThreadSafe(slot: CallbackSlot, change: 1 | -1): void {
  noteThreads(change);
  if (change > 0) slot.native.ref();
  else slot.native.unref();
}

/** Two Deno callbacks serve all the stubs, which cost next to nothing each. */
function connectStubs(
  signature: CheckedSignature,
  { assignment }: FramePlan,
  action: string,
): Connect {
  const slots: CallbackSlot[] = [];
  const mailbox = allocate(MAILBOX.size, 8);
  const { fromAnyThread, fromMailbox } = compileDispatchers(
    signature,
    assignment,
    slots,
    mailbox,
    action,
  );
  postSentinel();
  const native = new Deno.UnsafeCallback(
    { parameters: ["i32", "i32", "i32"], result: "void" },
    fromAnyThread,
  );
  const local = new Deno.UnsafeCallback(
    { parameters: [], result: "void" },
    fromMailbox,
  );
  const thunks = loadThunks()!, { view, start } = mailbox;
  const thread = thunks.bind("holdfast_thread", {
    parameters: [],
    result: "u64",
  });
  view.setBigUint64(start + MAILBOX.thread, thread(), true);
  view.setBigUint64(
    start + MAILBOX.dispatcher,
    Deno.UnsafePointer.value(local.pointer),
    true,
  );
  const dispatcher = Deno.UnsafePointer.value(native.pointer);
  const flags = resultFlags(assignment.result);
  return (slot): void => {
    slot.address = thunks.createStub(
      dispatcher,
      slots.length,
      flags,
      mailbox.addressOf(start),
    );
    slot.native = native;
    slots.push(slot);
  };
}

function connectDeno(
  signature: CheckedSignature,
  plan: SlotPlan,
  action: string,
): Connect {
  const definition = definitionOf(plan, signature);
  const makeEntry = compilePortableEntry(signature, plan, action);
  return (slot): void => {
    const native = new Deno.UnsafeCallback(
      definition,
      makeEntry(slot) as never,
    );
    slot.address = Deno.UnsafePointer.value(native.pointer);
    slot.native = native;
  };
}
