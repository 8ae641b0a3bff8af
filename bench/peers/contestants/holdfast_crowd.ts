// The rest of a large program. Code that the library shares between types is
// only fast in a small benchmark if V8 has seen one type go through it.
import { c, dlopen, ref } from "@holdfast/ffi";
import { LIBRARY } from "../inputs.ts";
import { expect } from "../jobs.ts";

/** In the order of TEN_RECORDS in native/fixtures/peers.c. */
const SCALARS = [
  c.schar,
  c.uchar,
  c.short,
  c.ushort,
  c.int,
  c.uint,
  c.longlong,
  c.ulonglong,
  c.float,
  c.double,
];

/** Enough for V8 to record each type at every site that it passes. */
const USES = 40;

/** Declares `Record<n>` and its four functions, and returns a use of them all. */
function declare(n: number): (id: number) => void {
  // One body serves all ten scalars, so it is typed as for one of them.
  const Value = SCALARS[n % 10] as typeof c.int;
  const Record = c.struct(`Record${n}`, {
    id: c.int,
    value: Value,
    name: c.chars(n),
  });
  const { symbols } = dlopen(LIBRARY, {
    fill: {
      name: `fill_${n}`,
      parameters: [c.ptr(Record), c.int],
      result: c.void,
    },
    read: { name: `read_${n}`, parameters: [Record], result: c.int },
    same: {
      name: `same_${n}`,
      parameters: [c.ptr(Record)],
      result: c.ptr(Record),
    },
    skip: {
      name: `skip_${n}`,
      parameters: [c.string, c.ptr(Value)],
      result: c.string,
    },
  });
  const Records = c.array(Record, 2);
  const Values = c.array(Value, 2);

  return (id: number): void => {
    const record = Records.create().at(1);
    symbols.fill(ref(record), id);
    record.id += record.name.length;
    expect(symbols.read(record), id + 6 + n);
    expect(symbols.read({ id, value: 1 }), id + 1);
    const pointer = symbols.same(ref(record))!;
    expect(pointer.value.id + pointer.array(1).at(0).id, 2 * (id + 6));

    const holder = Value.holder();
    expect(symbols.skip("holder", holder)!.length, 5);
    const values = Values.create();
    values.set(1, holder.value);
    symbols.skip("view", values);
    symbols.skip("typed array", values.typed);
    expect(Number(values.at(0)) + Number(values.at(1)), 2 * n);
  };
}

/** Uses 50 struct types and 200 functions, and checks what they give. */
export function useManyTypes(): void {
  const uses = Array.from({ length: 50 }, (_, i) => declare(10 + i));
  for (let id = 0; id < USES; id++) for (const use of uses) use(id);
}
