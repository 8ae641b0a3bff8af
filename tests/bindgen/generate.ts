// Generates modules with the command, and loads or checks them as users do.
import { assertEquals } from "@std/assert";
import { holdfast } from "../cli/command.ts";
import {
  denoCommand,
  fromRoot,
  type Outcome,
  runCommand,
  tempDirectory,
} from "../support/mod.ts";

/** The path of a file in tests/bindgen/headers. */
export function headerPath(name: string): string {
  return fromRoot(`tests/bindgen/headers/${name}`);
}

/** Writes files to a new directory, and gives the path of the first. */
export function writeFiles(files: Record<string, string | Uint8Array>): string {
  const directory = tempDirectory();
  for (const [name, contents] of Object.entries(files)) {
    const path = `${directory}/${name}`;
    Deno.mkdirSync(path.replace(/[^/]*$/, ""), { recursive: true });
    Deno.writeFileSync(
      path,
      typeof contents === "string"
        ? new TextEncoder().encode(contents)
        : contents,
    );
  }
  return `${directory}/${Object.keys(files)[0]}`;
}

/** Runs bindgen, which may fail. */
export function bindgen(header: string, ...args: string[]): Promise<Outcome> {
  const library = args.includes("--library") ? [] : ["--library", "sample"];
  return holdfast(["bindgen", header, ...library, ...args]);
}

/** Runs bindgen, which must succeed, and gives the module's text. */
export async function generate(
  header: string,
  ...args: string[]
): Promise<string> {
  const { code, stdout, stderr } = await bindgen(header, "--quiet", ...args);
  assertEquals([code, stderr], [0, ""]);
  return stdout;
}

/** Generates a module and imports it. */
export async function load(header: string, ...args: string[]) {
  const holdfast = import.meta.resolve("../../mod.ts");
  const code = await generate(header, "--import", holdfast, ...args);
  return {
    code,
    module: await import(`file://${writeFiles({ "m.ts": code })}`),
  };
}

/** The lines of a module's list of what it does not bind. */
export function omissionsOf(code: string): string[] {
  return Array.from(code.matchAll(/^\/\/ - (.*)$/gm), ([, line]) => line);
}

/** Makes a package of `files` that depends on Holdfast, and runs Deno in it. */
export function userPackage(
  files: Record<string, string>,
  exported: readonly string[] = Object.keys(files),
): (...args: string[]) => Promise<string> {
  const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;
  const manifest = (name: string, exports: unknown) =>
    json({ name, version: "1.0.0", license: "MIT", exports });
  const root = writeFiles({
    "deno.json": json({ workspace: ["./ffi", "./user"] }),
    "ffi/deno.json": manifest("@holdfast/ffi", "./mod.ts"),
    "user/deno.json": manifest(
      "@example/bindings",
      Object.fromEntries(exported.map((name) => [`./${name}`, `./${name}`])),
    ),
    ...Object.fromEntries(
      Object.entries(files).map(([name, text]) => [`user/${name}`, text]),
    ),
  }).replace(/deno.json$/, "");
  new Deno.Command("cp", {
    args: ["-R", fromRoot("mod.ts"), fromRoot("src"), `${root}ffi`],
  }).outputSync();
  return async (...args) => {
    const { code, stdout, stderr } = await runCommand(
      [...denoCommand(), ...args],
      { cwd: `${root}user`, timeout: 180_000 },
    );
    assertEquals(code, 0, stderr);
    return stdout;
  };
}
