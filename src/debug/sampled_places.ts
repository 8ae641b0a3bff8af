/**
 * Capturing a stack takes longer than guarding a copy, and than most calls. So where
 * there are thousands of something, only some of their places are captured.
 *
 * @module
 */

import type { Site } from "../errors/site.ts";
import { Place } from "./stack.ts";

const ALWAYS_CAPTURED = 2000;
/** A prime, so that a loop over a few places samples them all. */
const THEN_ONE_IN = 1009;
const MOST_NAMED = 3;

/** Stands for a place that was not captured, and names the latest that were. */
export class Guess {
  #skipped = 0;
  #latest: string[] = [];

  /** Stands for the present place too. */
  include(): this {
    if (this.#skipped++ % THEN_ONE_IN !== 0) return this;
    const place = `${new Place()}`;
    this.#latest = [...new Set([place, ...this.#latest])].slice(0, MOST_NAMED);
    return this;
  }

  forget(): void {}

  toString(): string {
    return `${
      this.#latest.join(" or ")
    } (a guess from samples, as there were so many)`;
  }
}

const parameters = new WeakMap<Site, { copies: number; guess: Guess }>();

/** Where the user's code is, as it has a copy made for the parameter at `site`. */
export function placeOfCopy(site: Site): Place | Guess {
  let parameter = parameters.get(site);
  if (parameter === undefined) {
    parameters.set(site, parameter = { copies: 0, guess: new Guess() });
  }
  return parameter.copies++ < ALWAYS_CAPTURED
    ? new Place()
    : parameter.guess.include();
}
