import type { Tools } from "../api.ts";
import { highestFirst } from "../folders.ts";
import { posixTools } from "../posix_tools.ts";
import { listPaths, literally, readVariable } from "../system_file.ts";
import { C_LIBRARY } from "../system_function.ts";
import { KEGS } from "./system.ts";

/** Java and clang on the macOS whose folders are under `root`. */
export function darwinToolsAt(root: string): Tools {
  const existing = (...patterns: string[]): string[] =>
    patterns.flatMap((pattern) =>
      highestFirst(listPaths(literally(root) + pattern))
    );
  const named = (variable: string, ...ends: string[]): string[] => {
    const path = literally(readVariable(variable));
    return path === "" ? [] : ends.map((end) => path + end);
  };
  /** Xcode or its command line tools, the chosen one first. */
  const developerFolders = (): string[] => [
    ...named("DEVELOPER_DIR", "", "/Contents/Developer"),
    "/var/db/xcode_select_link",
    "/Library/Developer/CommandLineTools",
    "/Applications/Xcode*.app/Contents/Developer",
  ];
  const inDeveloper = (...ends: string[]): string[] =>
    developerFolders().flatMap((folder) => ends.map((end) => folder + end));

  return {
    ...posixTools(C_LIBRARY, "__stdinp"),
    compilerRemedy: "run xcode-select --install",
    jvmNames: ["libjvm.dylib", "@rpath/libjvm.dylib"],
    jvmsIn: (home) =>
      ["", "/Contents/Home", "/libexec/openjdk.jdk/Contents/Home"].flatMap((
        inner,
      ) =>
        ["server", "client"].map((vm) =>
          `${home}${inner}/lib/${vm}/libjvm.dylib`
        )
      ),
    installedJavaHomes: () =>
      existing(
        ...named("HOME", "/Library/Java/JavaVirtualMachines/*"),
        "/Library/Java/JavaVirtualMachines/*",
        ...KEGS.flatMap((kegs) => [`${kegs}/openjdk`, `${kegs}/openjdk@*`]),
      ),
    libclangFolders: () =>
      existing(
        ...inDeveloper(
          "/Toolchains/XcodeDefault.xctoolchain/usr/lib",
          "/usr/lib",
        ),
        ...KEGS.flatMap((kegs) => [`${kegs}/llvm/lib`, `${kegs}/llvm@*/lib`]),
      ),
    clangArguments(): string[] {
      const [sdk] = existing(
        ...named("SDKROOT", ""),
        ...inDeveloper(
          "/SDKs/MacOSX.sdk",
          "/Platforms/MacOSX.platform/Developer/SDKs/MacOSX.sdk",
        ),
      );
      return sdk === undefined ? [] : ["-isysroot", sdk];
    },
  };
}

/** Java and clang on macOS. */
export const darwin: Tools = darwinToolsAt("");
