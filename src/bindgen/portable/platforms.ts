/**
 * How clang is made to read a header as another platform's compiler would.
 *
 * @module
 */

import { host, type Platform, platformOf } from "../../abi/platform.ts";
import { BindgenError } from "../error.ts";
import { Source } from "../read/source.ts";

/** Where Debian has MinGW's headers, which serve both architectures. */
const MINGW = "/usr/x86_64-w64-mingw32/include";

/** The supported platforms but this one. */
export const OTHER_PLATFORMS: readonly Platform[] =
  (["linux", "windows", "darwin"] as const)
    .flatMap((os) => [platformOf(os, "x86_64"), platformOf(os, "aarch64")])
    .filter((platform) => nameOf(platform) !== nameOf(host));

/** A platform as a module's `target` spells it. */
export function nameOf({ os, arch }: Platform): string {
  return `${os}-${arch}`;
}

/** The argument for clang's own headers, which Debian's finds only for Linux. */
export function ownHeaders(): string[] {
  try {
    const [path] = new Source(["stdbool.h"], []).paths();
    return [`-isystem${path.replace(/[^/\\]*$/, "")}`];
  } catch (error) {
    if (error instanceof BindgenError) return [];
    throw error;
  }
}

/** Clang's arguments for another platform. */
export function argumentsFor({ os, arch }: Platform): string[] {
  const own = {
    linux: [
      `--target=${arch}-linux-gnu`,
      `-idirafter/usr/${arch}-linux-gnu/include`,
    ],
    windows: [
      `--target=${arch}-w64-mingw32`,
      `-idirafter${MINGW}`,
      // Holdfast has Microsoft's `long double`.
      ...arch === "x86_64" ? ["-mlong-double-64"] : [],
    ],
    darwin: [
      `--target=${arch}-apple-macos11`,
      // Without Apple's headers, clang's own still give <stdint.h> and its kin.
      ...host.os === "darwin" ? [] : ["-nostdlibinc", "-ffreestanding"],
    ],
  };
  // The library's own headers are the ones that are installed here.
  return [...own[os], "-idirafter/usr/local/include", "-idirafter/usr/include"];
}

/** What to do about system headers that are missing for a platform. */
export function remedyFor({ os, arch }: Platform): string {
  if (os === "darwin") return "macOS's headers come only with macOS";
  const debian = os === "windows"
    ? "mingw-w64-x86-64-dev"
    : `libc6-dev-${arch === "x86_64" ? "amd64" : "arm64"}-cross`;
  return `Debian has the system's headers in ${debian}`;
}
