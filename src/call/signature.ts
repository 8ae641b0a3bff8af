import { shorten } from "../errors/brief.ts";
import { host } from "../abi/platform.ts";
import { Site } from "../errors/site.ts";
import { Address } from "../types/pointers/address.ts";
import { vaListDescriptor, voidDescriptor } from "../types/incomplete.ts";
import { checkedType, storableType, type Type } from "../types/model.ts";
import { ConstPointer, PointerTo } from "../types/pointers/pointer_type.ts";
import { CharPointer, Text } from "../types/pointers/string.ts";
import { Decayed, promote } from "./decay_and_promotion.ts";
import { checkAtLeast, checkResultLength } from "./declared_lengths.ts";
import { fromDenoType } from "./deno_types/names.ts";
import { Directed, Owned } from "./directed.ts";
import type { CheckedParameter } from "./parameter.ts";
import { VaListParameter } from "./va_list.ts";
import type { NativeThread } from "./threads/native_thread.ts";
import { isTable, withoutStrayKeys } from "../types/keys.ts";
import { checkFlags, checkKeys, type Flags, SIGNATURE_KEYS } from "./flags.ts";

export type { CheckedParameter };

/** A signature whose parts are known to be usable. */
export interface CheckedSignature {
  readonly parameters: readonly CheckedParameter[];
  /** The type that C returns. */
  readonly result: Type;
  readonly owned: Owned | undefined;
  /** The index of the parameter that gets the length of the result. */
  readonly resultLength?: number;
  /** Also true if there is a `thread`. */
  readonly nonblocking: boolean;
  readonly thread: NativeThread | undefined;
  /** Undefined leaves it to the library. */
  readonly unwind: boolean | undefined;
  /** `"crt"` only on Windows, where it differs from true. */
  readonly errno: boolean | "crt";
  /** With `"printf"`, the last fixed parameter is a format that types the extras. */
  readonly variadic: boolean | "printf";
  /** For a variadic function, the number of its fixed parameters. */
  readonly fixedCount: number | undefined;
}

/**
 * Checks what a user declared; every kind of function comes through here. `action`
 * starts the errors, as in `declare add`. `names` are those of the parameters in a
 * prototype, and `keys` those that `given` may have.
 */
export function checkSignature(
  given: unknown,
  action: string,
  names: readonly (string | undefined)[] = [],
  keys: readonly string[] = SIGNATURE_KEYS,
): CheckedSignature {
  if (!isTable(given)) {
    throw new Site(action, "the signature")
      .mismatch(given, "an object with parameters and result");
  }
  const { parameters, result } = withoutStrayKeys(given) as Record<
    string,
    unknown
  >;
  if (!Array.isArray(parameters)) {
    throw new Site(action, "parameters").mismatch(parameters, "an array");
  }
  const flags = checkFlags(given, action, parameters.length);
  const { errno = false, variadic = false, lengths, out, resultLength } = flags;
  const checked: CheckedParameter[] = [];
  for (let i = 0; i < parameters.length; i++) {
    // The flag states which are lengths, so nothing is guessed from other names.
    const name = lengths
      ? lengths.includes(i) ? "length" : undefined
      : names[i];
    const parameter = checkParameter(parameters[i], action, i, name);
    checked.push(out?.includes(i) ? asOut(parameter, action, i) : parameter);
    const atLeast = flags.atLeast?.[i];
    if (atLeast === undefined) continue;
    checkAtLeast(
      checked[i],
      atLeast,
      new Site(action, `parameter ${i + 1}`, checked[i].type),
    );
    checked[i] = { ...checked[i], atLeast };
  }
  const owned = result instanceof Owned ? result : undefined;
  const returned = owned?.given ?? checkResult(result, action);
  checkKeys(given, keys, action);
  if (resultLength !== undefined) {
    checkResultLength(checked[resultLength], returned, action);
  }
  return {
    parameters: checked,
    result: returned,
    owned,
    resultLength,
    ...checkManner(flags, action),
    errno: errno === "crt" && !host.hasLastError ? true : errno,
    variadic,
    fixedCount: variadic ? parameters.length : undefined,
  };
}

