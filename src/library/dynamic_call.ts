/**
 * `library.call`: checks a request, and finds or binds the function for it.
 *
 * @module
 */

import { checkKeys } from "../call/signature.ts";
import { signatureIdentity } from "../callback/identity.ts";
import { Site } from "../errors/site.ts";
import type { TypeNames } from "../syntax/type_names.ts";
import { withoutStrayKeys } from "../types/keys.ts";
import { compileDynamicCall, type DynamicCall } from "./dynamic_call_code.ts";
import { dynamicSignature } from "./dynamic_call_types.ts";
import type { OpenLibrary } from "./open_library.ts";
import { missingSymbols } from "./symbols.ts";

/** One way in which a function was asked for, word for word. */
interface Spelling {
  readonly returning: unknown;
  readonly taking: readonly unknown[];
  readonly call: DynamicCall;
}

/** What has been bound under one name. */
interface Bindings {
  /** The latest first; comparing these is much quicker than making a key. */
  readonly recent: Spelling[];
  readonly byKey: Map<string, DynamicCall>;
}

const MOST_RECENT = 8;
/** Struct types that are made anew for each call must not pile up. */
const MOST_SIGNATURES = 1024;
const KEYS = ["returning", "taking", "as"];
const NONE: readonly unknown[] = [];

/** Makes the `call` of a library. */
export function dynamicCaller(
  library: OpenLibrary,
  types: TypeNames,
): (name: string, request?: unknown) => unknown[] {
  const bound = new Map<string, Bindings>();

  function bind(
    name: string,
    returning: unknown,
    taking: readonly unknown[],
  ): DynamicCall {
    if (typeof name !== "string" || name === "" || name.includes("\0")) {
      throw new Site("call a function", "the name").mismatch(
        name,
        "a symbol's name",
      );
    }
    const action = `call ${name}`;
    library.checkOpen(action);
    const signature = dynamicSignature(returning, taking, types, action);
    if (!bound.has(name)) {
      if (library.missing([name]).size > 0) {
        throw missingSymbols(library, [{ name }]);
      }
      bound.set(name, { recent: [], byKey: new Map() });
    }
    const { recent, byKey } = bound.get(name)!;
    const key = signatureIdentity(signature);
    let call = byKey.get(key);
    if (call === undefined) {
      const wrapper = library.bindFunction(name, name, signature);
      if (byKey.size >= MOST_SIGNATURES) byKey.clear();
      byKey.set(key, call = compileDynamicCall(wrapper, signature, action));
    }
    if (
      recent.unshift({ returning, taking: [...taking], call }) > MOST_RECENT
    ) recent.pop();
    return call;
  }

  return function call(name, request = {}): unknown[] {
    const { returning = "void", taking = NONE, as = NONE } = checked(
      name,
      request,
    );
    const recent = bound.get(name)?.recent;
    const found = recent && findRecent(recent, returning, taking);
    return (found ?? bind(name, returning, taking))(as);
  };
}

interface Request {
  readonly returning?: unknown;
  readonly taking?: readonly unknown[];
  readonly as?: readonly unknown[];
}

function checked(name: string, request: unknown): Request {
  if (
    typeof request !== "object" || request === null || Array.isArray(request)
  ) {
    throw new Site(`call ${name}`, "the second argument")
      .mismatch(request, "{ returning, taking, as }");
  }
  let inherits = false;
  for (const key in request) {
    // V8 drops this form of the test from a loop over own keys.
    if (!Object.prototype.hasOwnProperty.call(request, key)) inherits = true;
    if (key !== "returning" && key !== "taking" && key !== "as") {
      checkKeys(request, KEYS, `call ${name}`);
    }
  }
  const given: Request = inherits ? withoutStrayKeys(request) : request;
  const { taking, as } = given;
  checkList(name, "taking", taking);
  checkList(name, "as", as);
  if (taking === undefined && as !== undefined && as.length > 0) {
    throw new Site(`call ${name}`, '"taking"')
      .mismatch(taking, 'the types of the values in "as"');
  }
  return given;
}

function checkList(name: string, key: string, list: unknown): void {
  if (list === undefined || Array.isArray(list)) return;
  throw new Site(`call ${name}`, `"${key}"`).mismatch(list, "an array");
}

function findRecent(
  recent: readonly Spelling[],
  returning: unknown,
  taking: readonly unknown[],
): DynamicCall | undefined {
  for (let i = 0; i < recent.length; i++) {
    const known = recent[i];
    if (
      known.returning !== returning || known.taking.length !== taking.length
    ) continue;
    let same = 0;
    while (same < taking.length && known.taking[same] === taking[same]) same++;
    if (same === taking.length) return known.call;
  }
  return undefined;
}
