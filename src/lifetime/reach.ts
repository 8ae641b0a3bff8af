/**
 * Which nonblocking calls can reach a block. A call marks only its own arguments,
 * so that its cost does not depend on what they lead to. The question is put from
 * the other end, and only when something is to be released.
 *
 * @module
 */

import { type Block, GUARDED } from "../memory/block.ts";
import { blockingCallSince, type Call, pendingCalls } from "./calls.ts";
import { Roster } from "./roster.ts";
import { doubtedCalls, type Shadow, shadowOf } from "./shadow.ts";

/** What the `retained` of a guarded block offers to a walk. */
export interface Holder {
  targets(): Iterable<{ readonly block: Block }>;
}

/** `roots`, the blocks that they end with, and all that their fields lead to, up to about `limit`. */
export function reach(
  roots: Iterable<Block>,
  admit: (block: Block) => boolean = () => true,
  limit: number = Infinity,
): Set<Block> {
  const blocks = new Set(roots);
  for (const block of blocks) {
    if (block.borrowed || !admit(block)) continue;
    if (block.parent !== null) blocks.add(block.parent);
    if ((block.state & GUARDED) === 0) continue;
    for (const target of (block.retained as Holder).targets()) {
      if (blocks.add(target.block).size >= limit) return blocks;
    }
  }
  return blocks;
}

/** Says that C may reach `block`, and all that it leads to, from any call. */
export function share(block: Block): void {
  if (shadowOf(block).shared) return;
  reach([block], (each) => {
    const shadow = shadowOf(each);
    return !shadow.shared && (shadow.shared = true);
  });
}

/** Keeps `blocks`, and all that they lead to, until a nonblocking call has ended. */
export function pin(call: Call, ...blocks: (Block | null)[]): void {
  for (let block of blocks) {
    for (; block !== null && !block.borrowed; block = block.parent) {
      const users = shadowOf(block).users ??= new Roster();
      if (users.newest === call) continue;
      call.pin(block, users);
      block.lifetime?.usedBy(call);
    }
  }
}

/** Ends a nonblocking call. */
export function finishPending(call: Call): void {
  if (doubtedCalls.size > 0) doubtedCalls.delete(call);
  call.finish();
}

/** The nonblocking calls whose arguments lead to the block of `shadow`. */
export function callsLeadingTo(shadow: Shadow): Set<Call> {
  const calls = new Set(shadow.users);
  if (!shadow.targeted || pendingCalls.size === calls.size) return calls;
  shadow.doubtHolders();
  for (const call of doubtedCalls) {
    if (reach(call.roots).values().some((block) => block.shadow === shadow)) {
      calls.add(call);
    }
  }
  return calls;
}

/** The calls that may be using the block of `shadow`, if C could know it from `moment` on. */
export function callsUsing(
  shadow: Shadow,
  moment: number,
  shared: boolean = shadow.shared,
): Call[] {
  const outermost = blockingCallSince(moment);
  const calls = outermost === undefined ? [] : [outermost];
  if (pendingCalls.size === 0) return calls;
  const pending = callsLeadingTo(shadow);
  for (const call of shared ? pendingCalls : []) {
    if (call.serial >= moment) pending.add(call);
  }
  return [...calls, ...pending];
}
