// Uses Holdfast on a Deno that refuses to run the functions of a closed library.
const realDlopen = Deno.dlopen;
const refused = [];

Deno.dlopen = (path, table) => {
  const library = realDlopen(path, table), symbols = {};
  let closed = false;
  for (const [key, value] of Object.entries(library.symbols)) {
    symbols[key] = typeof value !== "function" ? value : (...args) => {
      if (!closed) return value(...args);
      refused.push(key);
      throw new Error(`${key} was called after its library was closed`);
    };
  }
  return {
    symbols,
    close() {
      closed = true;
      library.close();
    },
  };
};

const { c, dlopen, NativeThread } = await import("../../../mod.ts");

{
  using thread = new NativeThread();
  const prototype = "int apply(int (*)(int), int)";
  using lib = dlopen(Deno.args[0], {
    apply: prototype,
    withErrno: { prototype, errno: true },
    unwinding: { prototype, unwind: true },
    nonblocking: { prototype, nonblocking: true },
    onThread: { prototype, thread },
  });
  const results = [c.int.holder(1).value];
  for (const apply of Object.values(lib.symbols)) {
    const result = await apply((n) => n + 1, results.length);
    results.push(result.value ?? result);
  }
  console.log(`results: ${results}; refused: [${refused}]`);
}
