// Callback stubs: C function addresses that stay valid for good.
//
// A block is a region of code followed by a region of data. The code is written
// once, before it becomes executable; making a stub writes only its data.
import { nativeCode } from "../native_code.ts";
import { STUB } from "./frame.ts";
import { bindByAddress, bindResident, viewMemory } from "./resident.ts";

/** The first block fills at most one page, since every Worker has its own. */
const FIRST_CODE_SIZE = 4096;

interface Block {
  readonly address: bigint;
  /** As long as the code: a stub and its data have the same offset. */
  readonly data: DataView;
  used: number;
}

/** The data of the newest block, which leads to all the others. */
let newestBlock = 0n;
let watcher: BigUint64Array | undefined;

/** Keeps the address of the newest block's data in `cell` from now on. */
export function reportBlocks(cell: BigUint64Array): void {
  watcher = cell;
  cell[0] = newestBlock;
}

function mapBlock(library: string, codeSize: number): Block {
  const thunks = bindResident(library, {
    holdfast_stub: { type: "pointer" },
    holdfast_stub_entry: { type: "pointer" },
  });
  const { holdfast_flush_code } = bindByAddress(library, {
    holdfast_flush_code: { parameters: ["usize", "usize"], result: "void" },
  });

  const distance = BigInt(STUB.distance);
  const address = nativeCode.mapPages(2n * distance);
  if (address === 0n) {
    throw new RangeError("the system gives no more memory for callbacks");
  }

  const template = new Uint8Array(
    Deno.UnsafePointerView.getArrayBuffer(thunks.holdfast_stub!, STUB.size),
  );
  const entry = Deno.UnsafePointer.value(thunks.holdfast_stub_entry);
  const code = new Uint8Array(viewMemory(address, codeSize));
  const data = new DataView(viewMemory(address + distance, codeSize));
  for (let offset = 0; offset < codeSize; offset += STUB.size) {
    code.set(template, offset);
    data.setBigUint64(offset + STUB.entry, entry, true);
  }
  if (!nativeCode.makeExecutable(address, distance)) {
    nativeCode.unmapPages(address, 2n * distance);
    throw new Error("the system refuses executable memory for callbacks");
  }
  holdfast_flush_code(address, BigInt(codeSize));
  // The first stub's data describes the block to the sentinel.
  data.setInt32(STUB.id, codeSize, true);
  data.setBigUint64(STUB.mailbox, newestBlock, true);
  newestBlock = address + distance;
  if (watcher !== undefined) watcher[0] = newestBlock;
  return { address, data, used: STUB.size };
}

let block: Block | undefined;

/** Implements `Thunks.createStub` for the thunks in `library`. */
export function createStub(
  library: string,
  dispatcher: bigint,
  id: number,
  flags: number,
  mailbox: bigint,
): bigint {
  block ??= mapBlock(library, FIRST_CODE_SIZE);
  if (block.used === block.data.byteLength) {
    block = mapBlock(library, STUB.distance);
  }
  const { address, data, used } = block;
  data.setBigUint64(used + STUB.dispatcher, dispatcher, true);
  data.setInt32(used + STUB.id, id, true);
  data.setUint32(used + STUB.flags, flags, true);
  data.setBigUint64(used + STUB.mailbox, mailbox, true);
  block.used += STUB.size;
  return address + BigInt(used);
}
