// Sorts an array of structs in place with libc's qsort and a JS comparator.
// deno run --allow-ffi examples/qsort.ts
import { c, dlopen } from "../mod.ts";

const Planet = c.struct("Planet", { name: c.string, radius: c.double });
const Compare = c.fn({
  parameters: [c.ptr(Planet), c.ptr(Planet)],
  result: c.int,
});

using libc = dlopen("c", {
  qsort: {
    parameters: [c.ptr(Planet), c.size_t, c.size_t, Compare],
    result: c.void,
  },
});

// The array keeps its strings alive, wherever C moves them within it.
const planets = c.array(Planet, 4).create([
  { name: "Earth", radius: 6371 },
  { name: "Mars", radius: 3390 },
  { name: "Mercury", radius: 2440 },
  { name: "Venus", radius: 6052 },
]);

// A plain function is valid for the call; its parameters are typed pointers.
libc.symbols.qsort(
  planets,
  planets.length,
  Planet.size,
  (a, b) => Math.sign(a!.value.radius - b!.value.radius),
);

for (const { name, radius } of planets) console.log(name, radius, "km");
