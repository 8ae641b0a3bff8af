// The rule for unloading on macOS, on real dylibs that are laid out as dyld would.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { capture } from "../../../scripts/project.ts";
import { bufferAddress } from "../../../src/memory/buffer.ts";
import { judgeImages, readImage } from "../../../src/platform/darwin/images.ts";
import { tempDirectory } from "../../support/mod.ts";
import { readDylib } from "./dylib.ts";

const mapped: Uint8Array[] = [];

function dylib(name: string, calls: string, ...needed: { path: string }[]) {
  const folder = tempDirectory(), path = `${folder}/out.dylib`;
  // The zeroed array makes addresses differ from offsets in the file.
  Deno.writeTextFileSync(
    `${folder}/in.c`,
    `char gap[1 << 16]; void ${calls}(void); void run(void) { ${calls}(); }`,
  );
  capture([
    "clang",
    "--target=arm64-apple-macos11",
    "-fuse-ld=lld",
    "-shared",
    "-nostdlib",
    "-w",
    `-Wl,-undefined,dynamic_lookup,-install_name,${name}`,
    "-o",
    path,
    `${folder}/in.c`,
    ...needed.map(({ path }) => path),
  ]);
  const file = Deno.readFileSync(path), memory = new Uint8Array(1 << 20);
  for (const { address, offset, fileSize } of readDylib(file).segments) {
    memory.set(file.subarray(offset, offset + fileSize), address);
  }
  mapped.push(memory);
  return { path, ...readImage(bufferAddress(memory)) };
}

describe("a Mach-O image", () => {
  const harmless = { older: false, startsThreads: false, leavesCode: false };
  const libSystem = dylib("/usr/lib/libSystem.B.dylib", "other");

  it("is judged by what it imports", () => {
    const judged = (calls: string, needed = libSystem) =>
      judgeImages([dylib("a", calls, needed)], 0);
    assertEquals(judged("getpid"), [harmless]);
    assertEquals(judged("pthread_create"), [{
      ...harmless,
      startsThreads: true,
    }]);
    for (const calls of ["pthread_key_create", "dispatch_async_f", "dlsym"]) {
      assertEquals(judged(calls), [{ ...harmless, leavesCode: true }], calls);
    }
    const framework = dylib(
      "/System/Library/Frameworks/A.framework/A",
      "other",
    );
    assertEquals(judged("getpid", framework)![0].leavesCode, true);
  });

  it("answers for its dependencies, and is not judged without them", () => {
    const pool = dylib("@rpath/libpool.dylib", "pthread_create");
    const user = dylib("user", "getpid", pool);
    assertEquals(judgeImages([pool, user], 1), [
      harmless,
      { older: true, startsThreads: true, leavesCode: false },
    ]);
    assertEquals(judgeImages([user], 0), undefined);
  });
});
