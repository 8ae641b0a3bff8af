import { host } from "../abi/platform.ts";
import { rareSystemFunction } from "./system.ts";

const fopen = rareSystemFunction("fopen", {
  parameters: ["buffer", "buffer"],
  result: "pointer",
});
const fread = rareSystemFunction("fread", {
  parameters: ["buffer", "usize", "usize", "pointer"],
  result: "usize",
});
const fclose = rareSystemFunction("fclose", {
  parameters: ["pointer"],
  result: "i32",
});

function readMappings(): string | undefined {
  if (host.os !== "linux") return undefined;
  const encoder = new TextEncoder(), decoder = new TextDecoder();
  const path = encoder.encode("/proc/self/maps\0");
  const file = fopen()?.(path, encoder.encode("re\0"));
  if (!file) return undefined;
  const chunk = new Uint8Array(1 << 16);
  let text = "", length: bigint;
  while ((length = fread()!(chunk, 1n, BigInt(chunk.length), file)) > 0n) {
    text += decoder.decode(chunk.subarray(0, Number(length)));
  }
  fclose()!(file);
  return text;
}

/** Whether the system says that no code is at `address`. This is slow. */
export function isKnownNotToBeCode(address: bigint): boolean {
  const mappings = readMappings();
  if (!mappings) return false;
  for (const [, start, end] of mappings.matchAll(/^(\w+)-(\w+) ..x/gm)) {
    if (address >= BigInt(`0x${start}`) && address < BigInt(`0x${end}`)) {
      return false;
    }
  }
  return true;
}
