// The library in native/fixtures/callbacks.c.
import { c, dlopen } from "../../mod.ts";
import { fixture } from "../support/mod.ts";

export const Unary = c.fn({ parameters: [c.int], result: c.int });
export const Small = c.struct("Small", { x: c.int, y: c.double });
export const Large = c.struct("Large", {
  a: c.int64,
  b: c.int64,
  c: c.int64,
  name: c.string,
});
export const Either = c.union("Either", { i: c.int, d: c.double });
export const Hook = c.struct("Hook", { bias: c.int, f: Unary });

const SIGNATURES = {
  apply: { parameters: [Unary, c.int], result: c.int },
  collect: { parameters: [Unary, c.int, c.ptr(c.int)], result: c.int },
  keep: { parameters: [Unary], result: c.void },
  get_kept: { parameters: [], result: Unary },
  fire: { parameters: [c.int], result: c.int },
  fire_unless_zero: { parameters: [c.int], result: c.int },
  fire_twice: { parameters: [c.int], result: c.int },
  run_hook: { parameters: [c.ptr(Hook), c.int], result: c.int },
  scalars: {
    parameters: [c.fn({
      parameters: [
        c.int8,
        c.uint16,
        c.uint32,
        c.int64,
        c.uint64,
        c.bool,
        c.float,
        c.double,
      ],
      result: c.double,
    })],
    result: c.double,
  },
  text: {
    parameters: [
      c.fn({ parameters: [c.string, c.wstring, c.string], result: c.string }),
    ],
    result: c.size_t,
  },
  pointers: {
    parameters: [c.fn({
      parameters: [c.ptr(Small), c.ptr(c.int), c.ptr(c.int)],
      result: c.ptr(c.int),
    })],
    result: c.int,
  },
  map_small: {
    parameters: [c.fn({ parameters: [Small], result: Small }), Small],
    result: Small,
  },
  map_large: {
    parameters: [c.fn({ parameters: [Large], result: Large }), Large],
    result: Large,
  },
  map_either: {
    parameters: [c.fn({ parameters: [Either], result: Either }), Either],
    result: Either,
  },
  large_into: {
    parameters: [c.fn({ parameters: [Large], result: Large }), c.ptr(Large)],
    result: c.void,
  },
  higher: {
    parameters: [c.fn({ parameters: [Unary], result: Unary }), c.int],
    result: c.int,
  },
  compare_answers: {
    parameters: [c.fn({ parameters: [c.int], result: c.string })],
    result: c.int,
  },
  compare_distant_answers: {
    parameters: [c.fn({ parameters: [c.int], result: c.string }), c.int],
    result: c.int,
  },
  intact: {
    parameters: [Unary, c.int, c.string, c.inout(c.int), Large],
    result: c.bool,
  },
  start_crew: { parameters: [Unary, c.int, c.int], result: c.pointer },
  join_crew: { parameters: [c.pointer], result: c.int64 },
  run_crew: { parameters: [Unary, c.int, c.int], result: c.int64 },
  call_later: { parameters: [Unary], result: c.void },
  start_background: { parameters: [], result: c.void },
  watch_thread: { parameters: [], result: c.void },
  has_thread_ended: { parameters: [], result: c.bool },
  nap: { parameters: [c.int], result: c.int },
} as const;

type Nonblocking<Table> = {
  [Name in keyof Table]: Table[Name] & { nonblocking: true };
};

/** Opens the fixture with every function blocking. */
export function open(portable: boolean, path = fixture("callbacks")) {
  return dlopen(path, SIGNATURES, { portable });
}

/** Opens the fixture with every function nonblocking. */
export function openNonblocking(
  portable: boolean,
  path = fixture("callbacks"),
) {
  const entries = Object.entries(SIGNATURES)
    .map(([name, signature]) => [name, { ...signature, nonblocking: true }]);
  const table: Nonblocking<typeof SIGNATURES> = Object.fromEntries(entries);
  return dlopen(path, table, { portable });
}
