/**
 * The format parameter of a function that has `variadic: "printf"`.
 *
 * @module
 */

import { Site } from "../../errors/site.ts";
import { locateForeign } from "../../memory/foreign.ts";
import { decodeText, type Unit } from "../../memory/text/decode.ts";
import { voidDescriptor } from "../../types/incomplete.ts";
import { Address } from "../../types/pointers/address.ts";
import { PointerInput } from "../../types/pointers/pointer_input.ts";
import { PointerTo } from "../../types/pointers/pointer_type.ts";
import { Text } from "../../types/pointers/string.ts";
import type { CheckedParameter } from "../signature.ts";
import { type Format, parseFormat } from "./format.ts";
import { kindOf } from "./inference.ts";

/** A format, and how many calls have looked it up. */
export interface KnownFormat extends Format {
  uses: number;
}

/** Formats that are made anew for each call must not pile up. */
export const MOST_FORMATS = 256;
const LONGEST_KEPT = 4096;

/** Reads the formats that one function is given, and remembers the recent ones. */
export class FormatParameter {
  readonly #known = new Map<string, KnownFormat>();
  readonly #site: Site;
  readonly #unit: Unit & number;

  constructor(parameter: CheckedParameter | undefined, name: string) {
    const type = parameter?.directed ? undefined : parameter?.type;
    if (!(type instanceof Address)) {
      throw new TypeError(
        new Site(`declare ${name}`, "the last fixed parameter", type).message(
          'must be the format, such as c.string, for variadic: "printf"; otherwise use variadic: true',
        ),
      );
    }
    const shape = type instanceof Text || type instanceof PointerTo
      ? type.target.shape
      : undefined;
    this.#unit = shape?.size === 2 || shape?.size === 4 ? shape.size : 1;
    this.#site = new Site(`call ${name}`, "the format");
  }

  /** What the argument `value` says about the extras; undefined if it holds no text. */
  read(value: unknown): KnownFormat | undefined {
    const text = typeof value === "string" ? value : this.#textAt(value);
    if (text === undefined) return undefined;
    let format = this.#known.get(text);
    if (format !== undefined) return format;
    const { wanted, complete } = parseFormat(text, this.#unit > 1, this.#site);
    format = { wanted, complete, uses: 0 };
    if (this.#known.size >= MOST_FORMATS) this.#known.clear();
    if (text.length <= LONGEST_KEPT) this.#known.set(text, format);
    return format;
  }

  #textAt(value: unknown): string | undefined {
    const site = this.#site;
    if (typeof value !== "object") throw site.mismatch(value, "a string");
    if (kindOf(value) !== "memory") return undefined;
    const { block, address } = new PointerInput(voidDescriptor)
      .reference(value, site, 0);
    const start = block!.bounded
      ? { block: block!, offset: block!.offsetOf(address) }
      : locateForeign(address, 0);
    return decodeText(start.block, start.offset, this.#unit, site);
  }
}
