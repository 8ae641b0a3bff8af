import type { Channel, Member } from "../messages/channel.ts";
import type { Loan } from "../messages/encode.ts";
import type { EventLoop } from "./event_loop.ts";
import type { Services } from "../messages/services.ts";
import { hideThenOnce } from "./then.ts";

type Answer = [outcome: number, value: unknown];

/** Calls and stages that end on Java's own threads. */
export class AsyncCalls {
  readonly #channel: Channel;
  readonly #services: Services;
  readonly #loop: EventLoop;
  readonly #pending = new Map<number, (answer: Answer) => void>();
  #lastTicket = 0;

  constructor(channel: Channel, services: Services, loop: EventLoop) {
    this.#channel = channel;
    this.#services = services;
    this.#loop = loop;
  }

  call(member: Member, receiver: unknown, args: unknown[]): Promise<unknown> {
    return this.#await(
      receiver,
      (ticket) => this.#channel.start(member, receiver, args, ticket),
    );
  }

  /** The outcome of a `CompletionStage`. */
  watch(stage: unknown): Promise<unknown> {
    return this.#await(
      null,
      (ticket) => void this.#services.watch(stage, ticket),
    );
  }

  async #await(
    receiver: unknown,
    start: (ticket: number) => Loan[] | undefined,
  ): Promise<unknown> {
    if (this.#lastTicket === 0) {
      this.#services.setAsyncHandler((ticket, ...answer) => {
        this.#pending.get(ticket)!(answer);
        this.#pending.delete(ticket);
      });
    }
    // Zero means a call on this thread.
    const ticket = this.#lastTicket = (this.#lastTicket + 1) | 0 || 1;
    const loans = start(ticket);
    const [outcome, value] = await this.#loop.holdFor(
      new Promise<Answer>((resolve) => this.#pending.set(ticket, resolve)),
    );
    return hideThenOnce(
      this.#channel.conclude(outcome, value, receiver, loans),
    );
  }
}
