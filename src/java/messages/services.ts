import type { Channel } from "./channel.ts";

/** One side of a class. Its members are numbered in order, methods before fields. */
export type Description = [
  name: string,
  firstMember: number,
  methods: string[],
  fields: string[],
  isIterable: boolean,
  isIterator: boolean,
  isEnum: boolean,
];

/** What Services.java does for this side. A number that names a class is its id. */
export interface Services {
  describe(type: number, statics: boolean): Description;
  /** Takes a name or a `java.lang.Class`. */
  findClass(name: unknown): number;
  classId(object: object): number;
  classObject(type: number): object;
  /** The member that stands for them. */
  constructors(type: number): number;
  nestedClasses(type: number): [name: string, type: number][];
  /** The member that stands for one overload. */
  pick(type: number, statics: boolean, name: string, signature: string): number;
  same(a: unknown, b: unknown): boolean;
  isInstance(type: number, object: object): boolean;
  /** `methods` is null for a function. */
  implement(types: number[], target: unknown, methods: string[] | null): object;
  setCallback(tag: unknown, handler: unknown): void;
  removeCallback(tag: unknown): boolean;
  setAsyncHandler(
    handler: (ticket: number, outcome: number, value: unknown) => void,
  ): void;
  /** Runs one turn's work for other threads, or all; returns whether there was any. */
  serve(all: boolean): boolean;
  /** Answers a call whose handler returned a promise. */
  settle(ticket: number, outcome: number, value: unknown): void;
  /** The exports that Java has let go of. */
  takeDropped(): Int32Array;
  /** Stops other threads from waking this one, or lets them again. */
  mute(muted: boolean): void;
  /** Refuses other threads from now on. */
  close(): void;
}

/** In the order of Services.java. */
const NAMES: readonly (keyof Services)[] = [
  "describe",
  "findClass",
  "classId",
  "classObject",
  "constructors",
  "nestedClasses",
  "pick",
  "same",
  "isInstance",
  "implement",
  "setCallback",
  "removeCallback",
  "setAsyncHandler",
  "serve",
  "settle",
  "takeDropped",
  "mute",
  "close",
];

export function bindServices(channel: Channel): Services {
  return Object.fromEntries(NAMES.map((name, id) => {
    const member = { id, name };
    return [name, (...args: unknown[]) => channel.call(member, null, args)];
  })) as unknown as Services;
}
