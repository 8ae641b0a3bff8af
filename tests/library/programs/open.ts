// Opens the library of the first argument, with the others as searchPaths.
import { dlopen } from "../../../mod.ts";

try {
  dlopen(Deno.args[0], {}, { searchPaths: Deno.args.slice(1) });
} catch (error) {
  console.log((error as Error).message);
}
