import type { Code } from "../../codegen/code.ts";
import { Site } from "../../errors/site.ts";
import { discardDraft } from "../../lifetime/fields.ts";
import { allocateFor } from "../../memory/allocate.ts";
import type { Block } from "../../memory/block.ts";
import { placeIn, type Writer } from "../accessors.ts";
import type { Maker } from "../descriptor.ts";
import {
  BLOCK,
  checkedName,
  declare,
  type Place,
  recordOf,
  SPREAD,
  type Type,
  uniqueRepresentation,
} from "../model.ts";
import { Aggregate } from "./aggregate.ts";
import { fillNewArray, roomFor } from "./array.ts";
import { BitAccess, FlexibleAccess } from "./fields.ts";
import { type Field, layOutFields, type RecordType } from "./record_layout.ts";
import {
  compileRecordViewClass,
  recordToPlain,
  type RecordView,
  type RecordViewClass,
  unknownField,
} from "./record_view.ts";
import { compileRecordWriter } from "./record_writer.ts";

/** A struct or union. */
export class RecordOf extends Aggregate implements RecordType {
  readonly representation: string = uniqueRepresentation();
  declare readonly fields: ReadonlyMap<string, Field>;
  declare readonly properties: ReadonlyMap<string, Field>;
  /** Checks and lays out the fields; undefined once that is done. */
  #pending: (() => ReturnType<typeof layOutFields>) | undefined;
  #bases: readonly Type[] | undefined;
  #flexible: Field | undefined;
  #holdsPointers = false;
  #viewClass: RecordViewClass | undefined;

  static {
    // These getters serve only until the layout hides them behind plain properties.
    for (
      const key of ["shape", "size", "align", "fields", "properties"] as const
    ) {
      Object.defineProperty(this.prototype, key, {
        get(this: RecordOf): unknown {
          return this.#laidOut()[key];
        },
      });
    }
  }

  /**
   * @param given The fields. A generated module may give a function that returns them,
   * which is called on first use: a program uses few of a large header's structs.
   */
  constructor(
    readonly keyword: "struct" | "union",
    readonly name: string,
    given: unknown,
    options: unknown,
  ) {
    super("later");
    const action = `declare ${keyword} ${checkedName(name, `a ${keyword}`)}`;
    const isDeferred = typeof given === "function";
    this.#pending = () =>
      layOutFields(
        action,
        keyword === "union",
        isDeferred ? given() : given,
        options,
      );
    if (!isDeferred) this.#laidOut();
  }

  #laidOut(): this {
    if (this.#pending === undefined) return this;
    const { shape, fields, properties, bases } = this.#pending();
    this.#pending = undefined;
    const { size, align } = shape;
    Object.defineProperties(
      this,
      Object.getOwnPropertyDescriptors({
        shape,
        size,
        align,
        fields,
        properties,
      }),
    );
    this.#bases = bases;
    const all = [...fields.values()];
    this.#holdsPointers = all.some(({ access }) => access.holdsPointers);
    this.#flexible = all.find(({ access }) => access instanceof FlexibleAccess);
    return this;
  }

  override get bases(): readonly Type[] {
    return this.#laidOut().#bases!;
  }

  override get holdsPointers(): boolean {
    return this.#laidOut().#holdsPointers;
  }

  override get holdsText(): boolean {
    return this.fields.values().some((f) => f.access.holdsText);
  }

  override pointerOffsets(): number[] {
    return [...this.fields.values()].flatMap(({ access, offset }) =>
      access.pointerOffsets().map((at) => offset + at)
    );
  }

  spell(declarator: string): string {
    return declare(`${this.keyword} ${this.name}`.trimEnd(), declarator);
  }

  offsetOf(name: unknown): number {
    const site = new Site("find an offset", `${this}`);
    const field = this.properties.get(name as string);
    if (field === undefined) throw unknownField(this, name, site);
    if (!(field.access instanceof BitAccess)) return field.offset;
    throw new TypeError(
      site.within(`field ${field.name}`, field.access)
        .message("is a bitfield, which has no byte offset"),
    );
  }

  isView(value: unknown): value is RecordView {
    return recordOf(value) === this;
  }

  get create(): Maker<RecordView> {
    return this.defineMaker(
      "create",
      (code, place) => this.emitRead(code, place),
    );
  }

  emitRead(code: Code, { block, offset }: Place): string {
    this.#viewClass ??= compileRecordViewClass(this);
    return `new ${code.constant(this.#viewClass, "View")}(${block}, ${offset})`;
  }

  override toPlain(view: unknown): unknown {
    return recordToPlain(view as RecordView);
  }

  compileWriter(site: Site): Writer {
    return compileRecordWriter(this, site);
  }

  protected override emitNew(code: Code, initial: string, site: Site): Place {
    const field = this.#laidOut().#flexible;
    if (field === undefined) return super.emitNew(code, initial, site);
    const fill = code.constant(this.compileWriter(site), "fill");
    const type = code.constant(this, "type"),
      flexible = code.constant(field, "field");
    const block = code.define(
      "block",
      code.call(allocateFlexible, type, flexible, fill, initial),
    );
    return placeIn(block, `${block}.start`);
  }

  assign(view: unknown, fields: unknown): void {
    const action = `assign to ${this}`;
    if (!this.isView(view)) {
      throw new Site(action, "the view").mismatch(view, "a view of that type");
    }
    if (typeof fields !== "object" || fields === null || this.isView(fields)) {
      throw new Site(action, "the fields").mismatch(fields, "a plain object");
    }
    const entries = Object.entries(fields);
    for (const [name, value] of entries) {
      // It cannot be assigned, and must say so before anything has changed.
      if (name === this.#laidOut().#flexible?.name) view[name] = value;
    }
    // A trial run, so that a bad value changes nothing.
    const draft = this.create(
      entries.length > 0 && !(SPREAD in fields)
        ? Object.fromEntries(entries)
        : fields,
    );
    for (const [name, value] of entries) {
      // A given view may be part of `view`, and already overwritten.
      const nested = this.properties.get(name)!.access instanceof Aggregate;
      view[name] = nested ? draft[name] : value;
    }
    discardDraft(draft[BLOCK]());
  }
}

/** New memory for a struct, with room for the flexible elements that `initial` has. */
function allocateFlexible(
  type: RecordOf,
  field: Field,
  fill: Writer,
  initial: unknown = {},
): Block {
  const given = Object.hasOwn(initial ?? {}, field.name);
  const { [field.name]: items = [], ...rest } = given
    ? initial as Record<string, unknown>
    : {};
  const { element } = field.access as FlexibleAccess;
  const length = roomFor(items, element);
  const size = Math.max(type.size, field.offset + length * element.size);
  const block = allocateFor(size, type.align, { type });
  fill(block, block.start, given ? rest : initial);
  fillNewArray(element, block, block.start + field.offset, items, length);
  return block;
}
