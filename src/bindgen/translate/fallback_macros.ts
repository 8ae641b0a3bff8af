/**
 * Macros that have the name of a declared function. C calls the macro, so nothing shows a
 * C program that the library lacks the function.
 *
 * @module
 */

import { TypeKind } from "../clang/kinds.ts";
import type { Context } from "./context.ts";
import { identifiersOf, placeholder, UNSTABLE } from "./expand.ts";
import { signatureOf } from "./shapes.ts";
import type { Snippet } from "./tree.ts";

/** Whether the macro `name` takes the arguments of the function `name`. */
export function mayStandIn(
  name: string,
  { symbols, macros, objects, anyPlatform }: Context,
): boolean {
  const { kind, type } = symbols.get(name)!,
    parameters = macros.parametersOf(name);
  // Such macros reach into the library's structs, so they would differ between platforms.
  return !anyPlatform && kind === "function" && objects.has(name) &&
    parameters !== undefined && !parameters.at(-1)?.endsWith("...") &&
    signatureOf(type)?.parameters.length === parameters.length &&
    macros.isBalanced(name) && macros.limitPassedBy(name) === undefined;
}

/** The macro's expansion as the function's body, unless it needs that function. */
export function fallbackSnippet(
  name: string,
  expansion: string,
  { objects }: Context,
): Snippet | undefined {
  const words = identifiersOf(expansion);
  if (expansion === "" || words.includes(name) || words.includes(UNSTABLE)) {
    return undefined;
  }
  const { result, parameters } = objects.get(name)!.at(-1)!.type.resolved;
  const isVoid = result.canonical.kind === TypeKind.void;
  return {
    result: result.spelling,
    parameters: parameters.map(({ spelling }, i) => ({
      name: placeholder(i),
      type: spelling,
    })),
    body: `{ ${isVoid ? "" : "return "}${expansion}; }`,
  };
}
