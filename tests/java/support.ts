// The compiled fixtures, and the ways to reach them.
import { assertEquals } from "@std/assert";
import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { type Jvm, startJvm, writeSupportJar } from "@holdfast/ffi/java";
import { capture, fromRoot } from "../../scripts/project.ts";
import { SUPPORT_DIGEST } from "../../src/java/vm/support_classes.ts";
import { type Outcome, runScript } from "../support/mod.ts";

/** A Java value whose use the type checker does not question. */
// deno-lint-ignore no-explicit-any
export type Untyped = any;

/** The directory of the compiled native/java/fixtures, built if need be. */
export function fixtureClasses(): string {
  const directory = fromRoot("native/java/fixtures");
  const sources = Array.from(
    Deno.readDirSync(directory),
    ({ name }) => `${directory}/${name}`,
  ).sort();
  const hash = createHash("sha256").update(SUPPORT_DIGEST);
  for (const source of sources) hash.update(Deno.readFileSync(source));
  const built = fromRoot(`build/java/${hash.digest("hex").slice(0, 16)}`);
  if (existsSync(built)) return built;

  Deno.mkdirSync(fromRoot("build/java"), { recursive: true });
  const draft = Deno.makeTempDirSync({ dir: fromRoot("build/java") });
  const jar = `${draft}/support.jar`;
  writeSupportJar(jar);
  capture(["javac", "--release=11", "-cp", jar, "-d", draft, ...sources]);
  Deno.removeSync(`${draft}/fixtures/Absent.class`);
  Deno.mkdirSync(`${draft}/META-INF/services`, { recursive: true });
  Deno.writeTextFileSync(
    `${draft}/META-INF/services/java.sql.Driver`,
    "fixtures.EchoDriver\n",
  );
  // Another test file may have got there first.
  if (!existsSync(built)) Deno.renameSync(draft, built);
  return built;
}

let loader: Untyped;

/**
 * A JDK class or a fixture. All tests of a process share its JVM, so fixtures
 * come from a loader of their own, not from the class path.
 */
export function load(name: string): Untyped {
  const jvm: Jvm = startJvm();
  if (!name.startsWith("fixtures.")) return jvm.findClass(name);
  loader ??= new (load("java.net.URLClassLoader"))([
    new (load("java.io.File"))(fixtureClasses()).toURI().toURL(),
  ]);
  return jvm.findClass(loader.loadClass(name));
}

/** The home of the `java` on the PATH. */
export function defaultJavaHome(): string {
  const java = capture(["sh", "-c", "command -v java"]).trim();
  return Deno.realPathSync(java).replace(/\/bin\/java$/, "");
}

/** The default JDK, and every other modular one in the usual place. */
export function javaHomes(): string[] {
  const root = "/usr/lib/jvm";
  const others = (existsSync(root) ? readdirSync(root) : [])
    .map((name) => `${root}/${name}`)
    .filter((home) => existsSync(`${home}/lib/server/libjvm.so`))
    .filter((home) => existsSync(`${home}/lib/modules`));
  const homes = [defaultJavaHome(), ...others];
  return [...new Set(homes.map((home) => Deno.realPathSync(home)))];
}

/** How to run a script that has a JVM to itself. */
export interface JavaScriptOptions {
  javaHome?: string;
  options?: string[];
  flags?: string[];
  env?: Record<string, string>;
}

/** Source text that defines `settings`, `jvm`, and the fixtures `Caller` and `Heap`. */
export function preamble(
  { javaHome = defaultJavaHome(), options = [] }: JavaScriptOptions = {},
): string {
  const settings = { javaHome, options, classPath: [fixtureClasses()] };
  return `
    import { JavaError, startJvm } from "@holdfast/ffi/java";
    const settings = ${JSON.stringify(settings)};
    const jvm = startJvm(settings);
    const Caller = jvm.findClass("fixtures.Caller");
    const Heap = jvm.findClass("fixtures.Heap");
  `;
}

/** Runs `body` after the {@linkcode preamble} in a child process. */
export function runJava(
  body: string,
  options: JavaScriptOptions = {},
): Promise<Outcome> {
  const { flags, env } = options;
  return runScript(preamble(options) + body, { flags, env });
}

/** Asserts that a child printed these lines and nothing else, and succeeded. */
export function assertPrinted(outcome: Outcome, ...lines: string[]): void {
  const stdout = lines.map((line) => `${line}\n`).join("");
  assertEquals(outcome, { code: 0, signal: null, stdout, stderr: "" });
}
