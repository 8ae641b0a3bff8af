import { showName } from "../../errors/brief.ts";
import { type AnyPointer, TARGET } from "../model.ts";

/** Names that JS, Deno, printers and assertion libraries read from any object. */
// deno-fmt-ignore
const PROBED_NAMES: ReadonlySet<string> = new Set([
  "length", "inspect", "href", "nodeType", "nodeName", "tagName", "hasAttribute",
  "asymmetricMatch", "$$typeof", "_isMockFunction", "__esModule",
]);

/**
 * Refuses `pointer.field`, which would otherwise read as undefined, or make a JS
 * property. Getters would not do: `assertEquals` reads all those of a prototype.
 */
export function refuseField(
  pointer: AnyPointer,
  key: string | symbol,
  use: "read" | "set",
): void {
  const target = pointer[TARGET] as
    | { properties?: ReadonlyMap<string, unknown> }
    | undefined;
  if (typeof key !== "string" || !target?.properties?.has(key)) return;
  if (use === "read" && PROBED_NAMES.has(key)) return;
  const name = showName(key);
  throw new TypeError(
    `Cannot ${use} ${name} on a pointer to ${
      showName(target)
    }: use its value, as in pointer.value.${name}`,
  );
}
