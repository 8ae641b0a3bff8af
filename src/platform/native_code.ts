// Runs machine code that arrives as bytes, in this system's way.
import { host } from "../abi/platform.ts";
import { darwinCode } from "./darwin/native_code.ts";
import { linuxCode } from "./linux/native_code.ts";
import type { NativeCode } from "./native_code_api.ts";
import { windowsCode } from "./windows/native_code.ts";

/** This system's. Nothing is bound before a method is called. */
export const nativeCode: NativeCode = {
  linux: linuxCode,
  darwin: darwinCode,
  windows: windowsCode,
}[host.os];
