import { c, ref } from "../../../mod.ts";
import type { Session } from "../vm/session.ts";
import { isInt } from "./wire.ts";

/** Makes the call if the arguments are its `int`s, and else returns undefined. */
export type DirectCall = (args: unknown[]) => number | undefined;

/**
 * Calls a static method on `int`s straight through JNI. Such a method is often
 * so short that choosing an overload and reflection would double its cost.
 */
export function bindDirectCall(
  session: Session,
  member: number,
  count: number,
  throwAnswer: () => never,
): DirectCall | undefined {
  // Each jvalue is two words. JNI reads them before the method runs, so calls may nest.
  const values = c.array(c.int32, 2 * count + 2).create();
  const words = values.typed;
  const call = session.bindIntMethod(
    member,
    count,
    ref(values).address,
    throwAnswer,
  );
  return call && ((args: unknown[]): number | undefined => {
    if (args.length !== count) return undefined;
    for (let i = 0; i < count; i++) {
      const value = args[i];
      if (!isInt(value)) return undefined;
      words[2 * i] = value;
    }
    return call();
  });
}
