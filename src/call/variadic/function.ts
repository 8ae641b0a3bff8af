/**
 * A variadic function in JS. It has an ordinary wrapper for each list of extra
 * types, which `with` names and a direct call infers.
 *
 * @module
 */

import { type CheckedSignature, withExtras } from "../signature.ts";
import { SignatureCache } from "../signature_cache.ts";
import type { Wrapper } from "../wrapper.ts";
import type { Cast } from "./cast.ts";
import { FormatParameter } from "./format_parameter.ts";
import { inferTypes, kindOf } from "./inference.ts";
import { Shortcuts } from "./shortcuts.ts";

/** The wrapper for one list of extra types. */
interface Variant {
  readonly wrapper: Wrapper;
  /** How many direct calls have looked it up. */
  uses: number;
}

/** The lists of types are endless, even where the types are few. */
const MOST_VARIANTS = 1024;

/** A kind of call gets a shortcut once it has been made this often. */
const FREQUENT = 100;

/**
 * The function that takes extras, given `fixed`, the wrapper that takes none.
 * If the signature has no `...`, or already lists its extras, that is `fixed` itself.
 */
export function acceptExtras(
  fixed: Wrapper,
  signature: CheckedSignature,
  make: (signature: CheckedSignature) => Wrapper,
): Wrapper {
  const { parameters, fixedCount, variadic, nonblocking } = signature;
  if (fixedCount !== parameters.length) return fixed;
  const { name } = fixed, action = `call ${name}`;
  const start =
    parameters.filter(({ directed }) => directed?.direction !== "out").length;
  const formats = variadic === "printf"
    ? new FormatParameter(parameters.at(-1), name)
    : undefined;
  let variants = new SignatureCache<Variant>(), made = 0;

  function variantFor(types: readonly unknown[]): Variant {
    const known = variants.atEach(types).value;
    if (known !== undefined) return known;
    if (++made % MOST_VARIANTS === 0) variants = new SignatureCache();
    const wrapper = types.length === 0 ? fixed : make(
      withExtras(signature, types, `declare the extras of ${name}`),
    );
    return variants.atEach(types).value = { wrapper, uses: 0 };
  }

  /** Finds the wrapper for `args`, and replaces each cast among them by its value. */
  function prepare(args: unknown[]): Wrapper {
    if (args.length < start) return fixed;
    const text = formats && args[start - 1], format = formats?.read(text);
    const variant = variantFor(inferTypes(args, start, format, action));
    // A format in memory may change, so it has to be read for every call.
    const steady = formats === undefined || typeof text === "string";
    if (steady && ++(format ?? variant).uses % FREQUENT === 0) {
      shortcuts.add(args, variant.wrapper, text as string | undefined);
    }
    for (let i = start; i < args.length; i++) {
      if (kindOf(args[i]) === "cast") args[i] = (args[i] as Cast).value;
    }
    return variant.wrapper;
  }

  const shortcuts: Shortcuts = new Shortcuts(name, start, (...args) => {
    try {
      return prepare(args)(...args);
    } catch (error) {
      if (nonblocking) return Promise.reject(error);
      throw error;
    }
  });
  return Object.defineProperty(shortcuts.entry, "with", {
    value: (...types: unknown[]): Wrapper => variantFor(types).wrapper,
  });
}
