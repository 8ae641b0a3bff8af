import { host } from "../abi/platform.ts";
import { readSystemFile } from "./system_file.ts";

/** Whether the system says that no code is at `address`. This is slow. */
export function isKnownNotToBeCode(address: bigint): boolean {
  const mappings = host.os === "linux" ? readSystemFile("/proc/self/maps") : "";
  if (mappings === "") return false;
  for (const [, start, end] of mappings.matchAll(/^(\w+)-(\w+) ..x/gm)) {
    if (address >= BigInt(`0x${start}`) && address < BigInt(`0x${end}`)) {
      return false;
    }
  }
  return true;
}
