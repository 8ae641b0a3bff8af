// The system packages that tests and builds need, and their installation.
import { capture, run } from "./project.ts";

/** What the suite needs on the machine's own architecture. */
export const TEST_PACKAGES: readonly string[] = [
  "clang",
  "default-jdk-headless",
  "g++",
  "gcc",
  "gcc-aarch64-linux-gnu",
  "gcc-mingw-w64-x86-64-win32",
  "groff-base",
  "libc6-dev",
  "libc6-dev-arm64-cross",
  "libclang-dev",
  "libcurl4-openssl-dev",
  "libh2-java",
  "libjemalloc2",
  "libjpeg-dev",
  "liblua5.4-dev",
  "libglib2.0-0",
  "libpdfbox2-java",
  "libpng-dev",
  "libsqlite3-dev",
  "libxml2-dev",
  "libuv1",
  "lld",
  "llvm",
  "manpages-dev",
  "musl-tools",
  "pkg-config",
  "zlib1g-dev",
];

/** What it needs besides to run on AArch64 under emulation. */
export const ARM64_PACKAGES: readonly string[] = [
  "qemu-user",
  "libc6:arm64",
  "libgcc-s1:arm64",
  "libgomp1:arm64",
  "libsqlite3-0:arm64",
  "libstdc++-12-dev-arm64-cross",
  "libstdc++6:arm64",
  "zlib1g:arm64",
];

/** What it needs to build for Windows and to run there under Wine. */
export const WINDOWS_PACKAGES: readonly string[] = [
  "clang",
  "g++-mingw-w64-x86-64-win32",
  "gcc-mingw-w64-x86-64-win32",
  "lld",
  "wine64",
];

/** The packages that are not installed; undefined on a system without dpkg. */
function findMissing(packages: readonly string[]): string[] | undefined {
  let listing: string;
  try {
    listing = capture([
      "dpkg-query",
      "--show",
      "--showformat=${db:Status-Status} ${Package}:${Architecture}\n",
    ]);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw error;
  }
  const lines = new Set(listing.split("\n"));
  const native = capture(["dpkg", "--print-architecture"]).trim();
  return packages.filter((name) =>
    ![name, `${name}:${native}`, `${name}:all`].some((full) =>
      lines.has(`installed ${full}`)
    )
  );
}

/** The prefix that runs a command as root without asking, if there is one. */
function rootPrefix(): string[] | undefined {
  if (Deno.uid() === 0) return [];
  try {
    capture(["sudo", "--non-interactive", "true"]);
    return ["sudo", "--non-interactive"];
  } catch {
    return undefined;
  }
}

/** Installs the missing packages where it may; else prints the command and exits. */
export async function ensurePackages(
  packages: readonly string[],
): Promise<void> {
  const missing = findMissing(packages);
  if (missing === undefined) {
    console.error(
      `This system has no dpkg. It needs its equivalents of: ${
        packages.join(" ")
      }`,
    );
    return;
  }
  if (missing.length === 0) return;

  const commands = [
    ...missing.some((name) => name.endsWith(":arm64"))
      ? [["dpkg", "--add-architecture", "arm64"]]
      : [],
    ["apt-get", "update"],
    [
      "apt-get",
      "-o",
      "DPkg::Lock::Timeout=300",
      "install",
      "-y",
      "--no-install-recommends",
      ...missing,
    ],
  ];
  const prefix = rootPrefix();
  if (prefix !== undefined) {
    console.error(`Installing ${missing.join(" ")}`);
    for (const command of commands) {
      await run([
        ...prefix,
        "env",
        "DEBIAN_FRONTEND=noninteractive",
        ...command,
      ], { stdin: "null" });
    }
    if (findMissing(packages)?.length === 0) return;
  }
  const script = commands.map((command) => `sudo ${command.join(" ")}`).join(
    " && ",
  );
  console.error(
    `Some packages are missing. Install them with:\n\n  ${script}\n`,
  );
  Deno.exit(1);
}
