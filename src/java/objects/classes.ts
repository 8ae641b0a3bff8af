import type { Channel, Member } from "../messages/channel.ts";
import {
  classIds,
  classNameOf,
  Handle,
  handleOf,
  takeHandle,
} from "../messages/handle.ts";
import { NO_HANDLE } from "../messages/protocol.ts";
import type { Services, Trait } from "../messages/services.ts";
import { closeBefore } from "./closing.ts";
import { toJson } from "./copies.ts";
import { iteratorFor } from "./iteration.ts";
import { defineThen } from "./then.ts";

/** The methods and fields of one side of a class. */
export interface Side {
  readonly name: string;
  readonly methods: ReadonlyMap<string, Member>;
  readonly fields: ReadonlyMap<string, Member>;
  readonly traits: readonly Trait[];
}

/** Gives the JS object for a handle of one class. */
type Wrapper = (handle: number) => object;

/** Learns of each Java object that JS gets, in the middle of a message. */
type OnNew = (object: Handle & Disposable) => void;

/** Builds the JS face of Java's classes and objects, each when it is first met. */
export class Classes {
  readonly #channel: Channel;
  readonly #services: Services;
  readonly #sides = new Map<string, Side>();
  readonly #wrappers: (Wrapper | undefined)[] = [];
  readonly #statics = new Map<number, object>();
  readonly #Base: typeof Handle;

  constructor(channel: Channel, services: Services, onNew: OnNew) {
    this.#channel = channel;
    this.#services = services;
    this.#Base = baseClass(channel, onNew);
  }

  /** Called in the middle of a message. */
  wrap(type: number, handle: number): object {
    const wrapper = this.#wrappers[type] ??= this.#channel.wire.interrupt(() =>
      this.#makeWrapper(type)
    );
    return wrapper(handle);
  }

  /** What `findClass` returns. */
  statics(type: number): object {
    let statics = this.#statics.get(type);
    if (statics === undefined) {
      this.#statics.set(type, statics = this.#makeStatics(type));
    }
    return statics;
  }

  side(type: number, statics: boolean): Side {
    const key = `${type} ${statics}`;
    let side = this.#sides.get(key);
    if (side === undefined) {
      const [name, first, methods, fields, traits] = this.#services.describe(
        type,
        statics,
      );
      side = {
        name,
        methods: numbered(name, methods, first),
        fields: numbered(name, fields, first + methods.length),
        traits,
      };
      this.#sides.set(key, side);
    }
    return side;
  }

  #makeWrapper(type: number): Wrapper {
    const side = this.side(type, false);
    const Class = class extends this.#Base {};
    const { prototype } = Class;
    // Only this module may make one: a made-up handle would name another object.
    define(prototype, "constructor", undefined);
    define(prototype, Symbol.toStringTag, side.name);
    this.#addTraits(prototype, side.traits);
    this.#addMembers(prototype, side, false);
    if (!side.traits.includes("Enum")) return (handle) => new Class(handle);

    // A constant has one handle and one object for good, so `===` and `switch` work.
    define(prototype, Symbol.dispose, () => {});
    const constants = new Map<number, object>();
    return (handle) => {
      if (!constants.has(handle)) constants.set(handle, new Class(handle));
      return constants.get(handle)!;
    };
  }

  #addTraits(prototype: object, traits: readonly Trait[]): void {
    const iterator = iteratorFor(traits);
    if (iterator !== undefined) define(prototype, Symbol.iterator, iterator);
    if (traits.includes("Collection") || traits.includes("Map")) {
      const services = this.#services;
      define(prototype, "toJSON", function (this: object): unknown {
        return toJson(services, this);
      });
    }
    if (traits.includes("AutoCloseable")) {
      const release = Reflect.get(prototype, Symbol.dispose);
      define(prototype, Symbol.dispose, closeBefore(release));
    }
  }

  #makeStatics(type: number): object {
    const channel = this.#channel;
    const services = this.#services;
    const side = this.side(type, true);
    const { name } = side;
    const member = { id: services.constructors(type), name: `new ${name}` };
    function Class(...args: unknown[]): unknown {
      if (new.target !== undefined && new.target !== Class) {
        throw new TypeError(
          `Cannot extend ${name}: Java would not see the subclass; use jvm.extend, or jvm.implement for an interface`,
        );
      }
      return channel.call(member, null, args);
    }
    define(Class, "name", name);
    define(
      Class,
      Symbol.for("Deno.customInspect"),
      () => `[Java class ${name}]`,
    );
    define(
      Class,
      Symbol.hasInstance,
      (value: object) =>
        handleOf(value) !== NO_HANDLE && services.isInstance(type, value),
    );
    define(Class, Symbol.toPrimitive, () => name);
    defineGetter(Class, "class", () => services.classObject(type));
    for (const [key, nested] of services.nestedClasses(type)) {
      defineGetter(Class, key, () => this.statics(nested));
    }
    this.#addMembers(Class, side, true);
    classIds.set(Class, type);
    return Object.preventExtensions(Class);
  }

  /** A method hides a field of the same name. */
  #addMembers(target: object, side: Side, statics: boolean): void {
    const channel = this.#channel;
    for (const [key, member] of side.fields) {
      Reflect.defineProperty(target, key, {
        configurable: true,
        get(): unknown {
          return channel.call(member, statics ? null : this, []);
        },
        set(value: unknown): void {
          channel.call(member, statics ? null : this, [value]);
        },
      });
    }
    for (const [key, member] of side.methods) {
      const method = statics
        ? channel.bindStatic(member)
        : function (this: unknown, ...args: unknown[]): unknown {
          return channel.call(member, this, args);
        };
      if (key === "then") defineThen(target, method);
      else define(target, key, method);
    }
  }
}

/** What all Java objects share: release on dispose or collection, and printing. */
function baseClass(channel: Channel, onNew: OnNew): typeof Handle {
  const collected = new FinalizationRegistry<number>((handle) =>
    channel.release(handle)
  );
  return class JavaObject extends Handle {
    constructor(handle: number) {
      super(handle);
      collected.register(this, handle, this);
      onNew(this);
      // A misspelt field is then an error when it is set.
      Object.preventExtensions(this);
    }

    [Symbol.dispose](): void {
      const handle = takeHandle(this);
      if (handle === NO_HANDLE) return;
      collected.unregister(this);
      channel.release(handle);
    }

    [Symbol.for("Deno.customInspect")](): string {
      const text = handleOf(this) === NO_HANDLE
        ? "(disposed)"
        : this.toString();
      return `${classNameOf(this)} ${text}`;
    }
  };
}

function numbered(
  owner: string,
  keys: string[],
  first: number,
): Map<string, Member> {
  return new Map(
    keys.map((key, i) => [key, { id: first + i, name: `${owner}.${key}` }]),
  );
}

function define(target: object, key: PropertyKey, value: unknown): void {
  Reflect.defineProperty(target, key, { value, configurable: true });
}

function defineGetter(target: object, key: string, get: () => unknown): void {
  Reflect.defineProperty(target, key, { get, configurable: true });
}
