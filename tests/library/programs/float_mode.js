// Opens a library that changes the floating-point mode, in each way. Prints the ways.
import { dlopen } from "@holdfast/ffi";

const [reader, changer, dependent] = Deno.args;
const { float_mode } = dlopen(reader, {
  float_mode: "uint64_t float_mode(void)",
}).symbols;
const original = float_mode();
const table = { changed_mode: "uint64_t changed_mode(void)" };

const ways = {
  path: () => dlopen(changer, table),
  bytes: () => dlopen(Deno.readFileSync(changer), table),
  global: () => dlopen(changer, table, { global: true }),
  deepBind: () => dlopen(changer, table, { deepBind: true }),
  alongside: () => dlopen(reader, table, { alongside: [changer] }),
  ...dependent && { dependency: () => dlopen(dependent, table) },
};

function check(when) {
  if (float_mode() !== original || Number("5e-324") * Number("2") === 0) {
    throw new Error(`the mode changed on ${when}`);
  }
}

for (const [way, open] of Object.entries(ways)) {
  const library = open();
  if (library.symbols.changed_mode() === original) {
    throw new Error("the constructor changed nothing");
  }
  check(`opening by ${way}`);
  library.close();
  check(`closing what was opened by ${way}`);
  console.log(way);
}
