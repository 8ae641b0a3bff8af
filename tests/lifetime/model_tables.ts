// Performs steps on arrays whose pointers C moves, beside a model of each field.
import { assert, assertEquals } from "@std/assert";
import { Arena, c, type Pointer, ref } from "../../mod.ts";
import {
  beginReading,
  borrowedEntries,
  copyOf,
  Entry,
  free,
  type openEntries,
  pageOfEntries,
  strdup,
} from "./entries.ts";
import { churnNow, SIZE } from "./support.ts";

/** The model of what a field points into. It refers to nothing real. */
export interface Target {
  readonly text: string;
  readonly kind: "string" | "holder" | "buffer" | "owned";
  releases: number;
}

/** The model of one pointer, which C may have advanced. */
type Field = { readonly target: Target; readonly skip: number } | null;

interface Table {
  readonly kind: (typeof KINDS)[number];
  readonly fields: Field[];
  readonly pointer: Pointer<typeof Entry>;
}

const KINDS = ["view", "holder", "arena", "owned", "borrowed"] as const;
/** On both sides of 256 bytes, and of a page. */
const LENGTHS = [1, 2, 5, 16, 17, 40, 600];
const MOST_TABLES = 5;
const Text = c.array(c.char, SIZE + 1);

function textOf(field: Field): string | null {
  return field && field.target.text.slice(field.skip);
}

function sumOf(field: Field): number {
  return new TextEncoder().encode(textOf(field) ?? "")
    .reduce((sum, byte) => sum + byte, 0);
}

// Apart from the rest, so that the release captures only the model.
function realize(target: Target) {
  const bytes = new TextEncoder().encode(`${target.text}\0`);
  switch (target.kind) {
    case "string":
      return copyOf(target.text);
    case "buffer":
      return bytes;
    case "holder":
      return Text.holder(bytes).cast(c.char);
    case "owned":
      return strdup(target.text)!.autoRelease((text) => {
        target.releases++;
        free(text);
      });
  }
}

/** Each step takes two numbers, which choose its tables, fields and values. */
export class Tables {
  readonly targets: Target[] = [];
  /** How many texts were read back after C had moved them. */
  movedReads = 0;
  readonly #lib: ReturnType<typeof openEntries>;
  readonly #tables: Table[] = [];
  readonly #taken: { field: Field; pointer: Pointer<typeof c.char> }[] = [];
  readonly #arena = new Arena();
  readonly #moved = new Set<Target>();

  constructor(lib: ReturnType<typeof openEntries>, kind: number, size: number) {
    this.#lib = lib;
    this.allocate(kind, size);
  }

  allocate(a: number, b: number): void {
    const kind = KINDS[a % KINDS.length];
    const most = kind === "borrowed" ? 256 : Infinity;
    const length = Math.min(LENGTHS[b % LENGTHS.length], most);
    const Entries = c.array(Entry, length);
    const pointer = {
      view: () => ref(Entries.create().at(0)),
      holder: () => Entries.holder().cast(Entry),
      arena: () => this.#arena.holder(Entries).cast(Entry),
      owned: () =>
        ref(borrowedEntries(length).autoRelease(free).array(length).at(0)),
      borrowed: pageOfEntries,
    }[kind]();
    this.#add({ kind, fields: new Array(length).fill(null), pointer });
  }

  store(a: number, b: number): void {
    const [{ pointer, fields }, i] = this.#pick(a);
    const target = this.#newTarget(b);
    Entry.assign(pointer.at(i), { text: realize(target) });
    fields[i] = { target, skip: 0 };
  }

