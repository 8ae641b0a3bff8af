// Opens the bytes of each file that is named, and calls its one function.
import { dlopen } from "../../../mod.ts";

for (const path of Deno.args) {
  using lib = dlopen(Deno.readFileSync(path), { twice: "int twice(int)" });
  console.log(lib.symbols.twice(21));
}
