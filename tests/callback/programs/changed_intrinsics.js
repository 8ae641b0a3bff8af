// Changes JS's built-in objects as Deno.args[1] says, and then uses Holdfast.

/** Freezes the language's classes and their prototypes, as hardened programs do. */
function freezeAll() {
  const classes = [
    ...[Object, Function, Array, String, Number, BigInt, Symbol, Promise],
    ...[Error, TypeError, RangeError, Map, Set, WeakMap, WeakRef, RegExp],
    ...[ArrayBuffer, DataView, Uint8Array, Object.getPrototypeOf(Uint8Array)],
  ];
  for (const each of classes) Object.freeze(Object.freeze(each).prototype);
  for (const each of [Reflect, Math, JSON]) Object.freeze(each);
}

const changes = {
  "frozen": freezeAll,
  "frozen without traces"() {
    Error.stackTraceLimit = 0;
    Error.prepareStackTrace = () => 0;
    freezeAll();
  },
  "with accessors"() {
    Object.defineProperty(Error, "prepareStackTrace", {
      get: () => () => "hidden",
      set() {
        throw new Error("the setter ran");
      },
      configurable: true,
    });
    delete Error.stackTraceLimit;
  },
  "replaced"() {
    Error.captureStackTrace = (object) => void (object.stack = "none");
    globalThis.Error = class extends Error {};
  },
};
changes[Deno.args[1]]();

const settings = () =>
  Deno.inspect(Object.getOwnPropertyDescriptors(Error), { sorted: true });
const before = settings();

const { Arena, c, dlopen } = await import("@holdfast/ffi");
const Unary = c.fn({ parameters: [c.int], result: c.int });
const Hook = c.struct("Hook", { bias: c.int, f: Unary });
using lib = dlopen(Deno.args[0], {
  collect: { prototype: "int collect(Unary, int, int *)", unwind: true },
  run_hook: { prototype: "int run_hook(const Hook *, int)", nonblocking: true },
}, { types: { Unary, Hook } });

function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
}

// If C is abandoned at the first callback, it stores no answer.
const answers = Int32Array.of(7, 7);
const stop = () => {
  throw "stopped";
};
console.log(thrownBy(() => lib.symbols.collect(stop, 2, answers)), ...answers);
console.log(await lib.symbols.run_hook({ bias: 1, f: (n) => 2 * n }, 2));

// These names are also those of frozen properties of Object and Function.
const Odd = c.struct("Odd", { name: c.int, toString: c.int, valueOf: c.int });
const odd = Odd.create({ name: 1, toString: 2 });
odd.valueOf = 3;
console.log(JSON.stringify(Odd.toObject(odd)));

const arena = new Arena(), text = arena.string("text");
arena[Symbol.dispose]();
console.log(thrownBy(() => text.value).name, settings() === before);
