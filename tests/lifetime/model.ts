// Performs steps on linked structs, beside a model that says what each must give.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { Arena, c, dlopen, type Pointer, ref } from "../../mod.ts";
import { begin, churnNow, letters, open, Outer } from "./support.ts";

const { calloc, free } = dlopen("c", {
  calloc: { parameters: [c.size_t, c.size_t], result: c.ptr(Outer) },
  free: { parameters: [c.pointer], result: c.void },
}).symbols;

/** The model of one struct. It refers to nothing real. */
export interface Cell {
  readonly serial: number;
  readonly kind: "holder" | "arena" | "owned";
  id: number;
  name: string | null;
  /** Always an older cell, so that C's walk ends. */
  next: Cell | null;
  disposed: boolean;
  releases: number;
}

interface Handle {
  readonly cell: Cell;
  readonly pointer: Pointer<typeof Outer>;
  readonly owner?: Disposable;
}

function chainOf(cell: Cell | null): Cell[] {
  return cell === null ? [] : [cell, ...chainOf(cell.next)];
}

function sumOf({ id, name }: Cell): number {
  return id + (name === null ? 0 : name.charCodeAt(0) * name.length);
}

// Apart from the rest, so that the release captures only the model.
function allocateOwned(cell: Cell) {
  return calloc(1, Outer.size)!.autoRelease((pointer) => {
    cell.releases++;
    pointer.bytes().fill(0xff);
    free(pointer);
  });
}

/** Each step takes two numbers, which choose its handles and values. */
export class World {
  readonly cells: Cell[] = [];
  /** How often each kind of outcome was checked. */
  readonly outcomes = { right: 0, disposed: 0, closed: 0 };
  readonly #lib: ReturnType<typeof open>;
  readonly #handles: Handle[] = [];
  #arena = new Arena();
  #closed = false;

  constructor(portable: boolean) {
    this.#lib = open(portable);
    this.allocate(0, 0);
  }

  allocate(a: number, id: number): void {
    const kind = (["holder", "arena", "owned"] as const)[a % 3];
    const cell: Cell = {
      serial: this.cells.length,
      kind,
      id,
      name: null,
      next: null,
      disposed: false,
      releases: 0,
    };
    const pointer = kind === "owned"
      ? allocateOwned(cell)
      : kind === "arena"
      ? this.#arena.holder(Outer)
      : Outer.holder();
    pointer.value.inner.id = id;
    this.cells.push(cell);
    this.#handles.push({ cell, pointer, owner: pointer });
  }

