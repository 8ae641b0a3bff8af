import { host } from "../abi/platform.ts";
import type { Tools } from "./api.ts";
import { darwin } from "./darwin/tools.ts";
import { linux } from "./linux/tools.ts";
import { windows } from "./windows/tools.ts";

/** What Java and bindgen need from the system of this process. */
export const tools: Tools = { linux, darwin, windows }[host.os];
