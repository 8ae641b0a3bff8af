/** A JS value that Java holds by number. */
export interface Export {
  readonly id: number;
  readonly value: unknown;
  /** A function's declared number of parameters. */
  readonly arity: number;
}

/** What the table needs from the rest of the bridge. */
export interface ExportHooks {
  onAdd(): void;
  takeDropped(): Iterable<number>;
}

/** How many new exports go by between two looks at what Java has dropped. */
const SWEEP_INTERVAL = 256;

/** Keeps the functions, objects and errors that Java holds, until it drops them. */
export class Exports {
  readonly #byId = new Map<number, Export>();
  readonly #byValue = new Map<unknown, Export>();
  readonly #hooks: ExportHooks;
  #lastId = 0;
  #added = 0;

  constructor(hooks: ExportHooks) {
    this.#hooks = hooks;
  }

  /** The same value gets the same number for as long as Java holds it. */
  add(value: unknown): Export {
    let entry = this.#byValue.get(value);
    if (entry === undefined) {
      const arity = typeof value === "function" ? value.length : 0;
      entry = { id: this.#newId(), value, arity: Math.max(0, arity | 0) };
      this.#byId.set(entry.id, entry);
      this.#byValue.set(value, entry);
      this.#added++;
      this.#hooks.onAdd();
    }
    return entry;
  }

  get(id: number): unknown {
    return this.#byId.get(id)!.value;
  }

  /** Forgets what Java has dropped. Not for while a message is being made or read. */
  sweep(): void {
    this.#added = 0;
    for (const id of this.#hooks.takeDropped()) {
      this.#byValue.delete(this.get(id));
      this.#byId.delete(id);
    }
  }

  /** Sweeps now and then, for a loop that never lets the event loop turn. */
  sweepIfDue(): void {
    if (this.#added >= SWEEP_INTERVAL) this.sweep();
  }

  #newId(): number {
    do {
      this.#lastId = (this.#lastId + 1) | 0;
    } while (this.#byId.has(this.#lastId));
    return this.#lastId;
  }
}
