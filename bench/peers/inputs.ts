// What every contestant is given. This file also runs under Node and Bun.
import { arch, platform } from "node:process";
import { fileURLToPath } from "node:url";

const BUILD = new URL("../../build/", import.meta.url);

/** Whether the processor is x86-64; the other one supported is AArch64. */
export const IS_X64: boolean = arch === "x64";

/** The library built from native/fixtures/peers.c. */
export const LIBRARY: string = fileURLToPath(
  new URL(
    `${IS_X64 ? "x86_64" : "aarch64"}/${
      platform === "win32" ? "peers.dll" : "libpeers.so"
    }`,
    BUILD,
  ),
);

/** Where the peers are installed and the contestants run. */
export const WORKSPACE: string = fileURLToPath(new URL("peers/", BUILD));

/** One operation of a row. Its result goes into the row's checksum. */
export type Step = (i: number) => number;

/** How a contestant sets up each row that it can do. */
export type Entries = Readonly<Record<string, (() => Step) | undefined>>;

/** The checksum of `count` steps. */
export function repeat(step: Step, count: number): number {
  let sum = 0;
  for (let i = 0; i < count; i++) sum = (sum + step(i)) | 0;
  return sum;
}

/** The kinds of text, as native/fixtures/peers.h numbers them. */
export const TEXT = { short: 0, long: 1, unicode: 2 } as const;

/** The 256 texts of one kind; `text_at` returns the same. */
export function makeTexts(kind: number): string[] {
  return Array.from({ length: 256 }, (_, index) => {
    const letters = Array.from(
      { length: kind === TEXT.long ? 1024 : 12 },
      (_, i) =>
        String.fromCharCode(97 + (index * 7 + i * (1 + (index >> 4))) % 26),
    );
    return [kind === TEXT.unicode ? "Grüße, 世界 🌍 " : "", ...letters].join(
      "",
    );
  });
}

/** Uses a string from C. The position moves on, so all of it gets checked. */
export function readText(text: string, i: number): number {
  return text.length + text.charCodeAt((i >> 8) % text.length);
}

/** The six string rows, from a contestant's way in and way out. */
export function stringEntries(
  into: (texts: string[]) => Step,
  outOf: (kind: number) => Step,
): Entries {
  return {
    "string-in-12": () => into(makeTexts(TEXT.short)),
    "string-in-1k": () => into(makeTexts(TEXT.long)),
    "string-in-unicode": () => into(makeTexts(TEXT.unicode)),
    "string-out-12": () => outOf(TEXT.short),
    "string-out-1k": () => outOf(TEXT.long),
    "string-out-unicode": () => outOf(TEXT.unicode),
  };
}

/** Sixteen arrays of sixteen integers. */
export function makeArrays(): Int32Array<ArrayBuffer>[] {
  return Array.from(
    { length: 16 },
    // With its own ArrayBuffer, V8 keeps the elements outside its heap.
    (_, i) => {
      const array = new Int32Array(new ArrayBuffer(64));
      for (let j = 0; j < 16; j++) array[j] = i * j;
      return array;
    },
  );
}

/** 256 plain objects to pass as `Point`. */
export function makePoints(): { x: number; y: number }[] {
  return Array.from({ length: 256 }, (_, i) => ({ x: i + 0.5, y: i + 0.25 }));
}

/** The function that C calls back. */
export function multiply(a: number, b: number): number {
  return (a & 255) * (b & 255);
}

/** How many structs `get_particles` returns. */
export const PARTICLE_COUNT = 1_000_000;

/** Sums `Particle.charge` by its position, with no description of the struct. */
export function sumCharges(particles: ArrayBuffer): number {
  const words = new Int32Array(particles);
  let sum = 0;
  for (let i = 3; i < words.length; i += 4) sum = (sum + words[i]) | 0;
  return sum;
}
