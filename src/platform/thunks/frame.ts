// The memory that JS and the thunks share. The assembly in native/thunks is
// built with these numbers, so run `deno task build:thunks` after a change.

/**
 * Byte offsets in a frame, which describes one call and is aligned to 16 bytes.
 *
 * | field | type | holds |
 * | --- | --- | --- |
 * | `target` | u64 | the function; in a callback, the address of the first stack argument |
 * | `stackSize` | u32 | the length of `stack`, a multiple of 16 |
 * | `stackAlign` | u32 | a power of two, 16 or more; read only if `stackSize` is not 0 |
 * | `mailbox` | u64 | in a callback, in place of those two: the stub's mailbox, or 0 |
 * | `flags` | u32 | the `FLAG_` constants |
 * | `errno` | i32 | errno after the call; in a callback, the errno that C gets back |
 * | `indirectResult` | u64 | x8 on AArch64; unused on x86-64 |
 * | `integers` | 8 x u64 | rdi, rsi, rdx, rcx, r8, r9 (on Windows rcx, rdx, r8, r9), or x0 to x7 |
 * | `vectors` | 8 x 16 bytes | xmm0 to xmm7, or q0 to q7 |
 * | `resultIntegers` | 2 x u64 | rax and rdx, or x0 and x1 |
 * | `resultVectors` | 4 x 16 bytes | xmm0 and xmm1, or q0 to q3 |
 * | `stack` | bytes | the stack arguments; absent in a callback |
 *
 * A thunk reads all that it needs before the target runs, so a nested call may
 * reuse the frame.
 */
export const FRAME = {
  target: 0,
  stackSize: 8,
  stackAlign: 12,
  mailbox: 8,
  flags: 16,
  errno: 20,
  indirectResult: 24,
  integers: 32,
  vectors: 96,
  resultIntegers: 224,
  resultVectors: 240,
  stack: 304,
} as const;

/** On x86-64 the result is in st0, and its place is the first of `resultVectors`. */
export const FLAG_X87_RESULT = 1;

/** Vector arguments are 16 bytes wide. Without it only their low 8 bytes are passed. */
export const FLAG_WIDE_VECTORS = 2;

/** On Windows, errno is the C runtime's rather than the thread's last error. */
export const FLAG_CRT_ERRNO = 4;

/** With `FLAG_X87_RESULT`: st1 has more of the result, for the second of `resultVectors`. */
export const FLAG_X87_PAIR = 8;

/** In a stub's flags: a thread may wait for it for any time without that being a deadlock. */
export const FLAG_PATIENT = 16;

/** In a stub's flags, the bits from this one up are the size of a result that goes through memory. */
export const RESULT_SIZE_SHIFT = 8;

/**
 * Byte offsets in the first argument of `holdfast_jump_errno`: a u64, an i32,
 * and a u32 that is 0 or `FLAG_CRT_ERRNO`.
 */
export const JUMP = { target: 0, errno: 8, flags: 12 } as const;

/**
 * A callback stub is `size` bytes of code that find their data `distance` bytes
 * further on, which is a whole number of pages for every page size. The rest
 * are byte offsets in that data: two addresses, an i32, a u32, and the address
 * of a mailbox or 0.
 */
export const STUB = {
  size: 32,
  distance: 0x10000,
  entry: 0,
  dispatcher: 8,
  id: 16,
  flags: 20,
  mailbox: 24,
} as const;

/**
 * Deno's callbacks are a third quicker with no arguments. On `thread`, a stub
 * stores its `frame` address and i32 `id` here and calls `void dispatcher(void)`.
 * If that sets `landing`, the stub clears it and jumps there instead of returning.
 * A stub whose frame is not within `stackSize` bytes from `stackLow`, both u64, acts
 * as it does on another thread.
 * `waiting` is an i32, the number of other threads that wait for their turn.
 */
export const MAILBOX = {
  size: 56,
  thread: 0,
  dispatcher: 8,
  frame: 16,
  id: 24,
  waiting: 28,
  landing: 32,
  stackLow: 40,
  stackSize: 48,
} as const;
