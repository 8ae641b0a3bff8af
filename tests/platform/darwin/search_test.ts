// macOS's rules, on a mock tree of folders. Its libraries are this system's own.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { darwin, darwinAt } from "../../../src/platform/darwin/system.ts";
import { darwinToolsAt } from "../../../src/platform/darwin/tools.ts";
import { compileLibrary, runScript, tempDirectory } from "../../support/mod.ts";

const LIBRARY = compileLibrary("int run(void) { return 1; }");

function treeOf(...files: string[]): string {
  const root = `${tempDirectory()}/odd [root]`;
  for (const file of files) {
    Deno.mkdirSync(root + file.replace(/[^/]*$/, ""), { recursive: true });
    if (!file.endsWith("/")) Deno.copyFileSync(LIBRARY, root + file);
  }
  return root;
}

/** The files of the tree that a bare name finds, best first. */
function found(
  name: string,
  files: string[],
  folders: string[] = [],
): string[] {
  const root = treeOf(...files), system = darwinAt(root);
  const query = { name, bare: true, files: system.fileNames(name) };
  const tried = new Set([
    ...system.inFolders(query, folders.map((folder) => root + folder)),
    ...system.inSystem(query),
  ]);
  return [...tried].map((path) => path.slice(root.length)).filter((path) =>
    files.includes(path)
  );
}

describe("finding a library on macOS", () => {
  it("goes from the user's folders to the system, Homebrew, versions and kegs", () => {
    const files = [
      "/mine/libz.10.dylib",
      "/mine/libz.9.dylib",
      "/mine/libz.9.1.dylib",
      "/usr/lib/libz.dylib",
      "/opt/homebrew/lib/libz.dylib",
      "/opt/local/lib/libz.dylib",
      "/usr/local/lib/libz.1.dylib",
      "/opt/homebrew/opt/zlib/lib/libz.dylib",
      "/opt/homebrew/opt/zlib@3/lib/libz.dylib",
      "/opt/homebrew/opt/zlib@1.1/lib/libz.dylib",
    ];
    assertEquals(
      found("z", [...files, "/usr/lib/libz.1x.dylib"], ["/mine"]),
      files,
    );
  });

  it("tries a file that exists before one that /usr/lib might answer for", () => {
    const root = treeOf("/second/libz.dylib");
    const query = { name: "z", bare: true, files: ["libz.dylib"] };
    const [first] = darwin.inFolders(query, [
      `${root}/first`,
      `${root}/second`,
    ]);
    assertEquals(first, `${root}/second/libz.dylib`);
  });

  it("finds a framework by its name or its folder", () => {
    const files = ["/mine", "/System/Library/Frameworks", "/Library/Frameworks"]
      .map((folder) => `${folder}/CoreFoundation.framework/CoreFoundation`);
    for (const name of ["CoreFoundation", "CoreFoundation.framework"]) {
      assertEquals(found(name, files, ["/mine"]), files);
    }
    const root = treeOf(files[0]);
    const { loaderName, handle } = darwin.load(
      `${root}/mine/CoreFoundation.framework`,
    );
    handle.close();
    assertEquals(loaderName, root + files[0]);
  });

  it("gives dyld no name that could lead to Apple's stubs", () => {
    const root = treeOf("/lib/libssl.3.dylib");
    for (
      const path of [
        "/usr/lib/libcrypto.dylib",
        "/usr/lib/libssl.dylib",
        `${root}/lib/libssl.dylib`,
      ]
    ) {
      assertThrows(() => darwin.load(path), Error, "Apple's stub");
    }
    Deno.symlinkSync("libssl.3.dylib", `${root}/lib/libssl.dylib`);
    const { loaderName, handle } = darwin.load(`${root}/lib/libssl.dylib`);
    handle.close();
    assertEquals(loaderName, `${root}/lib/libssl.3.dylib`);
  });

  it("reads the missing dependency from dyld's message", () => {
    const reasons = [
      "dlopen(/a/liba.dylib, 0x0005): Library not loaded: @rpath/libb.dylib\n  Referenced from: /a/liba.dylib",
      "dlopen(/a/liba.dylib, 0x0005): Library not loaded: '@rpath/libb.dylib'\n",
      "dlopen(/a/liba.dylib, 0x0005): tried: '/a/liba.dylib' (no such file)",
    ];
    assertEquals(
      reasons.map((reason) =>
        darwin.missingDependency("/a/liba.dylib", reason)
      ),
      ["@rpath/libb.dylib", "@rpath/libb.dylib", undefined],
    );
  });
});

describe("finding tools on macOS", () => {
  const XCODE = "/Applications/Xcode.app/Contents/Developer";
  const SDK = "/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk";
  const TOOLCHAIN = "/Toolchains/XcodeDefault.xctoolchain/usr/lib";

  it("finds the SDK and libclang with Xcode alone, or its command line tools alone", () => {
    for (
      const [developer, sdk, lib] of [
        [XCODE, SDK, TOOLCHAIN],
        ["/Library/Developer/CommandLineTools", "/SDKs/MacOSX.sdk", "/usr/lib"],
      ]
    ) {
      const root = treeOf(`${developer}${sdk}/`, `${developer}${lib}/`);
      const tools = darwinToolsAt(root);
      assertEquals(tools.clangArguments!(), [
        "-isysroot",
        root + developer + sdk,
      ]);
      assertEquals(tools.libclangFolders(), [root + developer + lib]);
    }
  });

  it("prefers the Xcode that DEVELOPER_DIR names", async () => {
    const root = treeOf(
      `${XCODE}${SDK}/`,
      `/Beta.app/Contents/Developer${SDK}/`,
    );
    const { stdout } = await runScript(
      `import { darwinToolsAt } from "checkout/src/platform/darwin/tools.ts";
      console.log(darwinToolsAt(Deno.args[0]).clangArguments()[1]);`,
      { args: [root], env: { DEVELOPER_DIR: "/Beta.app", SDKROOT: "" } },
    );
    assertEquals(stdout, `${root}/Beta.app/Contents/Developer${SDK}\n`);
  });

  it("finds installed JVMs, the latest first, and Homebrew's", () => {
    const jvms = [
      "/Library/Java/JavaVirtualMachines/jdk-21.jdk",
      "/Library/Java/JavaVirtualMachines/jdk-9.jdk",
      "/opt/homebrew/opt/openjdk@17/libexec/openjdk.jdk",
    ].map((bundle) => `${bundle}/Contents/Home/lib/server/libjvm.dylib`);
    const root = treeOf(...jvms), tools = darwinToolsAt(root);
    assertEquals(
      tools.installedJavaHomes!().flatMap(tools.jvmsIn)
        .map((path) => path.slice(root.length)).filter((path) =>
          jvms.includes(path)
        ),
      jvms,
    );
  });
});
