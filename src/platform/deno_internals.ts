/** The undocumented parts of Deno that we use. A later Deno may lack any of them. */
export interface DenoInternals {
  readonly core?: {
    /** The kind of each open resource, by its id. */
    resources?(): Record<string, string>;
    read(resource: number, into: Uint8Array): Promise<number>;
    close(resource: number): void;
  };
  resourceForReadableStream?(stream: ReadableStream): number;
}

/** `Deno[Deno.internal]`, if this Deno has it. */
export function denoInternals(): DenoInternals | undefined {
  return Reflect.get(Deno, Reflect.get(Deno, "internal"));
}
