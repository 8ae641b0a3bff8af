// Callback stubs: C function addresses that stay valid for good.
//
// A block is a region of code followed by a region of data. The code is written
// once, before it becomes executable; making a stub writes only its data.
// Blocks are never unmapped, so all runtimes share them, each taking a few stubs at a time.
import { nativeCode } from "../native_code.ts";
import { FLAG_PATIENT, STUB } from "./frame.ts";
import { relayAddress } from "./relay.ts";
import { bindByAddress, bindResident, viewMemory } from "./resident.ts";

/** The first block fills at most one page, which is enough for most programs. */
const FIRST_CODE_SIZE = 4096;

/** The bytes of code that a runtime takes at a time. */
const BATCH_SIZE = 16 * STUB.size;

/** Gives the address of `codeSize` bytes of new stubs. */
function mapBlock(library: string, codeSize: number): bigint {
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
  return address;
}

/**
 * The process's one word that says which stubs are free: the address of the next
 * batch, plus the number of batches left, which is less than a batch's alignment.
 */
let freeStubs: BigUint64Array | undefined;

/** Gives the address of a batch that no other runtime has. */
function takeBatch(library: string): bigint {
  const size = BigInt(BATCH_SIZE);
  freeStubs ??= new BigUint64Array(
    viewMemory(relayAddress("holdfast_free_stubs"), 8),
  );
  for (;;) {
    const free = Atomics.load(freeStubs, 0), left = free % size;
    if (left === 0n) {
      const codeSize = free === 0n ? FIRST_CODE_SIZE : STUB.distance;
      const address = mapBlock(library, codeSize);
      // If another runtime has just mapped a block too, the rest of that one goes unused.
      const rest = address + size + BigInt(codeSize / BATCH_SIZE - 1);
      Atomics.store(freeStubs, 0, rest);
      return address;
    }
    const next = free + size - 1n;
    if (Atomics.compareExchange(freeStubs, 0, free, next) === free) {
      return free - left;
    }
  }
}

/** This runtime's newest batch. A stub and its data have the same offset. */
let batch: { address: bigint; data: DataView; used: number } | undefined;

/** Implements `Thunks.createStub` for the thunks in `library`. */
export function createStub(
  library: string,
  dispatcher: bigint,
  id: number,
  flags: number,
  mailbox: bigint,
): bigint {
  if (batch === undefined || batch.used === BATCH_SIZE) {
    const address = takeBatch(library);
    const bytes = viewMemory(address + BigInt(STUB.distance), BATCH_SIZE);
    batch = { address, data: new DataView(bytes), used: 0 };
  }
  const { address, data, used } = batch;
  data.setBigUint64(used + STUB.dispatcher, dispatcher, true);
  data.setInt32(used + STUB.id, id, true);
  data.setUint32(used + STUB.flags, flags, true);
  data.setBigUint64(used + STUB.mailbox, mailbox, true);
  batch.used += STUB.size;
  return address + BigInt(used);
}

/** Implements `Thunks.markPatient`. */
export function markPatient(stub: bigint): void {
  const flags = stub + BigInt(STUB.distance + STUB.flags);
  new Uint32Array(viewMemory(flags, 4))[0] |= FLAG_PATIENT;
}
