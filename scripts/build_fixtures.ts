// Builds each native/fixtures/NAME.c into a shared library in build/ when stale.
import {
  type Arch,
  compilerFor,
  compilersOf,
  compileShared,
  libraryFileName,
  type Os,
} from "./compile_c.ts";
import { compileDll } from "./compile_dll.ts";
import { fromRoot, modifiedAt } from "./project.ts";
import { ensureTestTools } from "./test_tools.ts";

const FLAGS = ["-g", "-Wall"];

/** The fixtures that a system cannot build. The tests that use them do not run there. */
const NOT_BUILT: Partial<Record<Os, string[]>> = { windows: ["thunks.c"] };

/** Where the fixture `name` is built. */
export function fixturePath(
  name: string,
  arch: Arch,
  os: Os = Deno.build.os,
): string {
  return fromRoot(`build/${arch}/${libraryFileName(name, os)}`);
}

function compile(source: string, output: string, arch: Arch, os: Os): void {
  if (os === "windows") return compileDll("gcc", source, output, FLAGS);
  const cross = arch !== Deno.build.arch;
  const compiler = compilerFor(compilersOf(os)[0], arch, cross);
  compileShared(compiler, source, output, FLAGS);
}

function headersIn(directory: string): string[] {
  return Array.from(Deno.readDirSync(directory)).flatMap((entry) => {
    const path = `${directory}/${entry.name}`;
    if (entry.isDirectory) return headersIn(path);
    return path.endsWith(".h") ? [path] : [];
  });
}

/** Builds what is stale and returns whether all of it compiled. */
export function buildFixtures(arch: Arch, os: Os = Deno.build.os): boolean {
  const directory = fromRoot("native/fixtures");
  const headers = headersIn(directory);
  Deno.mkdirSync(fromRoot(`build/${arch}`), { recursive: true });

  let succeeded = true;
  for (const { name } of Deno.readDirSync(directory)) {
    if (!name.endsWith(".c") || NOT_BUILT[os]?.includes(name)) continue;
    const source = `${directory}/${name}`;
    const output = fixturePath(name.slice(0, -2), arch, os);
    const builtAt = modifiedAt(output);
    const changedAt = Math.max(
      ...[source, ...headers].map((input) => modifiedAt(input) ?? 0),
    );
    if (builtAt !== undefined && builtAt > changedAt) continue;
    try {
      compile(source, output, arch, os);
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
  await ensureTestTools(["gcc", "libc6-dev"]);
  if (!buildFixtures(Deno.build.arch)) Deno.exit(1);
}
