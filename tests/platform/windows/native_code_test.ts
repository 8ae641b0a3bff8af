import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { host } from "../../../src/abi/platform.ts";
import { unpackImage } from "../../../src/platform/image.ts";
import { IMAGES } from "../../../src/platform/thunks/images.ts";
import { runScript, tempDirectory } from "../../support/mod.ts";
import { IN_WORKERS } from "../thunks/workout.ts";

const { name, image } = IMAGES["windows-x86_64"]!.thunks;

/** Loads the thunks and a sentinel, and none of the rest, which is slow to start under Wine. */
const WORKOUT = `
  import { loadCallbackThunks, thunksUnavailable } from "checkout/src/platform/thunks/load.ts";
  import { postSentinel } from "checkout/src/platform/thunks/sentinel.ts";
  const workout = () => loadCallbackThunks() ? (postSentinel(), "loaded") : "";`;

/** Runs the workout with `home` for %LOCALAPPDATA%, and gives what it prints. */
async function runIn(home: string, workers = 0): Promise<string> {
  const { code, stdout, stderr } = await runScript(
    `${WORKOUT}${IN_WORKERS}
    const results = await inWorkers(${workers});
    console.log([...new Set([...results, workout() + thunksUnavailable()])].join());`,
    {
      flags: ["--allow-ffi", "--allow-read"],
      env: { LOCALAPPDATA: home.replaceAll("/", "\\") },
    },
  );
  assertEquals([code, stderr], [0, ""]);
  return stdout.trimEnd();
}

function filesIn(home: string): string[] {
  return Array.from(Deno.readDirSync(`${home}/holdfast`), (file) => file.name);
}

function onWindows() {
  it("are shared by processes and Workers that start at once, and do not pile up", async () => {
    const home = `${tempDirectory()}/Zoë 山`;
    Deno.mkdirSync(home);
    const outputs = await Promise.all([2, 2, 0].map((n) => runIn(home, n)));
    assertEquals(outputs, Array(3).fill("loaded"));
    await runIn(home);
    const files = filesIn(home);
    // The thunks, the relay, and the last process's sentinel.
    assert(files.includes(name) && files.length === 3, `${files}`);
  });

  it("are written anew if they differ, and replace older versions", async () => {
    const home = tempDirectory(), path = `${home}/holdfast/${name}`;
    Deno.mkdirSync(`${home}/holdfast`);
    Deno.writeFileSync(path, unpackImage(image).fill(0xcc, 1024, 1536));
    const older = "libholdfast-0000000000000000.dll";
    Deno.writeTextFileSync(`${home}/holdfast/${older}`, "");
    assertEquals(await runIn(home), "loaded");
    assertEquals(Deno.readFileSync(path), unpackImage(image));
    assert(!filesIn(home).includes(older));
  });

  it("are done without where they cannot be written", async () => {
    const home = tempDirectory();
    Deno.writeTextFileSync(`${home}/holdfast`, "not a directory");
    assertMatch(
      await runIn(home),
      new RegExp(
        `^the thunks did not load: .* cannot be written$`,
      ),
    );
  });

  it("have a place without %LOCALAPPDATA%", async () => {
    assertEquals(await runIn(""), "loaded");
  });
}

if (host.os === "windows") describe("the thunks' files on Windows", onWindows);
