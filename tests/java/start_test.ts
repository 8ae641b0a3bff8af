import {
  assertEquals,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { startJvm } from "@holdfast/ffi/java";
import { capture } from "../../scripts/project.ts";
import { runScript, tempDirectory } from "../support/mod.ts";
import {
  assertPrinted,
  defaultJavaHome,
  fixtureClasses,
  runJava,
  type Untyped,
} from "./support.ts";

const home = defaultJavaHome();

/** Prints the JVM's home, or why there is none. */
function start(options: unknown, env: Record<string, string>, flags: string[]) {
  return runScript(
    `import { startJvm } from "@holdfast/ffi/java";
    try {
      const jvm = startJvm(${JSON.stringify(options)});
      console.log(jvm.findClass("java.lang.System").getProperty("java.home"));
    } catch (error) {
      console.log(error.message);
    }`,
    { env, flags: ["--allow-ffi", ...flags] },
  );
}

describe("finding a JVM", () => {
  const nowhere = { JAVA_HOME: "/no/home", PATH: "/no/bin" };

  it("takes javaHome first, with --allow-ffi alone", async () => {
    assertPrinted(await start({ javaHome: home }, nowhere, []), home);
  });

  it("takes JAVA_HOME next", async () => {
    const env = { ...nowhere, JAVA_HOME: home };
    assertPrinted(await start({}, env, ["--allow-env=JAVA_HOME"]), home);
  });

  it("follows a link on the PATH last", async () => {
    const bin = tempDirectory();
    Deno.symlinkSync(`${home}/bin/java`, `${bin}/java`);
    const env = { ...nowhere, PATH: `/no/bin:${bin}` };
    assertPrinted(await start({}, env, ["--allow-env", "--allow-read"]), home);
  });

  it("says what was tried", async () => {
    const { stdout } = await start({}, nowhere, [
      "--allow-env",
      "--allow-read",
    ]);
    assertStringIncludes(stdout, "Cannot find a JVM");
    assertStringIncludes(stdout, "/no/home/lib/server/libjvm.so");
    assertMatch(stdout, /java on the PATH: there is none in .*\/no\/bin/);
  });

  it("names a missing permission", async () => {
    assertStringIncludes((await start({}, {}, [])).stdout, "--allow-env");
  });

  it("does not fall back from a wrong javaHome", async () => {
    const env = { JAVA_HOME: home };
    const { stdout } = await start({ javaHome: "/no/jdk" }, env, ["-ER"]);
    assertStringIncludes(stdout, "/no/jdk/lib/server/libjvm.so");
  });
});

describe("startJvm", () => {
  it("loads nothing on import", async () => {
    const script = `import "@holdfast/ffi/java"; console.log("imported");`;
    assertPrinted(await runScript(script, { flags: [] }), "imported");
  });

  it("refuses malformed options", () => {
    const cases: [Untyped, string][] = [
      [{ classPath: "a.jar" }, "classPath must be an array"],
      [{ classpath: [] }, '"classpath"'],
      [{ options: [1] }, "must be a string"],
      [{ options: ["-Da=\0"] }, "without NUL"],
      [{ javaHome: new URL("data:,") }, "file: URL"],
      [null, "an object of options"],
    ];
    for (const [options, message] of cases) {
      assertThrows(() => startJvm(options), TypeError, message);
    }
  });

  it("reports an option that the JVM rejects", async () => {
    const outcome = await start(
      { javaHome: home, options: ["-Xwhat"] },
      {},
      [],
    );
    assertStringIncludes(
      outcome.stdout,
      'Cannot start the JVM with ["-Xwhat"]',
    );
    assertEquals(outcome.code, 0);
  });

  it("passes options, and takes URLs and wildcards in the class path", async () => {
    const jars = tempDirectory();
    capture([
      "jar",
      "cf",
      `${jars}/a b.jar`,
      "-C",
      fixtureClasses(),
      "fixtures",
    ]);
    for (const entry of [`"${jars}/*"`, `new URL("file://${jars}/a b.jar")`]) {
      const outcome = await runScript(
        `import { startJvm } from "@holdfast/ffi/java";
        const jvm = startJvm({
          javaHome: "${home}", classPath: [${entry}], options: ["-Dkey=a b"],
        });
        console.log(jvm.findClass("fixtures.Values").CONSTANT);
        console.log(jvm.findClass("java.lang.System").getProperty("key"));`,
        { flags: ["--allow-ffi", "--allow-read"] },
      );
      assertPrinted(outcome, "7", "a b");
    }
  });

  it("returns the one JVM again, unless the options conflict", async () => {
    const outcome = await runJava(
      `console.log(startJvm() === jvm, startJvm(settings) === jvm);
      for (const other of [
        { options: ["-Xmx65m"] }, { classPath: ["other.jar"] }, { javaHome: "/other" },
      ]) {
        try {
          startJvm(other);
        } catch ({ message }) {
          console.log(message.startsWith("Cannot start a second JVM"),
            message.includes(Object.values(other).flat()[0]));
        }
      }`,
      { options: ["-Xmx64m"] },
    );
    assertPrinted(outcome, ...Array(4).fill("true true"));
  });
});

describe("the class path", () => {
  it("has the working directory only if it is named", async () => {
    const find = (classPath: string[]) =>
      runScript(
        `import { startJvm } from "@holdfast/ffi/java";
        const jvm = startJvm(${JSON.stringify({ javaHome: home, classPath })});
        try {
          console.log(jvm.findClass("fixtures.Values").CONSTANT);
        } catch (error) {
          console.log(error.className);
        }`,
        { cwd: fixtureClasses() },
      );
    assertPrinted(await find([]), "java.lang.ClassNotFoundException");
    assertPrinted(await find(["."]), "7");
  });
});
