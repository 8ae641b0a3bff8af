// A user's project in an empty folder outside the checkout.
import { assertEquals } from "@std/assert";
import config from "../../deno.json" with { type: "json" };
import {
  denoCommand,
  fromRoot,
  runCommand,
  tempDirectory,
} from "../support/mod.ts";
import { readGraph } from "./import_graph.ts";

/** What user_program.ts prints. */
export const PROGRAM_OUTPUT =
  "holder 0.75 6\nby value 3n 2n 6\njava [a, bb, ccc]\n";

/** The argument for user_program.ts, with which it needs no permission to find Java. */
export async function javaHome(): Promise<string> {
  const { stderr } = await runCommand([
    "java",
    "-XshowSettings:properties",
    "-version",
  ]);
  return stderr.match(/java\.home = (.*)/)![1];
}

/** Runs a command that must succeed, and returns its output. */
export async function succeed(
  command: string[],
  cwd: string,
  env?: Record<string, string>,
): Promise<string> {
  const { code, stdout, stderr } = await runCommand(command, {
    cwd,
    env,
    timeout: 300_000,
  });
  assertEquals(code, 0, `${command.join(" ")}\n${stdout}${stderr}`);
  return stdout;
}

/** Runs Deno, which must succeed, and returns its output. */
export function deno(
  args: string[],
  cwd: string,
  env?: Record<string, string>,
): Promise<string> {
  return succeed([...denoCommand(), ...args], cwd, env);
}

/** A new folder that holds only user_program.ts, as main.ts. */
export function newProject(): string {
  const project = tempDirectory();
  Deno.copyFileSync(
    fromRoot("tests/package/user_program.ts"),
    `${project}/main.ts`,
  );
  return project;
}

/** A project with the library in vendor/, reduced to the modules that `deno compile` embeds. */
export async function newProjectWithSources(): Promise<string> {
  const project = newProject();
  const entries = Object.entries(config.exports).filter(([name]) =>
    name !== "./cli"
  );
  const graph = await readGraph(
    fromRoot(),
    entries.map(([, path]) => path.replace("./", "")),
  );
  for (const module of graph.keys()) {
    const copy = `${project}/vendor/${module}`;
    Deno.mkdirSync(copy.slice(0, copy.lastIndexOf("/")), { recursive: true });
    Deno.copyFileSync(fromRoot(module), copy);
  }
  const imports = entries.map((
    [name, path],
  ) => [config.name + name.slice(1), path.replace("./", "./vendor/")]);
  Deno.writeTextFileSync(
    `${project}/deno.json`,
    JSON.stringify({ imports: Object.fromEntries(imports) }),
  );
  return project;
}