  derive(a: number, way: number): void {
    const { cell, pointer } = this.#pick(a);
    const ways = [
      () => ref(pointer.value),
      () => pointer.cast(c.char).add(8).add(-8).cast(Outer),
      () => ref(pointer.array(1).at(0)),
      () => c.ptr(Outer).holder(pointer).value!,
    ];
    // The last stores the pointer, which checks all that it leads to.
    const used = way % 4 === 3 ? chainOf(cell) : [cell];
    this.#attempt(used, () => {
      this.#handles.push({ cell, pointer: ways[way % 4]() });
    });
  }

  follow(a: number): void {
    const { cell, pointer } = this.#pick(a);
    this.#attempt([cell], () => {
      const { next } = pointer.value;
      assertEquals(next === null, cell.next === null);
      if (next) this.#handles.push({ cell: cell.next!, pointer: next });
    });
  }

  read(a: number): void {
    const { cell, pointer } = this.#pick(a);
    this.#attempt([cell], () => {
      const { id, name } = pointer.value.inner;
      assertEquals([id, name], [cell.id, cell.name]);
    });
  }

  store(a: number, id: number): void {
    const { cell, pointer } = this.#pick(a), letter = "abc"[id % 3];
    const name = [null, letter, letters(letter), letters(letter)][id % 4];
    this.#attempt([cell], () => {
      pointer.value.inner.id = cell.id = id;
      pointer.value.inner.name = cell.name = name;
    });
  }

  link(a: number, b: number): void {
    const [to, from] = this.#pickOlderAndNewer(a, b);
    const target = to.cell === from.cell ? null : to;
    this.#attempt([from.cell, ...chainOf(target?.cell ?? null)], () => {
      from.pointer.value.next = target?.pointer ?? null;
      from.cell.next = target?.cell ?? null;
    });
  }

  copy(a: number, b: number): void {
    const [from, to] = this.#pickOlderAndNewer(a, b);
    this.#attempt([from.cell, to.cell], () => {
      to.pointer.value = from.pointer.value;
      const { id, name, next } = from.cell;
      Object.assign(to.cell, { id, name, next });
    });
  }

  dispose(a: number): void {
    const { cell, owner } = this.#pick(a);
    if (owner === undefined) return;
    owner[Symbol.dispose]();
    cell.disposed = true;
  }

  disposeArena(): void {
    this.#arena[Symbol.dispose]();
    this.#arena = new Arena();
    for (const cell of this.cells) cell.disposed ||= cell.kind === "arena";
  }

  drop(a: number): void {
    const handles = this.#handles;
    if (handles.length > 1) handles.splice(a % handles.length, 1);
  }

  async collect(): Promise<void> {
    churnNow();
    await new Promise((resolve) => setTimeout(resolve, 0));
  }

  close(): void {
    this.#lib.close();
    this.#closed = true;
  }

  call(a: number): void {
    const { cell, pointer } = this.#pick(a), chain = chainOf(cell);
    const call = () => this.#lib.symbols.sum_outer(pointer);
    if (this.#closed) return this.#refuseClosed(call);
    this.#attempt(chain, () => assertEquals(call(), this.#total(chain)));
  }

  /** A nonblocking call, during which something is taken away. */
  async callSlowly(a: number, b: number): Promise<void> {
    const chain = chainOf(this.#pick(a).cell);
    const call = begin((gate) =>
      this.#lib.symbols.slow_sum_outer(gate, this.#pick(a).pointer)
    );
    if (this.#closed || chain.some((cell) => cell.disposed)) {
      return void await assertRejects(call.finish, TypeError, "has been");
    }
    try {
      this.dispose(a);
      this.dispose(b);
      this.drop(a);
      if (b % 8 === 0) this.disposeArena();
      if (b % 16 === 1) this.close();
      if (b % 16 < 2) await this.collect();
      assertEquals(chain.filter((cell) => cell.releases > 0), []);
    } finally {
      assertEquals(await call.finish(), this.#total(chain));
    }
    this.outcomes.right++;
  }

  /** What must hold between any two steps. */
  checkReleases(): void {
    const usable = new Set<Cell>();
    for (const handle of this.#handles) {
      for (const cell of chainOf(handle.cell)) {
        if (cell.disposed) break;
        usable.add(cell);
      }
    }
    for (const cell of this.cells.filter(({ kind }) => kind === "owned")) {
      const most = usable.has(cell) ? 0 : 1;
      if (cell.disposed) assertEquals(cell.releases, 1);
      else assert(cell.releases <= most, `cell ${cell.serial}`);
    }
  }

  /** Lets go of everything. */
  end(): void {
    this.#handles.length = 0;
    this.#arena[Symbol.dispose]();
    this.close();
    assertEquals(this.#lib.unloaded.value, 1);
  }

  #total(chain: Cell[]): number {
    return chain.reduce((sum, cell) => sum + sumOf(cell), 0);
  }

  #pick(a: number): Handle {
    return this.#handles[a % this.#handles.length];
  }

  #pickOlderAndNewer(a: number, b: number): Handle[] {
    return [this.#pick(a), this.#pick(b)]
      .sort((x, y) => x.cell.serial - y.cell.serial);
  }

  /** Runs `step`, which must throw exactly if one of `used` is disposed. */
  #attempt(used: Cell[], step: () => void): void {
    if (used.some((cell) => cell.disposed)) {
      assertThrows(step, TypeError, "has been disposed");
      this.outcomes.disposed++;
    } else {
      step();
      this.outcomes.right++;
    }
  }

  #refuseClosed(call: () => unknown): void {
    assertThrows(call, TypeError, "has been");
    this.outcomes.closed++;
  }
}
