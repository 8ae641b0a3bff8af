// Binding from libraries that are never unloaded: libc and the thunks.
import { closesHandlesEarly } from "../leak_check.ts";

type Symbols<S extends Deno.ForeignLibraryInterface> = Deno.DynamicLibrary<
  S
>["symbols"];

/** Binds addresses and fast functions. For a nonblocking one, use {@linkcode bindByAddress}. */
export function bindResident<const S extends Deno.ForeignLibraryInterface>(
  library: string,
  symbols: S,
): Symbols<S> {
  const handle = Deno.dlopen(library, symbols);
  const bound = handle.symbols;
  const onlyAddresses = Object.values(symbols).every((entry) =>
    "type" in entry
  );
  if (onlyAddresses || closesHandlesEarly()) handle.close();
  return bound;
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
    bound[name] = functionAt(addresses[name], functions[name]);
  }
  return bound as Symbols<S>;
}

/** The function at an address. It belongs to no handle. */
export function functionAt(
  address: Deno.PointerValue,
  definition: Deno.ForeignFunction,
): unknown {
  const pointer = new Deno.UnsafeFnPointer<Deno.ForeignFunction>(
    address as Deno.PointerObject<Deno.ForeignFunction>,
    definition,
  );
  return pointer.call.bind(pointer);
}

/** The bytes at an address, not copied. */
export function viewMemory(address: bigint, size: number): ArrayBuffer {
  return Deno.UnsafePointerView.getArrayBuffer(
    Deno.UnsafePointer.create(address)!,
    size,
  );
}
