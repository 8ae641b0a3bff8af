import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { denoCommand, fixture, tempDirectory } from "../support/mod.ts";

describe("a callback's error", () => {
  it("is printed if the call is overdue, and only then", async () => {
    const script = `${tempDirectory()}/loop.js`;
    Deno.writeTextFileSync(
      script,
      `import { dlopen } from ${
        JSON.stringify(import.meta.resolve("../../mod.ts"))
      };
       const lib = dlopen(${JSON.stringify(fixture("exits"))}, {
         proceed: "int proceed(int (*)(int), int)",
         loop: "void call_then_read(int (*)(int))",
       }).symbols;
       const throwing = (message) => () => { throw new Error(message); };
       for (let i = 0; i < 100; i++) try { lib.proceed(throwing("prompt"), 1); } catch {}
       try { lib.loop(throwing("a typo")); } catch (error) { console.log(error.message); }`,
    );
    const [command, ...args] = denoCommand();
    const child = new Deno.Command(command, {
      args: [...args, "run", "--no-config", "--no-lock", "--allow-ffi", script],
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    // C returns once the error has been read, or at the latest when this fires.
    const input = child.stdin.getWriter();
    let ended: Promise<void> | undefined;
    const timer = setTimeout(() => ended ??= input.close(), 120_000);
    let printed = "", wasWaiting = false;
    for await (
      const text of child.stderr.pipeThrough(new TextDecoderStream())
    ) {
      printed += text;
      if (ended !== undefined || !printed.includes("a typo")) continue;
      wasWaiting = true;
      ended = input.close();
    }
    clearTimeout(timer);
    await (ended ?? input.close());
    const thrown = await new Response(child.stdout).text();
    assert(wasWaiting, printed);
    assertStringIncludes(printed, "has not returned");
    assertStringIncludes(printed, "loop.js");
    assertEquals(printed.match(/Error: .*/g), ["Error: a typo"]);
    assertEquals([(await child.status).code, thrown], [0, "a typo\n"]);
  });
});
