import { host } from "../abi/platform.ts";
import type { System } from "./api.ts";
import { darwin } from "./darwin/system.ts";
import { linux } from "./linux/system.ts";
import { windows } from "./windows/system.ts";

/** The system of this process. */
export const system: System = { linux, darwin, windows }[host.os];

/** Its key in a table of the user's. Other Unix systems have their own. */
export const systemName: string = Deno.build.os;

/** A more exact key, which has the processor too. */
export const platformName: string = `${systemName}-${Deno.build.arch}`;
