/** Where the values of a call travel: the outcome of classification. */

/** The part of a value that one register holds, in its lowest bytes. */
export interface Piece {
  readonly bank: "integer" | "vector" | "x87";
  /** Among the bank's argument registers, or its result registers for a result. */
  readonly index: number;
  /** Where the part starts in the value. */
  readonly offset: number;
  /** How many bytes of the value it has; at most 16. */
  readonly size: number;
}

/** Where one value travels. */
export type Passing =
  /** `void` and empty values have no pieces; padding may be in none, and a float in two. */
  | { readonly kind: "registers"; readonly pieces: readonly Piece[] }
  /** In bytes from the stack pointer at the call; on x86-64 Windows, from 32 bytes above it. */
  | { readonly kind: "stack"; readonly offset: number }
  /** The caller makes a copy, and passes its address `at` this place. */
  | { readonly kind: "reference"; readonly at: Passing }
  /** A result stored through a hidden pointer: integer register 0 on x86-64, x8 on AArch64. */
  | { readonly kind: "memory" };

/** How far the arguments so far reach: the next register of each bank, and the bytes of stack. */
export interface Position {
  integer: number;
  vector: number;
  stack: number;
}

/** Where all the values of one call travel. */
export interface Assignment {
  readonly parameters: readonly Passing[];
  readonly result: Passing;
  /** The bytes of stack arguments, rounded up to 16. */
  readonly stackSize: number;
  /** What the stack pointer must be aligned to at the call; at least 16. */
  readonly stackAlign: number;
  /** One more than the highest integer register that holds an argument or hidden pointer. */
  readonly integerCount: number;
  /** One more than the highest vector register that holds an argument. */
  readonly vectorCount: number;
}
