// A stand-in for jvm.dll, laid out as in a JDK, takes startJvm up to its first call of Java.
import { assertEquals } from "@std/assert";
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
    for (int i = 0; i < args->count; i++) {
      WCHAR option[99] = {0};
      MultiByteToWideChar(CP_ACP, 0, args->options[i][0], -1, option, 98);
      if (runtime() == 42 && !wcscmp(option, L"-Dname=\\u00e9")) say("created");
    }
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
  const runtime = compileLibrary("int runtime(void) { return 42; }", {
    name: "runtime",
  });
  Deno.mkdirSync(`${home}/bin/server`, { recursive: true });
  // Wine puts its own in the place of the second, so the JVM imports only the first.
  for (const name of ["runtime", "msvcp140"]) {
    Deno.copyFileSync(runtime, `${home}/bin/${name}.dll`);
  }
  Deno.copyFileSync(
    compileLibrary(JVM, { name: "jvm", flags: [runtime, "-w"] }),
    `${home}/bin/server/jvm.dll`,
  );
  Deno.writeTextFileSync(`${home}/bin/java.exe`, "");
  return home;
}

describe("starting a JVM", () => {
  const home = makeJdk();

  async function linesOf(steps: string): Promise<string[]> {
    const { code, stdout, stderr } = await runScript(
      `import { dlopen } from "@holdfast/ffi";
      import { checkSettings } from "checkout/src/java/vm/settings.ts";
      import { Vm } from "checkout/src/java/vm/vm.ts";
      import { system } from "checkout/src/platform/system.ts";
      const home = ${JSON.stringify(home)};
      const start = (javaHome, name = "é") =>
        new Vm(checkSettings({ javaHome, options: ["-Dname=" + name] }));
      ${steps}`,
      { flags: ["-A"] },
    );
    assertEquals([code, stderr], [0, ""]);
    return stdout.trim().split(/\r?\n/);
  }

  it("loads the JDK's runtimes, spells options in the code page, and creates one JVM", async () => {
    const lines = await linesOf(`
      try { start(home, "🙂"); } catch (error) { console.log(error.message.includes("code page")); }
      start(home);
      start(home);
      console.log(system.hold("msvcp140.dll") !== undefined);`);
    assertEquals(lines, ["true", "created", "true"]);
  });

  it("goes past a launcher on the PATH, and outlives the Worker that began it", async () => {
    const shim = tempDirectory();
    Deno.writeTextFileSync(`${shim}/java.exe`, "");
    const lines = await linesOf(`
      if (self.name) {
        start();
        postMessage(0);
        close();
      } else {
        Deno.env.delete("JAVA_HOME");
        Deno.env.set("PATH", ${JSON.stringify(shim)} + ";" + home + "/bin");
        const worker = new Worker(import.meta.url, { type: "module", name: "first" });
        await new Promise((resolve) => worker.onmessage = resolve);
        const { symbols } = dlopen("jvm.dll", { detached: "int detached(void)" });
        while (!symbols.detached()) await new Promise((resolve) => setTimeout(resolve, 5));
        start(home);
      }`);
    assertEquals(lines, ["created"]);
  });
});
