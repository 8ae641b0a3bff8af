import { addPressure, collectNow } from "../../memory/pressure.ts";
import type { Services } from "../messages/services.ts";

// How much Java needs a collection. Heap.java has the same numbers.
const SOON = 1;
const NOW = 2;

/** As much as `addPressure` passes on at once. */
const PRESSURE = 1 << 26;

/** Has V8 collect as Java's heap fills, since a small JS object may hold a large Java one. */
export class Collector {
  readonly #services: Services;
  readonly #witnesses = new FinalizationRegistry(() => this.#collected = true);
  #collected = false;
  #checking = false;

  constructor(services: Services) {
    this.#services = services;
  }

  /** Makes no call to Java. No finalizer runs within a task, so one look after it is enough. */
  checkSoon(): void {
    if (this.#checking) return;
    Promise.resolve().then(() => this.#check());
    this.#checking = true;
  }

  #check(): void {
    let need = NOW;
    try {
      need = this.#services.needToCollect(this.#collected);
    } catch {
      // The heap is too full to answer.
    }
    this.#checking = this.#collected = false;
    if (need < SOON) return;
    this.#witnesses.register({}, undefined);
    if (need === SOON) addPressure(PRESSURE);
    else collectNow();
  }
}
