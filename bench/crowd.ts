/**
 * Importing this puts 50 types and 200 functions to use. Code that they share then
 * looks to V8 as it does in a real program, not as in a microbenchmark.
 *
 * @module
 */

import { c, dlopen, ref } from "../mod.ts";
import { LIBRARY } from "./support.ts";

const TYPES = 50;
const ROUNDS = 300;
const SCALARS = [c.int8, c.uint16, c.uint32, c.float, c.double];

for (let n = 0; n < TYPES; n++) {
  const scalar = SCALARS[n % SCALARS.length];
  const Record = c.struct(`Record${n}`, {
    x: c.int,
    y: c.int,
    [`z${n}`]: scalar,
  });
  const Pair = c.struct(`Pair${n}`, { x: c.double, y: c.double });
  const { symbols } = dlopen(LIBRARY, {
    store: { parameters: [c.ptr(Record), c.int], result: c.void },
    point_at: { parameters: [c.int], result: c.ptr(Record) },
    length: { parameters: [n % 2 ? c.string : c.pointer], result: c.int },
    make_vec2: { parameters: [c.double], result: Pair },
  });
  const text = n % 2 ? `text ${n}` : Uint8Array.of(65, 0);
  const list = c.array(Record, 2).create();
  for (let i = 0; i < ROUNDS; i++) {
    const holder = Record.holder({ y: i }), view = Record.create();
    symbols.store(holder, symbols.point_at(i)!.value.x);
    symbols.store(ref(view), symbols.length(text as never));
    list.at(1).x = scalar.holder(1).value + symbols.make_vec2(i).x;
  }
}
