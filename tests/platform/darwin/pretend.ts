// Imported first by a child process, this makes Deno on Linux pass for Deno on macOS.
// The last argument is the directory of a `Simulator`.
const libSystem = `${Deno.args.at(-1)}/libSystem.so`;
const { dlopen } = Deno;
const library = dlopen(libSystem, {
  find_twin: { parameters: ["buffer"], result: "pointer" },
});

function findTwin(path: string): string {
  if (path === "/usr/lib/libSystem.B.dylib") return libSystem;
  if (!path.endsWith(".dylib")) return path;
  const text = new TextEncoder().encode(`${path}\0`);
  return Deno.UnsafePointerView.getCString(library.symbols.find_twin(text)!);
}

Object.defineProperties(Deno, {
  build: { value: { ...Deno.build, os: "darwin", vendor: "apple" } },
  dlopen: {
    value: (path: string, symbols: Deno.ForeignLibraryInterface) =>
      dlopen(findTwin(path), symbols),
  },
});
