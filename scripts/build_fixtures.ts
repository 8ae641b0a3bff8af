// Builds each native/fixtures/NAME.c into build/<arch>/libNAME.so when stale.
import { type Arch, compilerFor, compileShared } from "./compile_c.ts";
import { ensurePackages } from "./debian_packages.ts";
import { fromRoot, modifiedAt } from "./project.ts";

/** Where the fixture `name` is built for `arch`. */
export function fixturePath(name: string, arch: Arch): string {
  return fromRoot(`build/${arch}/lib${name}.so`);
}

/** Builds what is stale and returns whether all of it compiled. */
export function buildFixtures(arch: Arch): boolean {
  const directory = fromRoot("native/fixtures/");
  const files = Array.from(Deno.readDirSync(directory), (entry) => entry.name);
  const headers = files.filter((file) => file.endsWith(".h"));
  const compiler = compilerFor("gcc", arch, arch !== Deno.build.arch);
  Deno.mkdirSync(fromRoot(`build/${arch}`), { recursive: true });

  let succeeded = true;
  for (const file of files.filter((file) => file.endsWith(".c"))) {
    const output = fixturePath(file.slice(0, -2), arch);
    const builtAt = modifiedAt(output);
    const changedAt = Math.max(
      ...[file, ...headers].map((input) => modifiedAt(directory + input) ?? 0),
    );
    if (builtAt !== undefined && builtAt > changedAt) continue;
    try {
      compileShared(compiler, directory + file, output, ["-g", "-Wall"]);
    } catch (error) {
      console.error((error as Error).message);
      // No test may pass on the build of an older source.
      if (builtAt !== undefined) Deno.removeSync(output);
      succeeded = false;
    }
  }
  return succeeded;
}

if (import.meta.main) {
  await ensurePackages(["gcc", "libc6-dev"]);
  if (!buildFixtures(Deno.build.arch)) Deno.exit(1);
}
