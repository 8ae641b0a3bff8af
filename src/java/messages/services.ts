import type { Channel } from "./channel.ts";

/** A supertype that changes how an object behaves in JS. */
export type Trait =
  | "Iterable"
  | "Iterator"
  | "Collection"
  | "Map"
  | "Enum"
  | "AutoCloseable";

/** One side of a class. Its members are numbered in order, methods before fields. */
export type Description = [
  name: string,
  firstMember: number,
  methods: string[],
  fields: string[],
  traits: Trait[],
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
  /** Throws unless the value fits the type. */
  checkCast(type: number, value: unknown): void;
  /** The Java object that a tree of objects/copies.ts describes. */
  fromTree(tree: unknown): unknown;
  toTree(object: object, forJson: boolean): unknown;
  /** Gives the async handler the outcome of a `CompletionStage`. */
  watch(stage: unknown, ticket: number): void;
  /** The member for a new subclass's constructors, which take the JS object first. */
  subclass(type: number, methods: [key: string, arity: number][]): number;
  /** The buffer that was last offered, which now keeps `owner` and its `size` bytes alive. */
  share(owner: unknown, size: number, nativeOrder: boolean): object;
  /** How much JS should collect for the sake of Java's heap, given whether it has since the last call. */
  needToCollect(collected: boolean): number;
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
  "checkCast",
  "fromTree",
  "toTree",
  "watch",
  "subclass",
  "share",
  "needToCollect",
];

export function bindServices(channel: Channel): Services {
  return Object.fromEntries(NAMES.map((name, id) => {
    const member = { id, name };
    return [name, (...args: unknown[]) => channel.call(member, null, args)];
  })) as unknown as Services;
}
