// Not part of the default suite, because `deno compile` downloads its runtime
// from deno.land. Run it with `deno task test tests/package/executable.ts`.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { tempDirectory } from "../support/mod.ts";
import {
  deno,
  javaHome,
  newProjectWithSources,
  PROGRAM_OUTPUT,
  succeed,
} from "./user_project.ts";

describe("an executable from deno compile", () => {
  it("calls C and Java with its sources gone", async () => {
    const [project, elsewhere] = [
      await newProjectWithSources(),
      tempDirectory(),
    ];
    await deno([
      "compile",
      "--allow-ffi",
      "--output",
      `${elsewhere}/main`,
      "main.ts",
    ], project);
    Deno.removeSync(project, { recursive: true });
    assertEquals(
      await succeed([`${elsewhere}/main`, await javaHome()], elsewhere),
      PROGRAM_OUTPUT,
    );
  });
});
