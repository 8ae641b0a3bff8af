/**
 * Finds the declaration that gives a struct or union the layout that clang
 * gave it. Libclang tells the offsets, but not the `#pragma pack` or the
 * alignments that led to them.
 *
 * @module
 */

import { BindgenError } from "../error.ts";
import type { Field, RecordBody } from "../model.ts";
import * as terms from "./terms.ts";
import type { Entry, FieldTerm, Term } from "./terms.ts";
import { namedFields, recordDifference } from "./verify.ts";

/** A field with the term of its type; of its elements, for a flexible array. */
export interface TypedField {
  readonly field: Field;
  readonly term: Term;
  readonly flexible: boolean;
}

const PACKINGS = [1, 2, 4, 8, 16];

/** The term of a record whose size, alignment and offsets are clang's. */
export function fitRecord(
  kind: "struct" | "union",
  name: string,
  body: RecordBody,
  fields: readonly TypedField[],
  aliases: readonly Entry[],
): Term {
  let difference: string | undefined;
  for (const candidate of candidates(kind, name, body, fields, aliases)) {
    const found = recordDifference(candidate.descriptor, body);
    if (found === undefined) {
      const memoryOnly = candidate.memoryOnly ??
        whyMemoryOnly(name, body, fields);
      return { ...candidate, memoryOnly };
    }
    difference ??= found;
  }
  throw new BindgenError(
    `Cannot reproduce the layout of ${kind} ${name}: ${difference}; use --include to bind only what does not need it`,
  );
}

function* candidates(
  kind: "struct" | "union",
  name: string,
  body: RecordBody,
  fields: readonly TypedField[],
  aliases: readonly Entry[],
): Generator<Term> {
  const keys = keysOf(body);
  const alignments = fields.map((typed, i) =>
    askedAlignment(kind, body, typed, fields[i - 1])
  );
  const entries = fields.map((typed, i): Entry => ({
    key: keys.of(typed.field),
    doc: typed.field.doc,
    term: fieldTerm(typed, alignments[i]),
  })).concat(aliases);
  const raised = body.alignedBy === null ? {} : { align: body.align };
  const packed = PACKINGS.map((pack) => ({ pack, ...raised }));
  for (const options of body.packed ? packed : [raised, ...packed]) {
    const plan = { options, alignments };
    yield { ...terms.record(kind, name, entries, options), plan };
  }
  // Attributes on single fields can do what no one `pack` does.
  if (body.packed || fields.some(hasOwnAlignment)) {
    const options = { pack: 1, align: body.align };
    yield {
      ...terms.record(
        kind,
        name,
        [...padded(body, fields), ...aliases],
        options,
      ),
      memoryOnly: `${name} is laid out by attributes on its fields`,
    };
  }
}

function fieldTerm(
  { field, term, flexible }: TypedField,
  align?: number,
): FieldTerm {
  if (flexible) return terms.flexible(term);
  if (field.bitWidth !== null) {
    return (field.name === "" ? terms.padding : terms.bits)(
      term,
      field.bitWidth,
    );
  }
  if (field.name === "") return terms.anonymous(term);
  return align === undefined ? term : terms.aligned(term, align);
}

function hasOwnAlignment({ field, term }: TypedField): boolean {
  return field.packed || field.aligned ||
    field.layout.align !== term.descriptor.align;
}

/** The raised alignment that puts a field where it is, if it has one. */
function askedAlignment(
  kind: "struct" | "union",
  body: RecordBody,
  { field, term, flexible }: TypedField,
  previous: TypedField | undefined,
): number | undefined {
  if (flexible || field.bitWidth !== null || field.name === "") {
    return undefined;
  }
  const natural = term.descriptor.align;
  if (!field.aligned) {
    return field.layout.align > natural ? field.layout.align : undefined;
  }
  const free = kind === "struct" && previous ? endOf(previous.field) : 0;
  for (let align = body.align; align > natural; align /= 2) {
    const start = Math.ceil(free / 8 / align) * align;
    if (start * 8 === field.bitOffset) return align;
  }
  return undefined;
}

/** The fields with every gap spelled out, for a record packed to one byte. */
function padded(body: RecordBody, fields: readonly TypedField[]): Entry[] {
  const keys = keysOf(body);
  const entries: Entry[] = [];
  let end = 0;
  const padTo = (bit: number): void => {
    while (end < bit) {
      const width = bit - end >= 64 ? 64 : Math.min(bit - end, 8);
      const base = terms.primitiveTerm(width === 64 ? "uint64" : "uint8");
      const term = terms.padding(base, width);
      entries.push({ key: keys.invent("padding"), doc: "", term });
      end += width;
    }
  };
  for (const typed of fields) {
    const { field } = typed;
    if (field.name === "" && field.bitWidth !== null) continue;
    padTo(field.bitOffset);
    entries.push({
      key: keys.of(field),
      doc: field.doc,
      term: fieldTerm(typed),
    });
    end = Math.max(end, endOf(field));
  }
  if (end <= (body.size - body.align) * 8 && !fields.at(-1)?.flexible) {
    padTo(body.size * 8);
  }
  return entries;
}

function endOf({ bitOffset, bitWidth, layout }: Field): number {
  return bitOffset + (bitWidth ?? layout.size * 8);
}

/** Gives out keys for the members that have no name in C. */
function keysOf(
  body: RecordBody,
): { of(field: Field): string; invent(stem: string): string } {
  const taken = new Set(namedFields(body.fields, 0).map(({ name }) => name));
  const invent = (stem: string): string => {
    let number = 1;
    while (taken.has(`${stem}${number}`)) number++;
    taken.add(`${stem}${number}`);
    return `${stem}${number}`;
  };
  return {
    invent,
    of: ({ name, bitWidth }) =>
      name || invent(bitWidth === null ? "anonymous" : "padding"),
  };
}

/** Calling conventions look at more than offsets: at what the alignment is owed to. */
function whyMemoryOnly(
  name: string,
  body: RecordBody,
  fields: readonly TypedField[],
): string | undefined {
  if (body.fields.some(({ standIn }) => standIn)) {
    return `${name} holds a vector`;
  }
  if (body.alignedBy === "typedef") return `${name} is aligned by a typedef`;
  if (body.alignedBy !== null && body.fields.some(({ aligned }) => aligned)) {
    return `${name} is aligned both as a whole and by its fields`;
  }
  return fields.find(({ term }) => term.memoryOnly)?.term.memoryOnly;
}
