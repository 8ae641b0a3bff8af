import type { JavaAsync, Jvm } from "./api.ts";
import type { Bridge } from "./bridge.ts";
import { methodNames } from "./objects/callbacks.ts";
import type { Member } from "./messages/channel.ts";
import { ByReference } from "./messages/encode.ts";
import { classIds, describe, Handle, handleOf } from "./messages/handle.ts";
import { NO_HANDLE } from "./messages/protocol.ts";

/** A class's static side, or an object. */
interface Target {
  readonly type: number;
  /** Null for a class. */
  readonly receiver: object | null;
  readonly async: boolean;
}

/** The public face of a bridge. */
export function createJvm(bridge: Bridge): Jvm {
  const { channel, services, classes, asyncCalls } = bridge;
  const asyncTargets = new WeakMap<object, Target>();
  /** Overloads by class and signature; a static one keeps its function, which warms up. */
  const picked = new Map<string, [Member, unknown]>();

  function targetOf(value: object, action: string): Target {
    const known = asyncTargets.get(value);
    if (known !== undefined) return known;
    const type = classIds.get(value);
    if (type !== undefined) return { type, receiver: null, async: false };
    if (handleOf(value) === NO_HANDLE) {
      refuse(action, "the target must be a Java object or class", value);
    }
    return { type: services.classId(value), receiver: value, async: false };
  }

  function bind(member: Member, { receiver, async }: Target): unknown {
    const caller = async ? asyncCalls : channel;
    return (...args: unknown[]) => caller.call(member, receiver, args);
  }

  function findClass<Class>(name: unknown): Class {
    return classes.statics(services.findClass(name)) as Class;
  }

  function implement<Result>(interfaces: unknown, target: object): Result {
    const names = [interfaces].flat();
    if (names.length === 0) {
      throw new TypeError("Cannot implement interfaces: the list is empty");
    }
    if (Object(target) !== target) {
      refuse(
        "implement an interface",
        "expected an object or function",
        target,
      );
    }
    return services.implement(
      names.map((name) => services.findClass(name)),
      new ByReference(target),
      typeof target === "function" ? null : methodNames(target),
    ) as Result;
  }

  function method<Method>(
    value: object,
    name: string,
    signature: string,
  ): Method {
    const target = targetOf(value, "pick a method");
    for (const text of [name, signature]) {
      if (typeof text === "string") continue;
      refuse("pick a method", "its name and signature must be strings", text);
    }
    const statics = target.receiver === null;
    const key = `${target.type} ${statics} ${name} ${signature}`;
    if (!picked.has(key)) {
      const id = services.pick(target.type, statics, name, signature);
      const member = { id, name };
      picked.set(key, [member, statics && channel.bindStatic(member)]);
    }
    const [member, plain] = picked.get(key)!;
    return (statics && !target.async ? plain : bind(member, target)) as Method;
  }

  function async(value: object): JavaAsync {
    const target = { ...targetOf(value, "call asynchronously"), async: true };
    const { methods } = classes.side(target.type, target.receiver === null);
    // A class may have hundreds of methods, and a call needs one.
    const view = new Proxy(Object.freeze(Object.create(null)), {
      get(_: object, key: string): unknown {
        const member = methods.get(key);
        return member && bind(member, target);
      },
    });
    asyncTargets.set(view, target);
    return view as JavaAsync;
  }

  function same(a: unknown, b: unknown): boolean {
    return isFromJava(a) && isFromJava(b)
      ? services.same(a, b)
      : Object.is(a, b);
  }

  function setCallback(tag: unknown, handler: unknown): void {
    if (typeof handler !== "function") {
      refuse("set a callback", "the handler must be a function", handler);
    }
    services.setCallback(tag, new ByReference(handler));
  }

  const callbackRegistry = Object.freeze({
    setCallback,
    removeCallback: (tag: unknown): boolean => services.removeCallback(tag),
  });
  return Object.freeze({
    callbackRegistry,
    findClass,
    implement,
    method,
    async,
    same,
  }) as unknown as Jvm;
}

function isFromJava(value: unknown): boolean {
  return value instanceof Handle || classIds.has(value as object);
}

function refuse(action: string, requirement: string, value: unknown): never {
  throw new TypeError(
    `Cannot ${action}: ${requirement}, not ${describe(value)}`,
  );
}
