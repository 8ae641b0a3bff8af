// deno task check [paths]: type-checks the given files, or the whole checkout.
import { stdFlags } from "./import_map.ts";
import { run } from "./project.ts";

const paths = Deno.args.length > 0 ? Deno.args : ["."];
if (!await run([Deno.execPath(), "check", ...stdFlags(), ...paths])) {
  Deno.exit(1);
}
