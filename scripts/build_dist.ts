// deno task build:dist: writes JavaScript and declarations to dist/. npm runs it
// on an install from git, since Deno does not strip types under node_modules.
import { capture, fromRoot, modifiedAt } from "./project.ts";

const dist = fromRoot("dist");
if (modifiedAt(dist) !== undefined) Deno.removeSync(dist, { recursive: true });
Deno.mkdirSync(dist);
capture([
  Deno.execPath(),
  "pack",
  "--allow-dirty",
  "--no-source-maps",
  "--output",
  "dist/package.tgz",
], { cwd: fromRoot() });
capture(["tar", "-xzf", "package.tgz", "--strip-components=1"], { cwd: dist });
for (const file of ["package.tgz", "package.json", "README.md", "LICENSE"]) {
  Deno.removeSync(`${dist}/${file}`);
}
