// How `for...of` goes through Java objects.

import type { Trait } from "../messages/services.ts";

interface JavaIterator extends Disposable {
  hasNext(): boolean;
  next(): unknown;
}

interface JavaIterable extends Disposable {
  iterator(): JavaIterator;
}

interface JavaEntry extends Disposable {
  getKey(): unknown;
  getValue(): unknown;
}

/** The method `[Symbol.iterator]` of a class with these traits, if it has one. */
export function iteratorFor(
  traits: readonly Trait[],
): (() => Generator<unknown>) | undefined {
  if (traits.includes("Iterable")) return iterate;
  if (traits.includes("Iterator")) return drain;
  return traits.includes("Map") ? pairs : undefined;
}

function* iterate(this: JavaIterable): Generator<unknown> {
  const iterator = this.iterator();
  try {
    yield* drain.call(iterator);
  } finally {
    if (iterator !== this as unknown) iterator[Symbol.dispose]();
  }
}

function* drain(this: JavaIterator): Generator<unknown> {
  while (this.hasNext()) yield this.next();
}

function* pairs(this: { entrySet(): JavaIterable }): Generator<unknown> {
  using entries = this.entrySet();
  using iterator = entries.iterator();
  while (iterator.hasNext()) {
    const entry = iterator.next() as JavaEntry;
    const pair = [entry.getKey(), entry.getValue()];
    // The iterator of an IdentityHashMap may serve as its own entry.
    if (entry !== iterator as unknown) entry[Symbol.dispose]();
    yield pair;
  }
}
