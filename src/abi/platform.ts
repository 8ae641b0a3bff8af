/** The facts about C types that differ between platforms. */

import type { FloatFormat } from "./shape.ts";

/** One of the six 64-bit platforms. All are little-endian, with 8-byte pointers. */
export interface Platform {
  readonly os: "linux" | "darwin" | "windows";
  readonly arch: "x86_64" | "aarch64";
  readonly charSigned: boolean;
  readonly longSize: 4 | 8;
  readonly wcharSize: 2 | 4;
  readonly wcharSigned: boolean;
  readonly longDouble: FloatFormat;
  /** The system maps nothing of a program below this. Windows puts stacks and heaps low. */
  readonly lowestAddress: number;
  /** An enum is `int` whatever its members, as under MSVC. */
  readonly enumsAreInt: boolean;
  /** What the assembler has before a C name. */
  readonly labelPrefix: "" | "_";
  /** The system has an error code of its own, apart from the C runtime's errno. */
  readonly hasLastError: boolean;
  /** `int_fast16_t` and `int_fast32_t` have 64 bits, as in glibc. */
  readonly fastIntegersAreWide: boolean;
}

/** The C data model of a platform. */
export function platformOf(
  os: Platform["os"],
  arch: Platform["arch"],
): Platform {
  const windows = os === "windows";
  const armLinux = os === "linux" && arch === "aarch64";
  const x87 = !windows && arch === "x86_64";
  return {
    os,
    arch,
    charSigned: !armLinux,
    longSize: windows ? 4 : 8,
    wcharSize: windows ? 2 : 4,
    wcharSigned: !windows && !armLinux,
    lowestAddress: windows ? 1 << 16 : 1 << 22,
    longDouble: x87 ? "x87" : armLinux ? "binary128" : "binary64",
    enumsAreInt: windows,
    hasLastError: windows,
    fastIntegersAreWide: os === "linux",
    labelPrefix: os === "darwin" ? "_" : "",
  };
}

/** Whether a platform has Microsoft's x86-64 calling convention. */
export function isWin64({ os, arch }: Platform): boolean {
  return os === "windows" && arch === "x86_64";
}

/** Whether calls follow Apple's convention for AArch64. */
export function isAppleSilicon({ os, arch }: Platform): boolean {
  return os === "darwin" && arch === "aarch64";
}

/** Whether calls can do without Deno's own path. On AArch64 Windows they cannot. */
export function hasFastPath(platform: Platform): boolean {
  return platform.os !== "windows" || isWin64(platform);
}

const { os, arch } = Deno.build;

/** The platform of this process. Other Unix systems get Linux's System V rules. */
export const host: Platform = platformOf(
  os === "darwin" || os === "windows" ? os : "linux",
  arch,
);

/** The name of the platform of this process, such as `linux-x86_64`. */
export const hostName: string = `${os}-${arch}`;

/** The name that the loader takes for an assembler's label. */
export function symbolOfLabel(
  label: string,
  platform: Platform = host,
): string {
  const prefix = platform.labelPrefix;
  return label.startsWith(prefix) ? label.slice(prefix.length) : label;
}
