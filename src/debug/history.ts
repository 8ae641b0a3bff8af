/**
 * What is known of one piece of our memory, and the words for its misuse.
 *
 * @module
 */

import { showName } from "../errors/brief.ts";
import type { Purpose } from "../memory/hooks.ts";
import { counted, type Explanation } from "./output.ts";
import type { Guess } from "./sampled_places.ts";
import type { Place } from "./stack.ts";

/** Why memory is no longer valid. */
export type Ending = "call" | "dispose" | "collection";

/** The life of a holder, a view or a copy. */
export class History {
  inArena = false;
  ending: Ending | undefined;
  disposedAt: Place | undefined;

  /** @param madeAt Not known for memory beyond the budget. */
  constructor(
    readonly size: number,
    readonly purpose: Purpose,
    readonly madeAt?: Place | Guess,
  ) {}

  /** Says that no report will be about this memory. */
  forget(): void {
    this.madeAt?.forget();
    this.disposedAt?.forget();
  }

  /** Explains an access at `offset` from the start. The caller adds which call did it. */
  explain(offset: number): Explanation {
    const made = this.madeAt ? `, and was made at ${this.madeAt}` : "";
    const details = [
      `The memory is ${this.#describe()}.`,
      `It has ${counted(this.size, "byte")}${made}.`,
    ];
    if (this.ending === undefined) {
      return {
        headline: `C went past the end of ${this.#noun()} of ${
          counted(this.size, "byte")
        }.`,
        details: [...details, `The access was at offset ${offset}.`],
        remedy: this.#remedyForOverrun(),
      };
    }
    const [when, remedy] = this.#describeEnding();
    return {
      headline: `C used ${this.#noun()} after the end of its life.`,
      details: [...details, `Its life ended ${when}.`],
      remedy,
    };
  }

  #noun(): string {
    const { type, site } = this.purpose;
    if (this.inArena) return type ? "an arena's value" : "an arena's string";
    if (type === undefined) return "a string's copy";
    if (site === undefined) return "a holder or view";
    return site.subject.startsWith("out-")
      ? "an out-parameter"
      : "a copied value";
  }

  #describe(): string {
    const { type, site } = this.purpose;
    const value = type === undefined ? "a string" : `of type ${showName(type)}`;
    if (site === undefined || this.inArena) return value;
    return `${value}, for ${site.subject} (to ${site.action})`;
  }

  #remedyForOverrun(): string {
    const { type } = this.purpose;
    if (type === undefined) {
      return "Check the length that C was given. If C writes there, pass a c.chars(n) holder with enough room.";
    }
    return /^(struct|union) [^*[]*$/.test(`${type}`)
      ? `Check the declaration of ${
        showName(type)
      } against the header, as it may lack a field. If C expects several, pass an array.`
      : "Make it as large as C expects, or give C its true length.";
  }

  /** Gives when it ended, and the remedy. */
  #describeEnding(): [string, string] {
    const keep = this.purpose.type === undefined
      ? "arena.string(text)"
      : "arena.holder(type, value)";
    const useArena =
      `make it in an Arena, with ${keep}, and dispose that when C is done`;
    if (this.ending === "call") {
      return ["when that call returned", `C kept the address, so ${useArena}.`];
    }
    if (this.ending === "collection") {
      return [
        "when it was collected, since JS no longer referred to it",
        `C kept the address, so keep a reference to it, or ${useArena}.`,
      ];
    }
    const what = this.inArena ? "its Arena" : "it";
    return [
      `when ${what} was disposed, at ${this.disposedAt}`,
      `Dispose ${what} only when C is done. A \`using\` disposes at the end of its block.`,
    ];
  }
}
