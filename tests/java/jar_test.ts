import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { writeSupportJar } from "@holdfast/ffi/java";
import { capture } from "../../scripts/project.ts";
import { supportClasses } from "../../src/java/vm/support_jar.ts";
import {
  denoCommand,
  fromRoot,
  runCommand,
  runScript,
  tempDirectory,
} from "../support/mod.ts";
import { assertPrinted, defaultJavaHome } from "./support.ts";

describe("the support jar", () => {
  it("is built from the current sources", async () => {
    const script = [...denoCommand(), "run", "-A", "scripts/build_java.ts"];
    const { code, stderr } = await runCommand([...script, "--check"]);
    assertEquals(code, 0, stderr);
  });

  it("is compiled for Java 11", () => {
    const versions = Array.from(supportClasses().values(), (bytes) => bytes[7]);
    assertEquals(new Set(versions), new Set([55]));
  });

  it("makes public only what can be kept for good", () => {
    const jar = `${tempDirectory()}/holdfast.jar`;
    writeSupportJar(jar);
    const listing = capture(
      ["javap", "-protected", "-cp", jar, ...supportClasses().keys()],
    );
    const declarations = listing.match(/^public [^]*?^}/gm)!.join("\n");
    assertEquals(declarations.replaceAll("java.lang.", "").split("\n"), [
      "public final class holdfast.Notification {",
      "  public holdfast.Notification(Object, Object, Object...);",
      "  public void send();",
      "}",
      "public final class holdfast.Request {",
      "  public holdfast.Request(Object, Object, Object...);",
      "  public Object value();",
      "}",
      "public final class holdfast.RequestNotHandledException extends RuntimeException {",
      "}",
    ]);
  });

  it("runs classes compiled against 0.1.0, even beside another copy of itself", async () => {
    const stale = tempDirectory();
    Deno.writeTextFileSync(
      `${stale}/Request.java`,
      "package holdfast; public class Request {}",
    );
    capture(["javac", "--release=11", "-d", stale, `${stale}/Request.java`]);
    const settings = {
      javaHome: defaultJavaHome(),
      classPath: [stale, fromRoot("tests/java/compat")],
    };
    const outcome = await runScript(
      `import { startJvm } from "@holdfast/ffi/java";
      const jvm = startJvm(${JSON.stringify(settings)});
      const old = new (jvm.findClass("Release010"))();
      const { setCallback } = jvm.callbackRegistry;
      setCallback("note", (from, ...rest) => console.log(jvm.same(from, old), rest));
      setCallback("ask", (_, ...rest) => rest.join("+") || 15);
      console.log(old.run());`,
    );
    assertPrinted(
      outcome,
      "true []",
      'true [ 1, "two" ]',
      "15 1+2+three holdfast.RequestNotHandledException",
    );
  });
});
