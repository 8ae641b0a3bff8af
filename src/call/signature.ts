import { shorten } from "../errors/brief.ts";
import { host } from "../abi/platform.ts";
import { Site } from "../errors/site.ts";
import { Address } from "../types/pointers/address.ts";
import { vaListDescriptor, voidDescriptor } from "../types/incomplete.ts";
import { checkedType, storableType, type Type } from "../types/model.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { Decayed, promote } from "./adjusted.ts";
import { fromDenoType } from "./deno_types/names.ts";
import { Directed, Owned } from "./directed.ts";
import { VaListParameter } from "./va_list.ts";
import { NativeThread } from "./threads/native_thread.ts";
import { hasKey, withoutStrayKeys } from "../types/keys.ts";

/** One parameter of a checked signature. */
export interface CheckedParameter {
  /** The type that C gets. */
  readonly type: Type;
  /** Set for `c.out` and `c.inout`, whose `type` is the pointer. */
  readonly directed?: Directed;
  /** Its name in the prototype, if there was one. */
  readonly name?: string;
}

/** A signature whose parts are known to be usable. */
export interface CheckedSignature {
  readonly parameters: readonly CheckedParameter[];
  /** The type that C returns. */
  readonly result: Type;
  readonly owned: Owned | undefined;
  /** Also true if there is a `thread`. */
  readonly nonblocking: boolean;
  readonly thread: NativeThread | undefined;
  /** Undefined leaves it to the library. */
  readonly unwind: boolean | undefined;
  /** `"crt"` only on Windows, where it differs from true. */
  readonly errno: boolean | "crt";
  /** For a variadic function, the number of its fixed parameters. */
  readonly fixedCount: number | undefined;
}

/** The keys of a signature. */
export const SIGNATURE_KEYS: readonly string[] = [
  "parameters",
  "result",
  "nonblocking",
  "thread",
  "unwind",
  "errno",
  "variadic",
];

/** Checks what a user declared. `action` starts the errors, as in `declare add`. */
export function checkSignature(
  given: unknown,
  action: string,
  names: readonly (string | undefined)[] = [],
): CheckedSignature {
  if (typeof given !== "object" || given === null) {
    throw new Site(action, "the signature")
      .mismatch(given, "an object with parameters and result");
  }
  const fields = withoutStrayKeys(given) as Record<string, unknown>;
  const { parameters, result, errno, variadic } = fields;
  if (!Array.isArray(parameters)) {
    throw new Site(action, "parameters").mismatch(parameters, "an array");
  }
  const owned = result instanceof Owned ? result : undefined;
  const checked: CheckedParameter[] = [];
  for (let i = 0; i < parameters.length; i++) {
    checked.push(checkParameter(parameters[i], action, i, names[i]));
  }
  return {
    parameters: checked,
    result: owned?.given ?? checkResult(result, action),
    owned,
    ...checkManner(fields, action),
    errno: checkedErrno(errno, action),
    fixedCount: checkedFlag(variadic, action, "variadic")
      ? parameters.length
      : undefined,
  };
}

/** Checks the flags that say where a call runs and how it may end. */
function checkManner(
  { nonblocking, thread, unwind }: Record<string, unknown>,
  action: string,
): Pick<CheckedSignature, "nonblocking" | "thread" | "unwind"> {
  if (thread !== undefined && !(thread instanceof NativeThread)) {
    throw new Site(action, "thread").mismatch(thread, "a NativeThread");
  }
  const waits = !checkedFlag(nonblocking, action, "nonblocking") && !thread;
  if (thread && nonblocking === false) {
    throw new TypeError(
      `Cannot ${
        shorten(action)
      }: a call on a thread is nonblocking; drop thread, or nonblocking: false`,
    );
  }
  if (checkedFlag(unwind, action, "unwind") && !waits) {
    throw new TypeError(
      `Cannot ${
        shorten(action)
      }: only a blocking call can unwind; drop unwind, or ${
        thread ? "thread" : "nonblocking"
      }`,
    );
  }
  return { nonblocking: !waits, thread, unwind: unwind as boolean | undefined };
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

/** Checks a flag that may be left out. */
export function checkedFlag(
  value: unknown,
  action: string,
  name: string,
): boolean {
  if (value === undefined || typeof value === "boolean") return value === true;
  throw new Site(action, name).mismatch(value, "true or false");
}

function checkedErrno(value: unknown, action: string): boolean | "crt" {
  if (value === "crt") return host.hasLastError ? value : true;
  if (value === undefined || typeof value === "boolean") return value === true;
  throw new Site(action, "errno").mismatch(value, 'true or false, or "crt"');
}

/** Refuses a key that would otherwise be ignored, such as a misspelt flag. */
export function checkKeys(
  given: object,
  known: readonly string[],
  action: string,
): void {
  for (const key in given) {
    if (known.includes(key) || !hasKey(given, key)) continue;
    throw new Site(action, "each key").mismatch(
      key,
      `one of ${known.join(", ")}`,
    );
  }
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
