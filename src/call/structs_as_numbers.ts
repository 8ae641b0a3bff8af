/**
 * Small structs of numbers, which Deno gets as numbers. These are read as soon as the
 * argument has been checked, so a plain object needs no memory of its own.
 *
 * @module
 */

import type { PortableSlot } from "../abi/portable.ts";
import type { Code } from "../codegen/code.ts";
import type { Site } from "../errors/site.ts";
import { BlockView } from "../memory/block_view.ts";
import { emitAllocate } from "../types/accessors.ts";
import { BYTES, OFFSET, RECORD, SPREAD, type Type } from "../types/model.ts";
import { RecordOf } from "../types/records/record.ts";
import { Scalar } from "../types/scalars/scalar.ts";
import type { Operand } from "./operand.ts";
import type { CallPlan } from "./plan.ts";
import { emitToSlot } from "./routes/slots.ts";
import { emitCopy, emitZero } from "./routes/transfer.ts";

const CELL_SIZE = 64;

/** All calls share this: no user's code runs between its filling and its reading. */
const cell = new BlockView(new ArrayBuffer(CELL_SIZE));

/** Checks and reads parameter `index`, or gives undefined if it is no such struct. */
export function emitParts(
  code: Code,
  plan: CallPlan,
  index: number,
  type: Type,
  value: string,
  site: Site,
): Operand | undefined {
  if (plan.route === "frame" || !isSmallAndFlat(type)) return undefined;
  const slots = plan.parameters.filter((slot) =>
    "source" in slot && slot.source === index
  );
  const isNumber = (slot: typeof slots[number]): slot is PortableSlot =>
    slot.as === "bytes" && typeof slot.type === "string";
  if (!slots.every(isNumber)) return undefined;
  const fill = code.outline("fillCell", () => emitFillCell(code, type, site));
  const view = code.variable("view"), offset = code.variable("offset", "0");
  const record = code.constant(RECORD, "RECORD");
  code.block(
    `if (${value}?.[${record}] === ${code.constant(type, "type")})`,
    () =>
      code.line(
        `${view} = ${value}[${code.constant(BYTES, "BYTES")}](${
          code.constant(site, "site")
        });`,
        `${offset} = ${value}[${code.constant(OFFSET, "OFFSET")}]();`,
      ),
    `} else ${view} = ${fill}(${value});`,
  );
  const operands: Operand[] = [];
  operands[index] = { type, bytes: { view, offset } };
  const parts = new Map<PortableSlot, string>();
  for (const slot of slots) parts.set(slot, emitToSlot(code, slot, operands));
  return { type, parts };
}

function isSmallAndFlat(type: Type): type is RecordOf {
  return type instanceof RecordOf && type.size <= CELL_SIZE &&
    type.fields.size > 0 && !type.holdsPointers &&
    type.fields.values().every(({ access, arms }) =>
      access instanceof Scalar && arms.length === 0
    );
}

/** Fills the cell from `value`: directly if that has just the fields, in their order. */
function emitFillCell(code: Code, type: RecordOf, site: Site): string {
  const view = code.constant(cell, "cell"), place = { view, offset: "0" };
  const other = code.outline("fillFromOther", () => {
    const copy = emitAllocate(code, "copy", type);
    type.emitFill(code, copy, "value", site);
    emitCopy(code, place, copy, type.size);
    return view;
  });
  const fields = [...type.fields.values()];
  const names = code.constant(fields.map(({ name }) => name), "names");
  const hasOwn = code.constant(Object.prototype.hasOwnProperty, "hasOwn");
  const spread = code.constant(SPREAD, "SPREAD");
  code.line(
    "let count = 0;",
    'if (typeof value === "object") for (const key in value) {',
    `  if (!${hasOwn}.call(value, key) || key !== ${names}[count++]) { count = 0; break; }`,
    "}",
    `if (count !== ${fields.length} || value[${spread}]) return ${other}(value);`,
  );
  const raws = fields.map(({ name, access }) =>
    (access as Scalar).emitAccept(
      code,
      code.define("item", `value[${code.constant(name, "field")}]`),
      site.within(`field ${name}`, access),
    ).raw
  );
  const covered = fields.reduce((sum, { size }) => sum + size, 0);
  if (covered < type.size) emitZero(code, place, type.size);
  fields.forEach(({ access, offset }, i) =>
    (access as Scalar).emitStore(code, view, `${offset}`, raws[i])
  );
  return view;
}
