// Binding from libraries that are never unloaded: libc and the thunks. Their
// handles are closed at once, so that no test's leak check finds one open.

type Symbols<S extends Deno.ForeignLibraryInterface> = Deno.DynamicLibrary<
  S
>["symbols"];

/** Binds addresses and fast functions. A nonblocking one would need its handle. */
export function bindResident<const S extends Deno.ForeignLibraryInterface>(
  library: string,
  symbols: S,
): Symbols<S> {
  const handle = Deno.dlopen(library, symbols);
  handle.close();
  return handle.symbols;
}

/** Binds functions that may be nonblocking. They are slower to call, but need no compiling. */
export function bindByAddress<
  const S extends Record<string, Deno.ForeignFunction>,
>(library: string, functions: S): Symbols<S> {
  const table: Record<string, { type: "pointer" }> = {};
  for (const name of Object.keys(functions)) table[name] = { type: "pointer" };
  const addresses = bindResident(library, table);
  const bound: Record<string, unknown> = {};
  for (const name of Object.keys(functions)) {
    const address = addresses[name] as Deno.PointerObject<Deno.ForeignFunction>;
    const pointer = new Deno.UnsafeFnPointer<Deno.ForeignFunction>(
      address,
      functions[name],
    );
    bound[name] = pointer.call.bind(pointer);
  }
  return bound as Symbols<S>;
}

/** The bytes at an address, not copied. */
export function viewMemory(address: bigint, size: number): ArrayBuffer {
  return Deno.UnsafePointerView.getArrayBuffer(
    Deno.UnsafePointer.create(address)!,
    size,
  );
}