/** Checks that the flags agree on where a call runs and how it may end. */
function checkManner(
  { nonblocking, thread, unwind }: Flags,
  action: string,
): Pick<CheckedSignature, "nonblocking" | "thread" | "unwind"> {
  const waits = !nonblocking && !thread;
  if (thread && nonblocking === false) {
    throw new TypeError(
      `Cannot ${
        shorten(action)
      }: a call on a thread is nonblocking; drop thread, or nonblocking: false`,
    );
  }
  if (unwind && !waits) {
    throw new TypeError(
      `Cannot ${
        shorten(action)
      }: only a blocking call can unwind; drop unwind, or ${
        thread ? "thread" : "nonblocking"
      }`,
    );
  }
  return { nonblocking: !waits, thread, unwind };
}

/** `signature` in a library whose option `unwind` is as given. */
export function withUnwindDefault(
  signature: CheckedSignature,
  unwind: boolean | undefined,
): CheckedSignature {
  return unwind && signature.unwind === undefined && !signature.nonblocking
    ? { ...signature, unwind }
    : signature;
}

function checkParameter(
  given: unknown,
  action: string,
  index: number,
  name?: string,
): CheckedParameter {
  if (given instanceof Directed) {
    return { type: new PointerTo(given.type), directed: given, name };
  }
  if (given === vaListDescriptor) return { type: new VaListParameter(), name };
  const subject = `parameter ${index + 1}`;
  given = fromDenoType(given, action, subject);
  if (given === voidDescriptor) {
    throw new TypeError(
      new Site(action, subject).message("is void; for none, give []"),
    );
  }
  const type = storableType(given, action, subject);
  return { type: type.element === undefined ? type : new Decayed(type), name };
}

/** A pointer parameter that the flag `out` lists, as `c.out` of its target. */
function asOut(
  { type, directed, name }: CheckedParameter,
  action: string,
  index: number,
): CheckedParameter {
  const refusal = whyNotOut(type);
  if (refusal !== undefined) {
    const site = new Site(action, `parameter ${index + 1}`, type);
    throw new TypeError(site.message(`is listed in out, but ${refusal}`));
  }
  const target = directed?.owned ??
    (type instanceof Decayed ? type.array : (type as PointerTo).target);
  return checkParameter(new Directed("out", target), action, index, name);
}

function whyNotOut(type: Type): string | undefined {
  if (type instanceof Text || type instanceof ConstPointer) {
    return "is const, so C does not write there; the indexes start at 0";
  }
  if (type instanceof CharPointer) {
    return "C may write more than one character; give parameters with c.out(c.chars(n))";
  }
  if (!(type instanceof PointerTo)) {
    return "is not a pointer to a C type; the indexes start at 0";
  }
  if (type.target.shape === undefined) {
    return "its target has no known size; give parameters with c.out(T)";
  }
}

function checkResult(given: unknown, action: string): Type {
  given = fromDenoType(given, action, "the result");
  const type = checkedType(given, action, "the result");
  if (type === voidDescriptor) return type;
  if (type.element === undefined) {
    return storableType(type, action, "the result");
  }
  throw new TypeError(new Site(action, "the result", type).message(
    "is an array, which C cannot return; use c.ptr, or a struct around it",
  ));
}

/** The signature of one call of a variadic function. */
export function withExtras(
  signature: CheckedSignature,
  extras: readonly unknown[],
  action: string,
): CheckedSignature {
  const { parameters } = signature;
  const added = extras.map((extra, i) => {
    const checked = checkParameter(extra, action, parameters.length + i);
    return { ...checked, type: promote(checked.type) };
  });
  return { ...signature, parameters: [...parameters, ...added] };
}

/** Equal for signatures that C calls in the same way; all pointers count as one. */
export function signatureKey(signature: CheckedSignature): string {
  const key = (type: Type): string =>
    type instanceof Address || type instanceof VaListParameter
      ? "*"
      : type.representation;
  const keys = signature.parameters.map(({ type }) => key(type));
  if (signature.fixedCount !== undefined) keys.push("...");
  return `${key(signature.result)}(${keys})`;
}

/** The C declaration of `declarator` as a function of this signature. */
export function spellFunction(
  signature: CheckedSignature,
  declarator: string,
): string {
  const list = signature.parameters.map(({ type }) => `${type}`);
  if (signature.fixedCount !== undefined) list.push("...");
  return signature.result.spell(`${declarator}(${list.join(", ") || "void"})`);
}
