import { type Changes, watchArrays } from "../messages/edits.ts";
import type { Channel } from "../messages/channel.ts";
import { errorForJava } from "../messages/errors.ts";
import type { Exports } from "../messages/exports.ts";
import { describe } from "../messages/handle.ts";
import * as protocol from "../messages/protocol.ts";
import type { Services } from "../messages/services.ts";

/** Carries out Java's calls of JS functions and methods. */
export class Callbacks {
  readonly #channel: Channel;
  readonly #exports: Exports;
  readonly #services: Services;
  #lastTicket = 0;

  constructor(channel: Channel, exports: Exports, services: Services) {
    this.#channel = channel;
    this.#exports = exports;
    this.#services = services;
  }

  /** Runs the call in the shared buffer, leaves the answer there, and returns the outcome. */
  run(): number {
    const channel = this.#channel;
    const { wire } = channel;
    wire.rewind();
    const target = this.#exports.get(wire.readInt());
    const flags = wire.readInt();
    const name = wire.readString();
    try {
      const args = channel.decoder.read() as unknown[];
      const changes = flags & protocol.POSTED ? undefined : watchArrays(args);
      const result = invoke(target, name, args);
      if (flags & protocol.CAN_WAIT && result instanceof Promise) {
        channel.answer(this.#defer(result, flags, changes));
        return protocol.DEFERRED;
      }
      const [outcome, value] = returning(result, flags, changes);
      channel.answer(value);
      return outcome;
    } catch (error) {
      if (flags & protocol.POSTED) {
        queueMicrotask(() => reportError(error));
        channel.answer(null);
        return protocol.RETURNED;
      }
      channel.answer(errorForJava(error));
      return protocol.THREW;
    }
  }

  #defer(promise: Promise<unknown>, flags: number, changes?: Changes): number {
    const ticket = this.#lastTicket = (this.#lastTicket + 1) | 0;
    const { settle } = this.#services;
    promise
      .then((result) => settle(ticket, ...returning(result, flags, changes)))
      .catch((error) => settle(ticket, protocol.THREW, errorForJava(error)));
    return ticket;
  }
}

function returning(
  result: unknown,
  flags: number,
  changes: Changes | undefined,
): [outcome: number, value: unknown] {
  const value = flags & protocol.WANTS_RESULT ? result : null;
  const changed = changes?.();
  return changed === undefined
    ? [protocol.RETURNED, value]
    : [protocol.RETURNED_AND_CHANGED, [protocol.RETURNED, value, changed]];
}

function invoke(target: unknown, name: string, args: unknown[]): unknown {
  if (name === "") return (target as CallableFunction)(...args);
  const method = (target as Record<string, unknown>)[name];
  if (typeof method === "function") return method.apply(target, args);
  throw new TypeError(
    `Cannot call ${name} from Java: the object given to jvm.implement or jvm.extend has ${
      describe(method)
    } there, not a function`,
  );
}

/** The names of an object's methods, inherited ones included, but not `Object`'s. */
export function methodNames(object: object): string[] {
  const names = new Set<string>();
  for (
    let owner: object | null = object;
    owner !== null && owner !== Object.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    const properties = Object.getOwnPropertyDescriptors(owner);
    for (const [name, { value }] of Object.entries(properties)) {
      if (typeof value === "function") names.add(name);
    }
  }
  return [...names];
}
