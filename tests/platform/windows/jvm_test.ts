// A stand-in for jvm.dll, laid out as in a JDK, takes startJvm up to its first call of Java.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compileLibrary, runScript, tempDirectory } from "../../support/mod.ts";

const JVM = `
  #include <stdio.h>
  #include <stdlib.h>
  #include <string.h>
  #include <windows.h>
  int runtime(void);
  static int created;
  static void *functions[240], *env = functions, *invocation[8], *vm = invocation;
  static void say(const char *text) { puts(text); fflush(stdout); }
  static void *something(void) { return &env; }
  static void *nothing(void) { return 0; }
  static int attach(void *vm, void **out) { *out = &env; return 0; }
  static int left;
  static int detach(void *given) { left = given == &vm; return 0; }
  int detached(void) { return left; }
  int JNI_GetCreatedJavaVMs(void **out, int room, int *count) { *out = &vm; *count = created; return 0; }
  int JNI_CreateJavaVM(void **out, void **envOut, struct { int version, count; char *(*options)[2]; } *args) {
    WCHAR option[99];
    MultiByteToWideChar(CP_ACP, 0, args->options[2][0], -1, option, 99);
    if (runtime() == 42 && !wcscmp(option, L"-Dname=\\u00e9")) say("created");
    for (int i = 0; i < 240; i++) functions[i] = something;
    /* PushLocalFrame, CallStaticObjectMethodA and ExceptionCheck */
    functions[19] = functions[116] = functions[228] = nothing;
    invocation[4] = attach;
    invocation[5] = detach;
    *out = &vm;
    return !++created;
  }`;

function makeJdk(): string {
  const home = `${tempDirectory()}/jdk é`;
  const runtime = compileLibrary("int runtime(void) { return 42; }", { name: "msvcp140" });
  Deno.mkdirSync(`${home}/bin/server`, { recursive: true });
  Deno.copyFileSync(runtime, `${home}/bin/msvcp140.dll`);
  Deno.copyFileSync(
    compileLibrary(JVM, { name: "jvm", flags: [runtime, "-w"] }),
    `${home}/bin/server/jvm.dll`,
  );
  Deno.writeTextFileSync(`${home}/bin/java.exe`, "");
  return home;
}

describe("starting a JVM", () => {
  const home = makeJdk();
  const start = (options: object, before = "", after = "") =>
    runScript(
      `import { checkSettings } from "checkout/src/java/vm/settings.ts";
      import { Vm } from "checkout/src/java/vm/vm.ts";
      const start = () => new Vm(checkSettings({ options: ["-Dname=é"], ...${JSON.stringify(options)} }));
      ${before}
      start();
      ${after}`,
      { flags: ["-A"] },
    );

  it("loads the JDK's C runtime, keeps the JVM, and creates it once", async () => {
    const { code, stdout, stderr } = await start({ javaHome: home }, "", "start();");
    assertEquals([code, stderr, stdout.match(/created/g)], [0, "", ["created"]]);
  });

  it("goes past a launcher on the PATH that has no JVM", async () => {
    const shim = tempDirectory();
    Deno.writeTextFileSync(`${shim}/java.exe`, "");
    const { stdout, stderr } = await start(
      {},
      `Deno.env.delete("JAVA_HOME"); Deno.env.set("PATH", ${JSON.stringify(`${shim};${home}/bin`)});`,
    );
    assertEquals([stderr, stdout.split(/\s/)[0]], ["", "created"]);
  });

  it("keeps the JVM of a Worker that has ended, and detaches its thread", async () => {
    const { stdout, stderr } = await start(
      { javaHome: home },
      `if (!self.name) {
        const worker = new Worker(import.meta.url, { type: "module", name: "first" });
        await new Promise((resolve) => worker.onmessage = resolve);
        const { dlopen } = await import("@holdfast/ffi");
        const { symbols } = dlopen(${JSON.stringify(`${home}/bin/server/jvm.dll`)}, { detached: "int detached(void)" });
        while (!symbols.detached()) await new Promise((resolve) => setTimeout(resolve, 5));
      }`,
      "if (self.name) { postMessage(0); close(); }",
    );
    assertEquals([stderr, stdout.match(/created/g)], ["", ["created"]]);
  });

  it("refuses an option that the code page cannot spell", async () => {
    const { stderr } = await start({ javaHome: home, options: ["-Dname=🙂"] });
    assertStringIncludes(stderr, "code page, which cannot spell");
  });
});
