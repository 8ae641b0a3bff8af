/**
 * Fills a struct or union from a plain object.
 *
 * @module
 */

import { SHARE_DESCRIPTOR } from "../pointers/remedies.ts";
import { listSome } from "../../errors/brief.ts";
import { kindInOtherCopy } from "../../errors/other_copy.ts";
import { allocate } from "../../memory/allocate.ts";
import type { Block } from "../../memory/block.ts";
import type { Site } from "../../errors/site.ts";
import { placeIn, type Writer } from "../accessors.ts";
import { copyView } from "./aggregate.ts";
import { Code, plus } from "../../codegen/code.ts";
import { isPointer, type Located, recordOf, SPREAD, TARGET } from "../model.ts";
import { pointerTo } from "../pointers/pointer_base.ts";
import type { Field, RecordType } from "./record_layout.ts";
import { type RecordView, unknownField } from "./record_view.ts";
import { contentsOf } from "../display.ts";
import { hasKey } from "../keys.ts";

/** Generates the function that fills zeroed memory with a `type`. */
export function compileRecordWriter(type: RecordType, site: Site): Writer {
  const code = new Code();
  // Bound, since V8 inlines the function only while it is small.
  const fillBy = (way: typeof fillOverlapping): string =>
    `${
      code.constant(way.bind(null, type, site), way.name)
    }(block, offset, value)`;
  const other = fillBy(fillFromOther), overlapping = fillBy(fillOverlapping);
  const refuse = code.constant(refuseKey.bind(null, type, site), "refuseKey");
  const fields = [...type.properties.values()];
  code.block("return function fill(block, offset, value)", () => {
    code.line(
      `if (typeof value !== "object" || value === null) return ${other};`,
      "let empty = true;",
    );
    const unions = fields.flatMap(({ arms }) =>
      arms.map(({ union }) => `let arm_${union} = -1;`)
    );
    code.line(...new Set(unions));
    code.block("for (const key in value)", () => {
      // V8 drops this form of the first test from a loop over own keys.
      const own = `${
        code.constant(Object.prototype.hasOwnProperty, "hasOwn")
      }.call(value, key)`;
      code.line(
        `if (!${own} && !${code.call(hasKey, "value", "key")}) continue;`,
        "const item = value[key];",
        "empty = false;",
      );
      code.block("switch (key)", () => {
        for (const field of fields) emitCase(code, field, site, overlapping);
        code.line(`default: throw ${refuse}(key, value);`);
      });
    });
    const spread = `value[${code.constant(SPREAD, "SPREAD")}] === true`;
    code.line(`if (empty || ${spread}) ${other};`);
  }, "};");
  return code.run("fill");
}

function emitCase(
  code: Code,
  field: Field,
  site: Site,
  overlapping: string,
): void {
  const { name, offset, access, arms } = field;
  code.block(`case ${code.constant(name, "field")}:`, () => {
    for (const { union, index } of arms) {
      code.line(
        `if (arm_${union} >= 0 && arm_${union} !== ${index}) return ${overlapping};`,
        `arm_${union} = ${index};`,
      );
    }
    const place = placeIn("block", plus("offset", offset));
    access.emitFill(code, place, "item", site.within(`field ${name}`, access));
    code.line("break;");
  });
}

function refuseKey(
  type: RecordType,
  site: Site,
  key: string,
  value: object,
): TypeError {
  return Symbol.iterator in value || kindInOtherCopy(value)
    ? refusal(type, value, site)
    : unknownField(type, key, site);
}

/** Takes a view or `{}`: the two things with no keys that are allowed. */
function fillFromOther(
  type: RecordType,
  site: Site,
  block: Block,
  offset: number,
  value: unknown,
): void {
  if (recordOf(value) === type) {
    return copyView(block, offset, value as Located, type.size, site);
  }
  const isSpread = recordOf(value) === undefined && SPREAD in Object(value);
  if (isSpread && !kindInOtherCopy(value)) {
    throw new TypeError(site.message(
      "was spread from a view, which copies none of its fields; spread type.toObject(view) instead",
    ));
  }
  const isEmptyObject = typeof value === "object" && value !== null &&
    Object.getPrototypeOf(value) === Object.prototype;
  if (!isEmptyObject) throw refusal(type, value, site);
}

function refusal(type: RecordType, value: unknown, site: Site): TypeError {
  const remedy = isPointer(value) && value[TARGET] === type
    ? "pass its value"
    : `${recordOf(value)}` === `${type}`
    ? SHARE_DESCRIPTOR
    : undefined;
  return site.mismatch(value, "a view of that type or a plain object", remedy);
}

/** Takes several members of one union if they agree, as those of `toObject` do. */
function fillOverlapping(
  type: RecordType,
  site: Site,
  block: Block,
  offset: number,
  value: Record<string, unknown>,
): void {
  const names: string[] = [];
  for (const name in value) if (hasKey(value, name)) names.push(name);
  const given = names.map((name) => {
    const field = type.properties.get(name);
    if (field === undefined) throw unknownField(type, name, site);
    return field;
  });
  const filled = (fields: Field[]): RecordView => {
    const draft = allocate(type.size, 1);
    const view = pointerTo(type, { block: draft, offset: draft.start })
      .value as RecordView;
    for (const { name } of fields) view[name] = value[name];
    return view;
  };
  const contents = (view: RecordView, { name }: Field): string =>
    contentsOf(view[name]);
  const expected = given.map((field) => contents(filled([field]), field));
  // A float or bool does not give back every bit, so the order matters.
  const bySize = given.toSorted((a, b) => a.size - b.size);
  for (const last of bySize.toReversed()) {
    const view = filled([...bySize, last]);
    const agrees = (field: Field, i: number): boolean =>
      contents(view, field) === expected[i];
    const unsafe = given.some((field) =>
      field.arms.length > 0 && field.access.holdsText && field !== last &&
      value[field.name] !== null
    );
    if (!unsafe && given.every(agrees)) {
      return copyView(block, offset, view, type.size, site);
    }
  }
  const members = given.filter(({ arms }) => arms.length > 0)
    .map(({ name }) => name);
  throw new TypeError(site.message(
    `sets union members that share bytes to different values (${
      listSome(members)
    }); give one member of each union`,
  ));
}
