/**
 * Which calls can reach a block. A nonblocking call is listed only at its own
 * arguments, so that its cost does not depend on what they lead to. When something is
 * to be released, we follow its back-references to those lists.
 *
 * @module
 */

import { type Block, GUARDED } from "../memory/block.ts";
import type { CallList } from "./call_list.ts";
import {
  blockingCallSince,
  type Call,
  newCallList,
  pendingCalls,
} from "./calls.ts";
import { type BlockNode, nodeOf } from "./graph.ts";

/** What a walk needs of the `retained` of a guarded block. */
export interface Referrer {
  targets(limit?: number): Iterable<{ readonly block: Block }>;
  /** Restores the cut back-references of all that it leads to. */
  relinkAll(): void;
}

/**
 * Visits `root`, the blocks that it ends with, and all that their fields lead to.
 * `enter` gives false for a block that has been visited, and the walk stops there.
 */
export function walk(root: Block, enter: (block: Block) => boolean): void {
  const rest = [root];
  while (rest.length > 0) {
    const block = rest.pop()!;
    if (block.borrowed || !enter(block)) continue;
    if (block.parent !== null) rest.push(block.parent);
    if ((block.state & GUARDED) === 0) continue;
    for (const target of (block.retained as Referrer).targets()) {
      rest.push(target.block);
    }
  }
}

/** `roots`, and about `limit` of the nearest blocks that they lead to. */
export function nearest(roots: Block[], limit: number): Set<Block> {
  const blocks = new Set(roots);
  for (const block of blocks) {
    if (blocks.size >= limit) break;
    if (block.parent !== null) blocks.add(block.parent);
    if ((block.state & GUARDED) === 0) continue;
    for (const target of (block.retained as Referrer).targets(limit)) {
      blocks.add(target.block);
    }
  }
  return blocks;
}

/** Sets a flag on the nodes of `block` and of all that it leads to. */
export function spread(flag: "shared" | "exposed", block: Block): void {
  if (nodeOf(block)[flag]) return;
  walk(block, (each) => {
    const node = nodeOf(each);
    return !node[flag] && (node[flag] = true);
  });
}

/** Says that C may reach `block`, and all that it leads to, from any call. */
export function share(block: Block): void {
  spread("shared", block);
}

/** Told of each block that a nonblocking call is given. */
export const pinning: { observer: ((block: Block) => void) | undefined } = {
  observer: undefined,
};

/** Keeps `blocks`, and all that they lead to, until a nonblocking call has ended. */
export function pin(call: Call, ...blocks: (Block | null)[]): void {
  for (let block of blocks) {
    for (; block !== null && !block.borrowed; block = block.parent) {
      const node = nodeOf(block), calls = node.calls ??= newCallList();
      if (calls.newest === call) continue;
      if ((block.state & GUARDED) === 0) node.exposed = true;
      else {
        spread("exposed", block);
        // Preparing a later argument may have cut back-references behind this one.
        if (node.dirty) (block.retained as Referrer).relinkAll();
      }
      call.pin(block, calls);
      block.lifetime?.usedBy(call);
      pinning.observer?.(block);
    }
  }
}

/** Whether the arguments of any nonblocking call lead to the block of `node`. */
export function isInPendingCall(node: BlockNode): boolean {
  return pendingCalls.newest !== undefined &&
    node.someUpstream(({ calls }) => calls?.newest !== undefined);
}

/** The lists of the nonblocking calls whose arguments lead to the block of `node`. */
export function callsLeadingTo(node: BlockNode): CallList<Call>[] {
  const lists: CallList<Call>[] = [];
  if (pendingCalls.newest === undefined) return lists;
  node.someUpstream(({ calls }) => {
    if (calls?.newest !== undefined) lists.push(calls);
    return false;
  });
  return lists;
}

/** Keeps `value` from being collected until the nonblocking calls that lead to `node` end. */
export function keepForCalls(node: BlockNode, value: unknown): void {
  for (const calls of callsLeadingTo(node)) calls.waitFor(0, () => value);
}

/** Which calls to wait for. */
export interface Users {
  /** The moment from which C could know the block. Calls that began earlier do not count. */
  readonly since: number;
  /** Whether every nonblocking call counts, whatever its arguments. */
  readonly shared: boolean;
  /** Whether an earlier nonblocking call counts after all, if its arguments lead to it. */
  readonly earlierToo?: boolean;
}

/**
 * Runs `action` when all the calls that may be using the block of `node` have ended.
 * Gives false, and never runs it, if there is no such call.
 */
export function afterCallsUsing(
  node: BlockNode,
  { since, shared, earlierToo }: Users,
  action: () => void,
): boolean {
  const outermost = blockingCallSince(since);
  let awaited = 0;
  const countDown = (): void => {
    if (--awaited === 0) action();
  };
  if (outermost !== undefined) outermost.after(countDown), awaited++;
  if (shared && pendingCalls.waitFor(since, countDown)) awaited++;
  if (shared && !earlierToo) return awaited > 0;
  for (const calls of callsLeadingTo(node)) {
    if (calls.waitFor(earlierToo ? 0 : since, countDown)) awaited++;
  }
  return awaited > 0;
}
