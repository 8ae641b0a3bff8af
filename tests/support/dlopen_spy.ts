// Shows what Holdfast asks of `Deno.dlopen`.

/** Runs `run`, and gives each opening that it made. `resolve` may redirect them. */
export function openingsDuring(
  run: () => void,
  resolve = (name: string) => name,
): { name: string; table: Deno.ForeignLibraryInterface }[] {
  const real = Deno.dlopen, openings: ReturnType<typeof openingsDuring> = [];
  Deno.dlopen = (name, table) => {
    openings.push({ name: `${name}`, table });
    return real(resolve(`${name}`), table);
  };
  try {
    run();
  } finally {
    Deno.dlopen = real;
  }
  return openings;
}

/** The parameters of each function that `run` had Deno bind. */
export function bindingsOf(run: () => void): string[] {
  return openingsDuring(run).flatMap(({ table }) => Object.values(table))
    .flatMap((entry) => "parameters" in entry ? [entry.parameters.join()] : []);
}
