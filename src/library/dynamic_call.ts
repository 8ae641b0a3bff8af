/**
 * `library.call`: checks a request, and finds or binds the function for it.
 *
 * @module
 */

import { checkKeys, isSymbolName } from "../call/flags.ts";
import { SignatureCache } from "../call/signature_cache.ts";
import { signatureIdentity } from "../callback/identity.ts";
import { Site } from "../errors/site.ts";
import type { TypeNames } from "../syntax/type_names.ts";
import { withoutStrayKeys } from "../types/keys.ts";
import { compileDynamicCall, type DynamicCall } from "./dynamic_call_code.ts";
import { dynamicSignature } from "./dynamic_call_types.ts";
import type { OpenLibrary } from "./open_library.ts";
import { missingSymbols } from "./symbols.ts";

/** What has been bound under one name. */
interface Bindings {
  readonly asWritten: SignatureCache<DynamicCall>;
  /** Slower, but it finds a signature again whose descriptors were made anew. */
  readonly byMeaning: SignatureCache<DynamicCall>;
}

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
    if (!isSymbolName(name)) {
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
      bound.set(name, {
        asWritten: new SignatureCache(),
        byMeaning: new SignatureCache(),
      });
    }
    const { asWritten, byMeaning } = bound.get(name)!;
    const call = byMeaning.at(signatureIdentity(signature)).value ??=
      compileDynamicCall(
        library.bindFunction(name, name, signature),
        signature,
        action,
      );
    return asWritten.at(returning).atEach(taking).value = call;
  }

  return function call(name, request = {}): unknown[] {
    const { returning = "void", taking = NONE, as = NONE } = checked(
      name,
      request,
    );
    const known = bound.get(name)?.asWritten.at(returning).atEach(taking).value;
    return (known ?? bind(name, returning, taking))(as);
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
