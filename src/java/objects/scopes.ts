import { JavaError } from "../java_error.ts";
import { Handle, handleOf, refuse } from "../messages/handle.ts";
import { NO_HANDLE } from "../messages/protocol.ts";

type JavaObject = Handle & Disposable;

/** The size at which a scope first forgets the objects that were disposed in it. */
const FIRST_SWEEP = 1024;

/** The object behind each bound method and async view. */
const receivers = new WeakMap<object, unknown>();

/** Says that a scope which returns `holder` returns `receiver`. */
export function keepWith<T extends object>(holder: T, receiver: unknown): T {
  receivers.set(holder, receiver);
  return holder;
}

/** The objects that JS got during one `jvm.scope`. */
class Scope {
  objects: JavaObject[] = [];
  #nextSweep = FIRST_SWEEP;

  add(object: JavaObject): void {
    if (this.objects.push(object) < this.#nextSweep) return;
    this.objects = this.objects.filter((one) => handleOf(one) !== NO_HANDLE);
    this.#nextSweep = 2 * this.objects.length + FIRST_SWEEP;
  }
}

/** Releases Java objects at the end of the scope in which JS got them. */
export class Scopes {
  #scope: Scope | undefined;

  /** Notes a new object. */
  add(object: JavaObject): void {
    this.#scope?.add(object);
  }

  /** `jvm.scope`. */
  run(body: () => unknown): unknown {
    if (typeof body !== "function") {
      refuse("run a scope", "expected a function", body);
    }
    const outer = this.#scope;
    const scope = this.#scope = new Scope();
    const fail = (error: unknown): never => {
      throw this.#end(scope, error, true);
    };
    let result;
    try {
      result = body();
    } catch (error) {
      this.#scope = outer;
      fail(error);
    }
    this.#scope = outer;
    // What an async function got before its first await is still in use.
    return result instanceof Promise
      ? result.then((value) => this.#end(scope, value, false), fail)
      : this.#end(scope, result, false);
  }

  /** Disposes as `using` would all that `outcome` does not hold, and returns that. */
  #end({ objects }: Scope, outcome: unknown, failed: boolean): unknown {
    const kept = objects.length > 0 ? objectsIn(outcome) : undefined;
    for (const object of objects) {
      if (kept?.has(object)) this.#scope?.add(object);
    }
    let closeFailed = false;
    for (let i = objects.length - 1; i >= 0; i--) {
      try {
        if (!kept?.has(objects[i])) objects[i][Symbol.dispose]();
      } catch (error) {
        outcome = failed || closeFailed
          ? new SuppressedError(error, outcome)
          : error;
        closeFailed = true;
      }
    }
    if (closeFailed) throw outcome;
    return outcome;
  }
}

/** Every object that can be reached from `value` without running the program's code. */
function objectsIn(value: unknown): Set<unknown> | undefined {
  if (Object(value) !== value) return undefined;
  const found = new Set([value as object]);
  for (const object of found) {
    for (const part of partsOf(object)) {
      if (Object(part) === part) found.add(part as object);
    }
  }
  return found;
}

function partsOf(object: object): Iterable<unknown> {
  if (receivers.has(object)) return [receivers.get(object)];
  const opaque = object instanceof Handle || ArrayBuffer.isView(object) ||
    typeof object === "function";
  if (opaque) return [];
  if (object instanceof JavaError) return [object.throwable, object.cause];
  if (object instanceof Map) return [...object.keys(), ...object.values()];
  if (object instanceof Set || Array.isArray(object)) return object;
  return Reflect.ownKeys(object).map((key) =>
    Reflect.getOwnPropertyDescriptor(object, key)?.value
  );
}
