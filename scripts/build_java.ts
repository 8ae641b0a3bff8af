// deno task build:java [--check]: compiles native/java into the jar that
// src/java/vm/support_classes.ts embeds, or fails if that module is stale.
import { createHash } from "node:crypto";
import { capture, fromRoot } from "./project.ts";

const SOURCES = fromRoot("native/java/holdfast");
const MODULE = fromRoot("src/java/vm/support_classes.ts");

const JAVAC_FLAGS = [
  "--release=11",
  "-encoding",
  "UTF-8",
  "-g:source,lines",
  "-Xlint:all,-options",
  "-Werror",
  // The default would start java.lang.invoke, which slows every start.
  "-XDstringConcat=inline",
];

const JAR_FLAGS = [
  "--create",
  "--no-compress",
  "--no-manifest",
  "--date=2000-01-01T00:00:00Z",
];

function listFiles(directory: string): string[] {
  return Array.from(Deno.readDirSync(directory), ({ name }) => name).sort();
}

/** Changes with the sources and with how they are built. */
function digestSources(): string {
  const hash = createHash("sha256").update([JAVAC_FLAGS, JAR_FLAGS].join());
  for (const name of listFiles(SOURCES)) {
    const text = Deno.readTextFileSync(`${SOURCES}/${name}`);
    hash.update(`${name}\0${text.replaceAll("\r\n", "\n")}\0`);
  }
  return hash.digest("hex");
}

/** Whether a class file is an interface: only those have no constructor here. */
function isInterface(path: string): boolean {
  return !Deno.readTextFileSync(path).includes("<init>");
}

function buildJar(): Uint8Array {
  const cwd = Deno.makeTempDirSync();
  try {
    const sources = listFiles(SOURCES).map((name) => `${SOURCES}/${name}`);
    capture(["javac", ...JAVAC_FLAGS, "-d", cwd, ...sources]);
    const classes = listFiles(`${cwd}/holdfast`).map((n) => `holdfast/${n}`);
    // Classes are defined in the jar's order, and need their interfaces first.
    const first = classes.filter((name) => isInterface(`${cwd}/${name}`));
    const ordered = new Set([...first, ...classes]);
    capture(["jar", ...JAR_FLAGS, "--file=out.jar", ...ordered], { cwd });
    return Deno.readFileSync(`${cwd}/out.jar`);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

function generate(digest: string, compiler: string): string {
  const lines = buildJar().toBase64().replace(/.{1,76}/g, "$&\n");
  return `// Generated from native/java by \`deno task build:java\`. Do not edit.
// Compiler: ${compiler}

/** The SHA-256 of the sources. */
export const SUPPORT_DIGEST =
  "${digest}";

/** The jar of the package \`holdfast\`, in base64. */
export const SUPPORT_JAR: string = \`
${lines}\`;
`;
}

/** Another major version of javac gives other bytes, so it can check only the digest. */
function isCurrent(digest: string, compiler: string): boolean {
  const module = Deno.readTextFileSync(MODULE).replaceAll("\r\n", "\n");
  if (module.includes(`// Compiler: ${compiler}\n`)) {
    return module === generate(digest, compiler);
  }
  console.error(`${compiler} did not build it: checking only the digest.`);
  return module.includes(`"${digest}"`);
}

const digest = digestSources();
const compiler = /javac \d+/.exec(capture(["javac", "-version"]))![0];
if (!Deno.args.includes("--check")) {
  Deno.writeTextFileSync(MODULE, generate(digest, compiler));
} else if (!isCurrent(digest, compiler)) {
  console.error(
    "src/java/vm/support_classes.ts is stale. Run `deno task build:java`.",
  );
  Deno.exit(1);
}
