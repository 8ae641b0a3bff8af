import { listSome } from "../../errors/brief.ts";
import { Code, plus } from "../../codegen/code.ts";
import { DESCRIBE, show, Site } from "../../errors/site.ts";
import { knownTargetAt } from "../../lifetime/holding.ts";
import { BEFORE_ACCESS, type Block } from "../../memory/block.ts";
import {
  emitPrepare,
  emitState,
  inherit,
  isLive,
  placeIn,
  sharedPrototype,
} from "../accessors.ts";
import {
  contentsOf,
  INSPECT,
  type Inspect,
  printContents,
  readable,
  verbatim,
} from "../display.ts";
import {
  BLOCK,
  BYTES,
  type Located,
  OFFSET,
  RECORD,
  SPREAD,
} from "../model.ts";
import type { Field, RecordType } from "./record_layout.ts";
import { bytesOf } from "../../memory/allocate.ts";

/** A view of a struct or union. */
export interface RecordView extends Located {
  readonly [RECORD]: RecordType;
  [field: string]: unknown;
}

/** The generated class of one record's views. */
export type RecordViewClass = new (block: Block, offset: number) => RecordView;

/** Generates the class of the views of `type`. */
export function compileRecordViewClass(type: RecordType): RecordViewClass {
  const code = new Code();
  code.block("return class View", () => {
    emitState(code, {}, `this[${code.constant(SPREAD, "SPREAD")}] = true;`);
    code.line(
      `[${code.constant(BYTES, "BYTES")}](site) {`,
      "  const block = this.#block;",
      `  return (block.state & ${BEFORE_ACCESS}) === 0 ? block.view : block.prepare(site);`,
      "}",
    );
    for (const { name, offset, access } of type.properties.values()) {
      const key = code.constant(name, "field");
      const place = placeIn("block", plus("this.#offset", offset));
      const begin = (verb: string): Site => {
        const site = new Site(`${verb} ${type}`, `field ${name}`, access);
        code.line("const block = this.#block;");
        emitPrepare(code, "block", site);
        return site;
      };
      code.block(`get [${key}]()`, () => {
        code.line(`return ${access.emitRead(code, place, begin("read"))};`);
      });
      code.block(`set [${key}](value)`, () => {
        access.emitWrite(code, place, "value", begin("write"));
      });
    }
  }, "};");
  const generated = code.run<RecordViewClass & { prototype: object }>("view");
  inherit(generated, shared, { [RECORD]: type });
  return generated;
}

/** The error for a name that is no field of `type`. */
export function unknownField(
  type: RecordType,
  name: unknown,
  site: Site,
): TypeError {
  const names = listSome([...type.fields.keys()], String(name));
  return new TypeError(
    site.message(`has no field ${show(name)}; its fields are ${names}`),
  );
}

/** In a union, the bytes of a string may belong to another member. */
function mayBeRubbish(view: RecordView, field: Field): boolean {
  if (field.arms.length === 0 || !field.access.holdsText) return false;
  const block = view[BLOCK]();
  return field.access.pointerOffsets().some((at) => {
    const offset = view[OFFSET]() + field.offset + at;
    const address = block.view.getBigUint64(offset, true);
    return address !== 0n && knownTargetAt(block, offset, address) === null;
  });
}

/** Copies a view to a plain object. */
export function recordToPlain(view: RecordView): Record<string, unknown> {
  const type = view[RECORD];
  const action = `copy ${type} to plain data`;
  view[BLOCK]().prepare(new Site(action, "the view"));
  return Object.fromEntries(
    [...type.fields.values()].map((field): [string, unknown] => {
      if (mayBeRubbish(view, field)) {
        throw new TypeError(
          new Site(action, `field ${field.name}`, field.access).message(
            "is text in a union, and may not be the member in use; read the right member yourself",
          ),
        );
      }
      return [field.name, field.access.toPlain(view[field.name])];
    }),
  );
}

/** Without this, a misspelt field would quietly become a JS property. */
const fieldGuard = new Proxy({}, {
  set(
    _target: object,
    key: string | symbol,
    _value: unknown,
    view: RecordView,
  ): never {
    const type = view[RECORD];
    throw unknownField(type, key, new Site("write a field", `${type}`));
  },
});

const shared = sharedPrototype({
  // Lets the constructor's assignment past the guard.
  [SPREAD]: false,

  toJSON(this: RecordView): unknown {
    return recordToPlain(this);
  },

  get [Symbol.toStringTag](): string {
    const view = this as unknown as RecordView;
    if (!isLive(view)) return "View";
    const block = view[BLOCK]();
    const fields = [...view[RECORD].fields.values()].map((field) => {
      const bytes = block.prepare(new Site("compare views", "the view"));
      return mayBeRubbish(view, field)
        ? bytesOf(bytes, view[OFFSET]() + field.offset, field.size).join()
        : contentsOf(view[field.name]);
    });
    return `${view[RECORD]} {${fields}}`;
  },

  [DESCRIBE](this: RecordView): string {
    return `a view of ${this[RECORD]}`;
  },

  [INSPECT](
    this: RecordView,
    inspect: Inspect,
    options: Deno.InspectOptions,
  ): string {
    const { name, fields } = this[RECORD];
    if (this[BLOCK]().ending() !== undefined) return `${name} (disposed)`;
    const contents = [...fields.values()].map((field): [string, unknown] => [
      field.name,
      readable(() => {
        this[BLOCK]().prepare(new Site(`read ${name}`, "the view"));
        return mayBeRubbish(this, field)
          ? verbatim(`<${field.access}>`)
          : this[field.name];
      }),
    ]);
    const printed = printContents(
      inspect,
      Object.fromEntries(contents),
      options,
    );
    return `${name} ${printed}`.trimStart();
  },
}, fieldGuard);
