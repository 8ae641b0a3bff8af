/**
 * The platform that a header is being read for. Like libclang itself, it is one
 * for the whole process.
 *
 * @module
 */

import { c } from "../../../mod.ts";
import { host, type Platform } from "../../abi/platform.ts";
import { floatShape } from "../../abi/shape.ts";
import type { PrimitiveName } from "../model.ts";

let current = host;

/** This process's platform, except during {@linkcode readingFor}. */
export function target(): Platform {
  return current;
}

/** Runs `read` with `platform` as the target. */
export function readingFor<T>(platform: Platform, read: () => T): T {
  current = platform;
  try {
    return read();
  } finally {
    current = host;
  }
}

/** The size of one of `c`'s own descriptors on a platform. */
export function sizeOn(platform: Platform, name: PrimitiveName): number {
  switch (name) {
    case "long":
    case "ulong":
      return platform.longSize;
    case "wchar_t":
      return platform.wcharSize;
    case "longdouble":
      return floatShape(platform.longDouble).size;
    default:
      return c[name].size;
  }
}

/** Whether one of `c`'s integers is signed on a platform. */
export function isSignedOn(platform: Platform, name: PrimitiveName): boolean {
  if (name === "char") return platform.charSigned;
  if (name === "wchar_t") return platform.wcharSigned;
  return !/^(u|size_t|bool)/.test(name);
}
