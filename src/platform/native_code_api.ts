// What each system does to run machine code that arrives as bytes.

/** A library's bytes, where the loader can find them. */
export interface LibraryFile {
  /** What `Deno.dlopen` opens it by, until it is released. */
  readonly name: string;
  /** Gives up the file, once. What was loaded from it stays loaded. */
  release(): void;
}

/** A library that this package carries. */
export interface EmbeddedLibrary {
  /** Its file name, whose stem ends in 16 hex digits of a hash, so versions never mix. */
  readonly name: string;
  /** See `unpackImage`. */
  readonly image: string;
}

/** Every method needs an unrestricted `--allow-ffi`, and throws if the system refuses. */
export interface NativeCode {
  /** Makes a library of `bytes` that is distinct from every other, and private to this user. */
  provide(bytes: Uint8Array<ArrayBuffer>): LibraryFile;

  /** Loads a library for good, once for all Workers, and gives what `Deno.dlopen` opens it by. */
  install(library: EmbeddedLibrary): string;

  /** Whether closing the last reference to a library unloads it. */
  canUnload(): boolean;

  /** The address of `size` writable zero bytes, which start a page; 0 if there are none. */
  mapPages(size: bigint): bigint;

  /** Makes pages executable and read-only. False if the system forbids it. */
  makeExecutable(address: bigint, size: bigint): boolean;

  /** Gives back all that one `mapPages` gave. */
  unmapPages(address: bigint, size: bigint): void;

  /** A function that, given the integer `argument`, sets the thread's error code to `code`. */
  readonly failingCall: {
    readonly library: string;
    readonly symbol: string;
    readonly argument: number;
    readonly code: number;
  };
}
