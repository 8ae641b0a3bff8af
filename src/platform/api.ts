/**
 * What each system provides. Where `--allow-ffi` has a list of paths, the system
 * cannot be asked, and every answer is the one for "not known".
 *
 * @module
 */

/** Finding, loading and unloading libraries, and errno. */
export interface System {
  /** Only a path has a match, and what follows the last one is the file's name. */
  readonly separator: RegExp;
  /** A path that the loader can have as it is. */
  readonly absolute: RegExp;
  /** A name that needs no prefix or suffix. */
  readonly fileName: RegExp;
  /** The library with `cos`. */
  readonly mathLibrary: string;
  /** What a C name may have before it in the system's own libraries. */
  readonly legacyPrefix?: string;
  pathOfUrl(url: URL): string;
  /** The usual files of a bare name. */
  fileNames(name: string): string[];
  /** What to try for a name in the user's folders. */
  inFolders(query: Query, folders: readonly string[]): Iterable<string>;
  /** What to try after that. */
  inSystem(query: Query): Iterable<string>;
  /** Opens a path, or a file name that the loader looks for. */
  load(path: string, scope?: Scope): Opening;
  /** Applies a scope to a library that is loaded, perhaps since long ago. */
  setScope(library: LoadedModule, loaderName: string, scope: Scope): void;
  /** The library for want of which `load` failed with `reason`. */
  missingDependency(path: string, reason: string): string | undefined;
  /** How to make the loader find a dependency. */
  readonly dependencyRemedy: string;
  /** The linker script at `path`, if that is why `load` failed with `reason`. */
  linkerScriptIn?(path: string, reason: string): LinkerScript | undefined;
  /** What the process uses in place of the C runtime's symbol `name` at `address`, if anything. */
  findReplacement?(name: string, address: bigint): Replacement | undefined;

  /** Takes a reference to a library that is already loaded. */
  hold(loaderName: string): LoadedModule | undefined;
  /** The files of the loaded modules that consist of these bytes. */
  loadedFilesWith(bytes: Uint8Array): string[];
  /** Whether a loaded module has this address. */
  isInModule(address: bigint): boolean;
  /** Whether the system says that no code is at `address`. This may be slow. */
  isKnownNotToBeCode(address: bigint): boolean;
  /** A name for each thread that a library may have started. */
  listThreads(): string[] | undefined;
  /** The modules that unloading `library` could take away. */
  inspectModules(library: LoadedModule): ModuleFacts[] | undefined;
  /** The names of the C runtime's libraries, which are never unloaded. */
  readonly runtime: RegExp;
  /** Whether any of these names, each ending in NUL, can make code run outside a call. */
  mayOutliveCalls(imports: string): boolean;

  /** This thread's errno. On Windows that is its last error, unless `crt`. */
  errorCode(crt: boolean): ErrorCode | undefined;
}

/** Thrown by `load` for a file that lacks its end. */
export class CutShort extends Error {
  constructor(readonly path: string) {
    super("the end of the file is missing");
  }
}

/** A text file that stands for other libraries. */
export interface LinkerScript {
  /** Where to look first. */
  readonly folder: string;
  /** Their paths, file names or bare names. The first is the main one. */
  readonly libraries: readonly string[];
}

/** A symbol of a preloaded library. */
export interface Replacement {
  readonly address: bigint;
  /** What opens that library. */
  readonly loaderName: string;
}

/** A library that is being looked for. */
export interface Query {
  /** As the user gave it. */
  readonly name: string;
  /** The file names that it stands for. */
  readonly files: readonly string[];
  /** It is no file name, so any version will do. */
  readonly bare: boolean;
}

/** Who sees a library's symbols, and whose it sees. */
export interface Scope {
  readonly global: boolean;
  /** Left out, it prefers its own symbols only to the program's. */
  readonly deepBind?: boolean;
}

/** A library that Deno has opened with no symbols. */
export interface Opening {
  /** What opens this copy again, whatever becomes of the file or the working directory. */
  readonly loaderName: string;
  readonly handle: { close(): void };
}

/** A reference to a loaded library that only we can drop. */
export interface LoadedModule {
  readonly handle: bigint;
  /** The address of each symbol; 0 if it is missing. No name may contain NUL. */
  lookUp(names: readonly string[]): bigint[];
  release(): void;
}

/** A library, or one that it depends on. */
export interface ModuleFacts {
  /** It was in the process before the library was. */
  readonly older: boolean;
  /** It imports a way to start threads, or to find code that might. */
  readonly startsThreads: boolean;
  /** Any thread may come to run its code: a key's destructor, or work in the system's pool. */
  readonly leavesCode: boolean;
}

/** This thread's error code. */
export interface ErrorCode {
  clear(): void;
  read(): number;
}

/** An empty file that is in no folder, and goes with the process. */
export interface AnonymousFile extends Disposable {
  /** What another process of the same user can open it by. */
  readonly path: string;
  read(): Uint8Array<ArrayBuffer>;
}

/** What Java, bindgen and the compiler need besides. The core does not load it. */
export interface Tools {
  /** What separates the entries of a class path or the PATH. */
  readonly pathDelimiter: string;
  /** A path that cannot exist. */
  readonly nowhere: string;
  /** Text in the encoding of the system's `char *` paths, with its NUL. */
  encodePath(text: string): Uint8Array<ArrayBuffer> | undefined;

  /** Takes a lock that all JS threads of the process share, though they share no memory. */
  lockProcess(): Disposable;
  /** Makes a key whose value, in each thread that ends, is passed to the C function at `code`. */
  createThreadKey(code: bigint): bigint | undefined;
  setThreadValue(key: bigint, value: bigint): void;

  readonly javaCommand: string;
  /** The names under which the loader knows a JVM that it has loaded. */
  readonly jvmNames: readonly string[];
  /** Where a Java home may have the JVM. */
  jvmsIn(home: string): string[];
  /** The homes that the system has apart from the PATH, best first. */
  installedJavaHomes?(): string[];
  /** Loads for good what the JVM at `path` needs and the loader would not find. */
  prepareJvm?(path: string): void;

  /** Where installers put libclang, out of the loader's sight, best first. */
  libclangFolders(): string[];
  /** What clang needs to find the system's headers. */
  clangArguments?(): string[];

  /** How to get a C compiler. */
  readonly compilerRemedy: string;
  /** Undefined if the system cannot be asked for one. */
  anonymousFile?(): AnonymousFile | undefined;
}
