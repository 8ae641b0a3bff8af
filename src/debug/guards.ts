/**
 * Guarded memory: C faults as soon as it goes past the end of a holder, view or copy,
 * or uses one after the end of its life.
 *
 * @module
 */

import { findAliasing } from "../call/pointers_into_arguments.ts";
import { anyCallUnderWay } from "../lifetime/calls.ts";
import { bytesOf, zeroBytes } from "../memory/allocate.ts";
import { Block, TARGETED } from "../memory/block.ts";
import { BlockView } from "../memory/block_view.ts";
import { memoryHooks, type Purpose } from "../memory/hooks.ts";
import {
  blockingCalls,
  callObservers,
  type Outcome,
  type WatchedCall,
} from "./calls.ts";
import { allocateWithCanary, blockOf, checkCanaryAfter } from "./canaries.ts";
import { type Ending, History } from "./history.ts";
import { type Explanation, print } from "./output.ts";
import { findPages } from "./pages.ts";
import { MOST_BYTES, MOST_REGIONS, type Region, Regions } from "./regions.ts";
import { placeOfCopy } from "./sampled_places.ts";
import { Place } from "./stack.ts";

/** One value in guarded memory. It must not lead to its view, or that is never collected. */
class Guard extends History {
  region!: Region<Guard>;
  address = 0;
  /** Whether a user's typed array covers it. That stays usable after a dispose. */
  exposed = false;

  end(ending: Ending, block?: Block): void {
    if (this.ending !== undefined) return;
    this.ending = ending;
    // The core may still read a block that has pointer fields, or that a field leads to.
    if (block && (block.retained !== null || block.state & TARGETED)) {
      block.view = new BlockView(
        bytesOf(block.view, 0, this.size).slice().buffer,
      );
    }
    regions!.close(this.region);
  }
}

class GuardedView extends BlockView {
  declare guard: Guard;
}

function guardOf({ view }: Block): Guard | undefined {
  return view instanceof GuardedView ? view.guard : undefined;
}

let regions: Regions<Guard> | undefined;
let hasFallenBack = false;

const collector = new FinalizationRegistry((guard: Guard) => {
  disposedDuringCalls.delete(guard);
  guard.end(guard.disposedAt ? "dispose" : "collection");
});

/** Starts to guard the memory of the types and functions that are first used from now on. */
export function guardMemory(): void {
  const pages = findPages();
  if (typeof pages === "string") {
    fallBack(`Memory has no guard pages: ${pages}.`);
  } else regions = new Regions(pages);
  memoryHooks.allocate = allocateGuarded;
  memoryHooks.disposing = endAtDispose;
  memoryHooks.exposed = (block): void => {
    const guard = guardOf(block);
    if (guard) guard.exposed = true;
  };
  memoryHooks.addedToArena = (block): void => {
    const guard = guardOf(block);
    if (guard) guard.inArena = true;
  };
  callObservers.push((call) => {
    if (disposedDuringCalls.size > 0) endDisposed();
    if (!hasFallenBack) return;
    for (const value of call.args) checkCanaryAfter(call, blockOf(value));
  });
}

/** Explains a fault at `address`, if that is in or just after guarded memory. */
export function explainFault(address: bigint): Explanation | undefined {
  const guard = regions?.tenantAt(Number(address));
  return guard?.explain(Number(address) - guard.address);
}

function fallBack(reason: string): void {
  if (hasFallenBack) return;
  hasFallenBack = true;
  print(
    `Holdfast: ${reason} Unguarded values are checked only for a write past their end, after each call.`,
  );
}

function allocateGuarded(size: number, align: number, purpose: Purpose): Block {
  const call = callThatNeeds(purpose),
    isCopy = call !== undefined && purpose.site!.temporary;
  const region = regions?.open(size, align, isCopy);
  if (region === undefined) {
    fallBack(
      `Guarded memory has reached its budget of at most ${MOST_REGIONS} values or ${
        MOST_BYTES >> 20
      } MiB.`,
    );
    const block = allocateWithCanary(size, align, purpose);
    if (call !== undefined) checkCanaryAfter(call, block);
    return block;
  }
  const guard = region.tenant = new Guard(
    size,
    purpose,
    isCopy ? placeOfCopy(purpose.site!) : new Place(),
  );
  guard.region = region;
  // Even an empty value has an address of its own.
  const room = Math.ceil((size || 1) / align) * align;
  guard.address = region.address + region.length - room;
  const base = BigInt(guard.address);
  const view = new GuardedView(region.buffer, region.length - room, room);
  view.guard = guard;
  zeroBytes(view, 0, room);
  const block = new Block(view, base, 0, size, 0);
  if (isCopy) endWithCall(call, block);
  else collector.register(view, guard, guard);
  return block;
}

/** The call whose wrapper is asking for memory, if one is. */
function callThatNeeds({ site }: Purpose): WatchedCall | undefined {
  const call = blockingCalls.at(-1);
  return call && site?.action.endsWith(call.name) ? call : undefined;
}

function endWithCall(call: WatchedCall, block: Block): void {
  if (call.copies !== undefined) return void call.copies.push(block);
  const copies = call.copies = [block];
  call.afterwards((outcome) => {
    // One copy may point to the others, so they all stay or all end.
    const stay = isStillUsed(copies, call, outcome);
    for (const copy of copies) {
      const guard = guardOf(copy);
      if (guard === undefined) continue;
      if (stay || guard.exposed) {
        collector.register(copy.view, guard, guard);
      } else guard.end("call", copy);
    }
  });
}

/** Whether a result, or a pointer that C stored in an argument, keeps one of the copies. */
function isStillUsed(
  copies: readonly Block[],
  call: WatchedCall,
  outcome: Outcome,
): boolean {
  if (copies.some(({ state }) => state & TARGETED)) {
    // Without these, the field that points to one copy is in another.
    const { sinks, result } = findAliasing(call.signature);
    if (sinks.size > 0 || result.length > 0) return true;
  }
  if (!("value" in outcome) || typeof outcome.value !== "object") return false;
  const returned = call.signature.errno
    ? (outcome.value as { value: unknown }).value
    : outcome.value;
  const block = blockOf(Array.isArray(returned) ? returned[0] : returned);
  return block !== undefined && copies.some(({ view }) => view === block.view);
}

/** A call that was under way at the dispose may still use these. */
const disposedDuringCalls = new Map<Guard, WeakRef<Block>>();

function endAtDispose(block: Block): void {
  const guard = guardOf(block);
  // An owning pointer over a holder shares the holder's view, but not its life.
  if (guard === undefined || block.parent !== null) return;
  guard.disposedAt = new Place();
  if (guard.exposed) return;
  if (!anyCallUnderWay()) return endNow(guard, block);
  disposedDuringCalls.set(guard, new WeakRef(block));
}

function endDisposed(): void {
  if (anyCallUnderWay()) return;
  for (const [guard, block] of disposedDuringCalls) {
    endNow(guard, block.deref());
  }
  disposedDuringCalls.clear();
}

function endNow(guard: Guard, block: Block | undefined): void {
  collector.unregister(guard);
  guard.end("dispose", block);
}
