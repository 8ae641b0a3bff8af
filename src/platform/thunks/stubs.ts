// Callback stubs: C function addresses that stay valid for good.
//
// A block is a region of code followed by a region of data. The code is written
// once, before it becomes executable; making a stub writes only its data.
import { STUB } from "./frame.ts";
import { SONAME } from "./images.ts";
import { bindByAddress, bindResident, viewMemory } from "./resident.ts";
import { watchBlock } from "./sentinel.ts";

const PROT_READ = 1;
const PROT_WRITE = 2;
const PROT_EXEC = 4;
const MAP_PRIVATE = 2;
const MAP_ANONYMOUS = 0x20;
const MAP_FAILED = 2n ** 64n - 1n;

/** The first block fills one page, since every Worker has its own. */
const FIRST_CODE_SIZE = 4096;

interface Block {
  readonly address: bigint;
  /** As long as the code: a stub and its data have the same offset. */
  readonly data: DataView;
  used: number;
}

function mapBlock(codeSize: number): Block {
  const { mmap, mprotect, munmap } = bindByAddress("libc.so.6", {
    mmap: {
      parameters: ["usize", "usize", "i32", "i32", "i32", "i64"],
      result: "usize",
    },
    mprotect: { parameters: ["usize", "usize", "i32"], result: "i32" },
    munmap: { parameters: ["usize", "usize"], result: "i32" },
  });
  const thunks = bindResident(SONAME, {
    holdfast_stub: { type: "pointer" },
    holdfast_stub_entry: { type: "pointer" },
  });
  const { holdfast_flush_code } = bindByAddress(SONAME, {
    holdfast_flush_code: { parameters: ["usize", "usize"], result: "void" },
  });

  const distance = BigInt(STUB.distance);
  const address = mmap(
    0n,
    2n * distance,
    PROT_READ | PROT_WRITE,
    MAP_PRIVATE | MAP_ANONYMOUS,
    -1,
    0n,
  );
  if (address === MAP_FAILED) {
    throw new RangeError(
      "Cannot create a callback: the system gives no more memory",
    );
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
  holdfast_flush_code(address, BigInt(codeSize));
  if (mprotect(address, distance, PROT_READ | PROT_EXEC) !== 0) {
    munmap(address, 2n * distance);
    throw new Error(
      "Cannot create a callback: the system refuses to make memory executable",
    );
  }
  // The first stub's data describes the block to the sentinel.
  data.setInt32(STUB.id, codeSize, true);
  data.setBigUint64(STUB.mailbox, watchBlock(address + distance), true);
  return { address, data, used: STUB.size };
}

let block: Block | undefined;

/** Implements `Thunks.createStub`. The thunks must be installed. */
export function createStub(
  dispatcher: bigint,
  id: number,
  flags: number,
  mailbox = 0n,
): bigint {
  block ??= mapBlock(FIRST_CODE_SIZE);
  if (block.used === block.data.byteLength) block = mapBlock(STUB.distance);
  const { address, data, used } = block;
  data.setBigUint64(used + STUB.dispatcher, dispatcher, true);
  data.setInt32(used + STUB.id, id, true);
  data.setUint32(used + STUB.flags, flags, true);
  data.setBigUint64(used + STUB.mailbox, mailbox, true);
  block.used += STUB.size;
  return address + BigInt(used);
}
