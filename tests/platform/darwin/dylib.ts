// Reads the load commands of a 64-bit Mach-O file.

const LC_SEGMENT_64 = 0x19;

/** A part of the file, and where it is mapped. */
export interface Segment {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  readonly offset: number;
  readonly fileSize: number;
  readonly protection: number;
}

/** The segments, each section's address, and the offset of the last command of each kind. */
export function readDylib(bytes: Uint8Array): {
  segments: Segment[];
  sections: Map<string, number>;
  commands: Map<number, number>;
} {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const u32 = (at: number) => view.getUint32(at, true);
  const nameAt = (at: number) =>
    String.fromCharCode(...bytes.subarray(at, at + 16)).replace(/\0+$/, "");
  const segments: Segment[] = [], sections = new Map(), commands = new Map();
  for (let i = 0, at = 32; i < u32(16); i++, at += u32(at + 4)) {
    commands.set(u32(at), at);
    if (u32(at) !== LC_SEGMENT_64) continue;
    segments.push({
      name: nameAt(at + 8),
      address: u32(at + 24),
      size: u32(at + 32),
      offset: u32(at + 40),
      fileSize: u32(at + 48),
      protection: u32(at + 60),
    });
    for (let k = 0, section = at + 72; k < u32(at + 64); k++, section += 80) {
      sections.set(nameAt(section), u32(section + 32));
    }
  }
  return { segments, sections, commands };
}
