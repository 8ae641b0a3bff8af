/**
 * Values in a thunk's frame, for calls and callbacks.
 *
 * @module
 */

import type { Passing, Piece } from "../../abi/classify.ts";
import {
  FLAG_CRT_ERRNO,
  FLAG_X87_PAIR,
  FLAG_X87_RESULT,
  FRAME,
} from "../../platform/thunks/frame.ts";
import type { Code } from "../../codegen/code.ts";
import { emitBytes, type Operand } from "../operand.ts";
import { isDenoScalar } from "../lower.ts";
import type { CheckedSignature } from "../signature.ts";
import {
  emitCopy,
  emitCopyToRegister,
  type RawPlace,
  shifted,
} from "./transfer.ts";

/** The images of one set of registers in a frame. */
export class Registers {
  readonly #integers: RawPlace;
  readonly #vectors: RawPlace;

  constructor(frame: RawPlace, kind: "arguments" | "result") {
    const result = kind === "result";
    this.#integers = shifted(
      frame,
      result ? FRAME.resultIntegers : FRAME.integers,
    );
    this.#vectors = shifted(
      frame,
      result ? FRAME.resultVectors : FRAME.vectors,
    );
  }

  /** The image of one register. */
  of({ bank, index }: Pick<Piece, "bank" | "index">): RawPlace {
    return bank === "integer"
      ? shifted(this.#integers, index * 8)
      : shifted(this.#vectors, index * 16);
  }

  /** Spreads an operand over its registers. */
  emitPut(
    code: Code,
    operand: Operand,
    pieces: readonly Piece[],
    spare: () => RawPlace,
  ): void {
    if (isDenoScalar(operand.type)) {
      for (const piece of pieces) {
        const { view, offset } = this.of(piece);
        operand.type.emitStoreWord(code, view, offset, operand.raw!);
      }
      return;
    }
    const whole = emitBytes(code, operand, spare);
    for (const piece of pieces) {
      const from = shifted(whole, piece.offset);
      emitCopyToRegister(code, this.of(piece), from, sizeOf(piece));
    }
  }

  /** Gathers a value from its registers into zeroed memory. */
  emitGather(code: Code, pieces: readonly Piece[], to: RawPlace): void {
    for (const piece of pieces) {
      emitCopy(code, shifted(to, piece.offset), this.of(piece), sizeOf(piece));
    }
  }
}

function sizeOf({ bank, size }: Piece): number {
  return bank === "x87" ? 10 : size;
}

/** The pieces of a location; none unless it is in registers. */
export function piecesOf(location: Passing): readonly Piece[] {
  return location.kind === "registers" ? location.pieces : [];
}

/** The flags that say which errno a thunk reads. */
export function errnoFlags({ errno }: CheckedSignature): number {
  return errno === "crt" ? FLAG_CRT_ERRNO : 0;
}

/** The flags that a result needs in a frame or stub. */
export function resultFlags(result: Passing): number {
  const [first, second] = piecesOf(result);
  if (first?.bank !== "x87") return 0;
  return FLAG_X87_RESULT | (second === undefined ? 0 : FLAG_X87_PAIR);
}
