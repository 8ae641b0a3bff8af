import type { JavaAsync } from "./api.ts";
import type { Bridge } from "./bridge.ts";
import { methodNames } from "./objects/callbacks.ts";
import { closing } from "./objects/closing.ts";
import { toJava, toJS } from "./objects/copies.ts";
import { keepWith } from "./objects/scopes.ts";
import { share } from "./objects/share.ts";
import type { Member } from "./messages/channel.ts";
import { ByReference, Cast } from "./messages/encode.ts";
import { classIds, Handle, handleOf, refuse } from "./messages/handle.ts";
import { NO_HANDLE } from "./messages/protocol.ts";
import type { Jvm } from "./typed_api.ts";

/** A class's static side, or an object. */
interface Target {
  readonly type: number;
  /** Null for a class. */
  readonly receiver: object | null;
  readonly async: boolean;
}

/** The public face of a bridge. */
export function createJvm(bridge: Bridge): Jvm {
  const { session, channel, services, classes, asyncCalls, scopes } = bridge;
  const asyncTargets = new WeakMap<object, Target>();
  /** Overloads by class and signature; a static one keeps its function, which warms up. */
  const picked = new Map<string, [Member, unknown]>();
  /** The constructors of subclasses, by class and methods. */
  const subclasses = new Map<string, Member>();
  /** Primitive types and their arrays, whose names mean the same to every loader. */
  const typesByName = new Map<string, number>();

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

  function bind(member: Member, { receiver, async }: Target): object {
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

  function extend(
    parent: unknown,
    target: object,
    ...args: unknown[]
  ): unknown {
    if (typeof target !== "object" || target === null) {
      refuse("extend a class", "expected an object of methods", target);
    }
    const type = services.findClass(parent);
    const methods = methodNames(target).sort().map((name): [string, number] => [
      name,
      Reflect.get(target, name)?.length | 0,
    ]);
    const key = JSON.stringify([type, methods]);
    if (!subclasses.has(key)) {
      const id = services.subclass(type, methods);
      subclasses.set(key, { id, name: "jvm.extend" });
    }
    args.unshift(new ByReference(target));
    return channel.call(subclasses.get(key)!, null, args);
  }

  function cast(name: unknown, value: unknown): object {
    const type = typesByName.get(name as string) ?? services.findClass(name);
    if (typeof name === "string" && !name.includes(".")) {
      typesByName.set(name, type);
    }
    services.checkCast(type, value);
    return Object.freeze(new Cast(type, value));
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
    if (statics && !target.async) return plain as Method;
    return keepWith(bind(member, target), target.receiver) as Method;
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
    return keepWith(view, target.receiver) as JavaAsync;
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
  return Object.freeze(
    {
      callbackRegistry,
      findClass,
      implement,
      method,
      async,
      same,
      closing,
      scope: (body: () => unknown): unknown => scopes.run(body),
      cast,
      toJava: (value: unknown): unknown => toJava(services, value),
      toJS: (value: unknown): unknown => toJS(services, value),
      promise: (stage: unknown): Promise<unknown> => asyncCalls.watch(stage),
      extend,
      share: (bytes: unknown): object => share(session, services, bytes),
    } satisfies Record<keyof Jvm, unknown>,
  ) as unknown as Jvm;
}

function isFromJava(value: unknown): boolean {
  return value instanceof Handle || classIds.has(value as object);
}
