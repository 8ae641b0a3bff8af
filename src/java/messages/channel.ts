import { Decoder, type Wrap } from "./decode.ts";
import { bindDirectCall, type DirectCall } from "./direct_call.ts";
import { type Change, copyBack } from "./edits.ts";
import { Encoder, type Loan, prepare } from "./encode.ts";
import { errorFromJava } from "./errors.ts";
import type { Exports } from "./exports.ts";
import { describe, Handle, handleOf } from "./handle.ts";
import * as protocol from "./protocol.ts";
import type { Session } from "../vm/session.ts";
import { Wire } from "./wire.ts";

/** A method, constructor or field, as Java numbered it. */
export interface Member {
  readonly id: number;
  /** How errors call it. */
  readonly name: string;
}

/** The call of a static method at which a direct one is worth setting up. */
const HOT = 1000;

/** Sends calls to Java and reads the answers. */
export class Channel {
  readonly wire: Wire;
  readonly decoder: Decoder;
  readonly #encoder: Encoder;
  readonly #session: Session;
  readonly #exports: Exports;

  constructor(session: Session, exports: Exports, wrap: Wrap) {
    this.#session = session;
    this.#exports = exports;
    this.wire = new Wire((bytes) => session.share(bytes));
    this.#encoder = new Encoder(this.wire, exports);
    this.decoder = new Decoder(this.wire, exports, wrap);
  }

  /** Calls a member. `receiver` is null for a static one; `args` is used up. */
  call(member: Member, receiver: unknown, args: unknown[]): unknown {
    const handle = receiver === null ? protocol.NO_HANDLE : handleOf(receiver);
    const usable = receiver === null || handle !== protocol.NO_HANDLE;
    const loans = usable && this.wire.writeIntCall(member.id, handle, args)
      ? undefined
      : this.#write(member, receiver, args, 0);
    this.#session.enter();
    return this.wire.peekIntResult() ?? this.#read(receiver, loans);
  }

  /** The function for a static method, which takes a shorter way once it is hot. */
  bindStatic(member: Member): (...args: unknown[]) => unknown {
    let calls = 0;
    let direct: DirectCall | undefined;
    return (...args: unknown[]): unknown => {
      if (calls < HOT && ++calls === HOT) {
        const throwAnswer = (): never => this.#read(null, undefined) as never;
        direct = bindDirectCall(
          this.#session,
          member.id,
          args.length,
          throwAnswer,
        );
      }
      return direct?.(args) ?? this.call(member, null, args);
    };
  }

  /** Starts a call on another thread. Its outcome comes later, with `ticket`. */
  start(
    member: Member,
    receiver: unknown,
    args: unknown[],
    ticket: number,
  ): Loan[] | undefined {
    const loans = this.#write(member, receiver, args, ticket);
    this.#session.enter();
    this.#read(receiver, loans);
    return loans;
  }

  /** Returns or throws what Java answered. */
  conclude(
    outcome: number,
    value: unknown,
    receiver: unknown,
    loans: Loan[] | undefined,
  ): unknown {
    if (outcome === protocol.RETURNED_AND_CHANGED) {
      const parts = value as [number, unknown, Change[]];
      [outcome, value] = parts;
      parts[2].forEach((change, i) => copyBack(change, loans![i]));
    }
    if (outcome === protocol.THREW) throw errorFromJava(value, this.conclude);
    return outcome === protocol.RETURNED_SELF ? receiver : value;
  }

  /** Writes the answer to a call from Java. */
  answer(value: unknown): void {
    const prepared = this.#prepare(value);
    this.#encoder.begin();
    this.#encoder.write(prepared);
    this.#encoder.takeLoans();
  }

  release(handle: number): void {
    this.wire.rewind();
    this.wire.writeInt(protocol.RELEASE);
    this.wire.writeInt(handle);
    this.#session.enter();
  }

  #read(receiver: unknown, loans: Loan[] | undefined): unknown {
    this.wire.rewind();
    const outcome = this.wire.readInt();
    const value = this.decoder.read();
    return outcome === protocol.RETURNED
      ? value
      : this.conclude(outcome, value, receiver, loans);
  }

  #prepare(value: unknown): unknown {
    if (typeof value !== "object" && typeof value !== "function") return value;
    this.#exports.sweepIfDue();
    return prepare(value);
  }

  #write(
    member: Member,
    receiver: unknown,
    args: unknown[],
    ticket: number,
  ): Loan[] | undefined {
    for (let i = 0; i < args.length; i++) args[i] = this.#prepare(args[i]);
    const handle = handleOf(receiver);
    if (handle === protocol.NO_HANDLE && receiver instanceof Handle) {
      throw new TypeError(
        `Cannot use ${member.name}: the object is ${describe(receiver)}`,
      );
    }
    const wire = this.wire;
    const encoder = this.#encoder;
    encoder.begin();
    wire.writeInt(member.id);
    wire.writeInt(handle);
    wire.writeInt(ticket);
    wire.writeInt(args.length);
    for (let i = 0; i < args.length; i++) encoder.write(args[i]);
    return encoder.takeLoans();
  }
}
