import { ByReference } from "../messages/encode.ts";
import { refuse } from "../messages/handle.ts";
import type { Services } from "../messages/services.ts";
import type { Session } from "../vm/session.ts";

const ACTION = "share memory with Java";

const MAX_CAPACITY = 2 ** 31 - 1;

/** `jvm.share`: a direct ByteBuffer over a buffer or a view of one. */
export function share(
  session: Session,
  services: Services,
  value: unknown,
): object {
  const isView = ArrayBuffer.isView(value);
  const buffer = isView ? value.buffer : value;
  if (!(buffer instanceof ArrayBuffer || buffer instanceof SharedArrayBuffer)) {
    refuse(ACTION, "expected a typed array, DataView or buffer", value);
  }
  const { detached, resizable } = buffer as ArrayBuffer;
  if (detached) throw new TypeError(`Cannot ${ACTION}: the buffer is detached`);
  if (resizable) {
    throw new TypeError(
      `Cannot ${ACTION}: the buffer is resizable, and could shrink while Java uses it; copy it with a typed array's slice()`,
    );
  }
  const { byteLength } = isView ? value : buffer;
  if (byteLength > MAX_CAPACITY) {
    throw new RangeError(
      `Cannot ${ACTION}: a ByteBuffer holds at most ${MAX_CAPACITY} bytes, not ${byteLength}; share it in parts`,
    );
  }
  // JNI wants an address even for no bytes.
  const bytes = byteLength === 0
    ? new Uint8Array(new ArrayBuffer(1), 0, 0)
    : new Uint8Array(buffer, isView ? value.byteOffset : 0, byteLength);
  if (buffer instanceof ArrayBuffer) forbidTransfer(buffer);
  session.offer(bytes);
  const wide = (value as Uint8Array).BYTES_PER_ELEMENT > 1;
  return services.share(new ByReference(bytes.buffer), buffer.byteLength, wide);
}

/** A transfer would hand the memory to an owner that may free it. */
function forbidTransfer(buffer: ArrayBuffer): void {
  const threads = (globalThis as unknown as NodeGlobals).process
    ?.getBuiltinModule?.("node:worker_threads");
  try {
    threads?.markAsUntransferable(buffer);
  } catch {
    // An older Deno has only the name.
  }
}

interface NodeGlobals {
  process?: {
    getBuiltinModule?(name: "node:worker_threads"): {
      markAsUntransferable(buffer: ArrayBuffer): void;
    };
  };
}
