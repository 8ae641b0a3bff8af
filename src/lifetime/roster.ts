/** A place in a {@linkcode Roster}. */
export interface Seat<T> {
  readonly member: T;
  readonly roster: Roster<T>;
  before: Seat<T> | undefined;
  after: Seat<T> | undefined;
}

/**
 * Members that come and go quickly, oldest first. In a `Set` they would all reach
 * V8's old generation, since each table that it outgrows points to the next.
 */
export class Roster<T> implements Iterable<T> {
  #first: Seat<T> | undefined;
  #last: Seat<T> | undefined;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get newest(): T | undefined {
    return this.#last?.member;
  }

  add(member: T): Seat<T> {
    const before = this.#last;
    const seat: Seat<T> = { member, roster: this, before, after: undefined };
    if (before === undefined) this.#first = seat;
    else before.after = seat;
    this.#size++;
    return this.#last = seat;
  }

  /** Gives up a seat, once, and not during an iteration. */
  remove(seat: Seat<T>): void {
    const { before, after } = seat;
    if (before === undefined) this.#first = after;
    else before.after = after;
    if (after === undefined) this.#last = before;
    else after.before = before;
    seat.before = seat.after = undefined;
    this.#size--;
  }

  *[Symbol.iterator](): Iterator<T> {
    for (let seat = this.#first; seat; seat = seat.after) yield seat.member;
  }
}