  /** Through the pointer that a callback receives. */
  storeInCallback(a: number, b: number): void {
    const [{ pointer, fields }, i] = this.#pick(a);
    const target = this.#newTarget(b);
    this.#lib.visit_entry(pointer, i, (entry) => {
      Entry.assign(entry!.value, { text: realize(target) });
    });
    fields[i] = { target, skip: 0 };
  }

  /** Through a pointer that C returns. */
  storeInResult(a: number, b: number): void {
    const [{ kind, pointer, fields }, i] = this.#pick(a);
    // A result in memory that C made stays borrowed: it may be a new reference.
    if (kind === "owned") return;
    const target = this.#newTarget(b);
    this.#lib.entry_at(pointer, i)!.value = { text: realize(target) };
    fields[i] = { target, skip: 0 };
  }

  clear(a: number): void {
    const [{ pointer, fields }, i] = this.#pick(a);
    pointer.at(i).text = fields[i] = null;
  }

  share(a: number, b: number): void {
    const [from, i] = this.#pickUsed(a), [to, j] = this.#pick(b);
    to.pointer.at(j).text = from.pointer.at(i).text;
    to.fields[j] = from.fields[i];
  }

  copy(a: number, b: number): void {
    const [from, i] = this.#pickUsed(a), [to, j] = this.#pick(b);
    to.pointer.set(j, from.pointer.at(i));
    to.fields[j] = from.fields[i];
  }

  /** From the pointer that a callback receives. */
  copyInCallback(a: number): void {
    const [{ pointer, fields }, i] = this.#pickUsed(a), copy = Entry.holder();
    this.#lib.visit_entry(pointer, i, (entry) => {
      copy.value = entry!.value;
    });
    this.#add({ kind: "holder", fields: [fields[i]], pointer: copy });
  }

  clone(a: number): void {
    const [{ pointer, fields }] = this.#pick(a), { length } = fields;
    const copy = c.array(Entry, length).create(pointer.array(length));
    this.#add({ kind: "view", fields: [...fields], pointer: ref(copy.at(0)) });
  }

  /** Keeps a field's value, read by JS or returned by C. */
  take(a: number, b: number): void {
    const [{ kind, pointer, fields }, i] = this.#pickUsed(a);
    if (fields[i] === null) return;
    const byC = b % 2 === 0 && kind !== "borrowed" &&
      fields[i].target.kind !== "owned";
    const text = byC ? this.#lib.text_at(pointer, i) : pointer.at(i).text;
    this.#taken[b % 2] = { field: fields[i], pointer: text! };
  }

  swapInC(a: number, b: number): void {
    const [{ pointer, fields }, i] = this.#pickUsed(a), j = b % fields.length;
    this.#lib.swap_entries(pointer, i, j);
    [fields[i], fields[j]] = [fields[j], fields[i]];
    this.#noteMoved([fields[i], fields[j]]);
  }

  reverseInC(a: number): void {
    const [{ pointer, fields }] = this.#pick(a);
    this.#lib.reverse_entries(pointer, fields.length);
    this.#noteMoved(fields.reverse());
  }

  duplicateInC(a: number, b: number): void {
    const [{ kind, pointer, fields }, i] = this.#pickUsed(a);
    if (kind === "borrowed") return;
    this.#lib.copy_entry(pointer, b % fields.length, i);
    this.#noteMoved([fields[b % fields.length] = fields[i]]);
  }

  advanceInC(a: number): void {
    const [{ kind, pointer, fields }, i] = this.#pickUsed(a), field = fields[i];
    // Nothing says where an owning pointer's memory ends.
    if (!field || field.target.kind === "owned" || kind === "borrowed") return;
    this.#lib.advance_entry(pointer, i);
    this.#noteMoved([fields[i] = { ...field, skip: field.skip + 1 }]);
  }

  eraseInC(a: number): void {
    const [{ kind, pointer, fields }, i] = this.#pickUsed(a);
    if (kind === "borrowed") return;
    this.#lib.erase_entry(pointer, i);
    fields[i] = null;
  }

  /** Overwrites a field while a blocking call uses its old value. */
  clearDuringCall(a: number): void {
    const [{ pointer, fields }, i] = this.#pickUsed(a), field = fields[i];
    if (field === null) return;
    const sum = this.#lib.sum_entry_after(pointer.add(i), () => {
      pointer.at(i).text = fields[i] = null;
      churnNow();
      return 0;
    });
    assertEquals(sum, sumOf(field));
  }

  /** Overwrites a field while a nonblocking call uses its old value. */
  async clearDuringSlowCall(a: number): Promise<void> {
    const [{ pointer, fields }, i] = this.#pickUsed(a), field = fields[i];
    if (field === null) return;
    const call = await beginReading((gate) =>
      this.#lib.slow_sum_entry(gate, pointer.add(i))
    );
    pointer.at(i).text = fields[i] = null;
    await this.collect().finally(async () =>
      assertEquals(await call.finish(), sumOf(field))
    );
  }

  read(a: number): void {
    const [{ pointer, fields }, i] = this.#pickUsed(a), field = fields[i];
    assert((pointer.at(i).text?.string() ?? null) === textOf(field));
    if (field && this.#moved.has(field.target)) this.movedReads++;
  }

  drop(a: number): void {
    const tables = this.#tables;
    if (tables.length > 1) this.#letGo(tables.splice(a % tables.length, 1)[0]);
  }

  async collect(): Promise<void> {
    churnNow();
    await new Promise((resolve) => setTimeout(resolve, 0));
    // C looks first: a read by JS might repair what it is meant to check.
    for (const { pointer, fields } of this.#tables) {
      assertEquals(
        this.#lib.sum_entries(pointer, fields.length),
        fields.reduce((sum, field) => sum + sumOf(field), 0),
      );
    }
    this.#taken.forEach(({ field, pointer }) =>
      assert(pointer.string() === textOf(field))
    );
  }

  /** What must hold between any two steps. */
  checkReleases(): void {
    const inUse = this.#tables.flatMap(({ fields }) => fields)
      .concat(this.#taken.flatMap(({ field }) => field));
    for (const field of inUse) assertEquals(field?.target.releases ?? 0, 0);
  }

  /** Overwrites every field. The tables stay, and must keep nothing. */
  clearAll(): void {
    this.#taken.length = 0;
    for (const table of this.#tables) this.#clearTable(table);
  }

  #clearTable({ pointer, fields }: Table): void {
    fields.forEach((_, i) => pointer.at(i).text = fields[i] = null);
  }

  /** Neither C's memory nor an arena's is ever collected. */
  #letGo(table: Table): void {
    if (table.kind === "borrowed" || table.kind === "arena") {
      this.#clearTable(table);
    }
  }

  #add(table: Table): void {
    if (this.#tables.push(table) > MOST_TABLES) this.drop(0);
  }

  #newTarget(a: number): Target {
    const kind =
      (["string", "holder", "buffer", "owned", "owned"] as const)[a % 5];
    const text = `${this.targets.length}`.padEnd(SIZE, "abcdefg"[a % 7]);
    this.targets.push({ text, kind, releases: 0 });
    return this.targets.at(-1)!;
  }

  #noteMoved(fields: Field[]): void {
    for (const field of fields) if (field) this.#moved.add(field.target);
  }

  /** A field near either end, so that steps meet in long tables too. */
  #pick(a: number): [Table, number] {
    const table = this.#tables[a % this.#tables.length];
    const { length } = table.fields, near = (a >> 4) % 4 % length;
    return [table, a & 8 ? near : length - 1 - near];
  }

  /** A field that points to something, if its table has one. */
  #pickUsed(a: number): [Table, number] {
    const [table, any] = this.#pick(a);
    const used = [...table.fields.keys()].filter((i) => table.fields[i]);
    return [table, used[(a >> 3) % used.length] ?? any];
  }
}
