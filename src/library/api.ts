/**
 * The static face of `dlopen`.
 *
 * @module
 */

import type { FlagOf, FunctionOf, If, Signature } from "../call/api.ts";
import type { SignatureOf } from "../syntax/static_prototype.ts";
import type { AnyType, Pointer, ValueOf } from "../types/api.ts";
import type { DynamicCaller } from "./dynamic_call_api.ts";

/**
 * A path, a file URL, a bare name such as `"z"`, the bytes of a file, or one of
 * these for each system. A key such as `"linux-aarch64"` wins over `linux`.
 *
 * On Windows a file name may also end in `.drv`, `.exe`, `.ocx`, `.cpl`, `.sys`,
 * `.pyd` or `.node`.
 */
export type LibraryName =
  | string
  | URL
  | Uint8Array
  | {
    readonly [
      Key in `${"linux" | "darwin" | "windows"}${"" | "-x86_64" | "-aarch64"}`
    ]?: LibraryName;
  };

/**
 * Descriptors by the names that prototypes and dynamic calls use for them.
 * @internal
 */
export type NamedTypes = Readonly<Record<string, AnyType>>;

/** Options of `dlopen`. */
export interface LibraryOptions<Types extends NamedTypes = NamedTypes> {
  /** Folders to try before the system's. The working directory is not one unasked. */
  readonly searchPaths?: readonly (string | URL)[];
  /**
   * More libraries to look in, in order, for the symbols that it lacks. One that
   * cannot be opened is passed over.
   */
  readonly alongside?: readonly LibraryName[];
  /** Names for prototypes and dynamic calls. */
  readonly types?: Types;
  /** Uses only Deno's own calling path, and refuses what that cannot do. */
  readonly portable?: boolean;
  /**
   * Opens even if symbols are missing; each of those throws when it is used.
   *
   * An entry that is a getter is read and checked only when it is used.
   */
  readonly allowMissing?: boolean;
  /**
   * Lets libraries that are loaded later see its symbols, as `RTLD_GLOBAL` does.
   *
   * It also applies to a library that is already loaded, and lasts until that is
   * unloaded. On Windows it is always true: a later DLL finds a loaded one by its
   * file name.
   */
  readonly global?: boolean;
  /**
   * Makes it prefer its own symbols, and its dependencies', to the process's. Left
   * out, it prefers them only to those of Deno's executable.
   *
   * Linux's loader gives a library the first definition of a name in the process,
   * and Deno exports `uv_*` and `napi_*` for Node addons. Holdfast corrects the
   * addresses that the loader stored, unless this is false or `--allow-ffi` has a
   * list of paths.
   *
   * - That applies to a library that is already loaded too, for all its users, and
   *   is not undone.
   * - Constructors run before it. To cover them, give true at the first opening,
   *   which then uses glibc's `RTLD_DEEPBIND`. Under that flag, a library that
   *   brings its own `malloc` uses it.
   * - The flag is not used where the process has replaced the allocator, `environ`
   *   or the standard streams, as `LD_PRELOAD` can, so that the library shares them.
   *
   * On macOS and Windows a library names the source of each import, so this is
   * already true and changes nothing, unless a dylib was linked with
   * `-flat_namespace` or coalesces weak C++ symbols.
   */
  readonly deepBind?: boolean;
  /**
   * The default of the flag `unwind`: for blocking functions, dynamic calls and the
   * functions that they return.
   *
   * A function pointer that is read from a field has only the flags of its `c.fn`.
   */
  readonly unwind?: boolean;
}

/** What any entry of a symbol table may say. */
export interface SymbolOptions {
  /** The name in the library, if that is not the entry's key. */
  readonly name?: string;
  /** Makes the symbol null if the library lacks it. */
  readonly optional?: boolean;
}

/**
 * A function, in the shape of `Deno.dlopen`.
 * @internal
 */
export interface FunctionDefinition extends Signature, SymbolOptions {
  /** The key of an `inline` entry, which stands in if the library lacks the function. */
  readonly fallback?: string;
}

/**
 * An exported variable, which becomes a pointer to it.
 * @internal
 */
export interface VariableDefinition extends SymbolOptions {
  /** The variable's type. */
  readonly variable: AnyType;
}

/**
 * A function given by its C prototype, with flags.
 * @internal
 */
export interface PrototypeDefinition
  extends Omit<Signature, "parameters" | "result">, SymbolOptions {
  /** The prototype; its function name is the symbol, unless `name` is given. */
  readonly prototype: string;
}

/**
 * A function or a getter whose body is JS, as bindgen writes for a macro.
 * @internal
 */
export type InlineDefinition =
  & (Pick<Signature, "parameters" | "result"> | { readonly getter: AnyType })
  & {
    /** Given the library's `symbols` on first use, it returns the body. */
    readonly inline: (symbols: never) => (...args: never[]) => unknown;
  };

/** One entry of a symbol table; a string is a C prototype. */
export type SymbolDefinition =
  | string
  | FunctionDefinition
  | PrototypeDefinition
  | VariableDefinition
  | InlineDefinition
  | Deno.ForeignStatic;

/** The symbols to bind, by their JS names. */
export type SymbolTable = Readonly<Record<string, SymbolDefinition>>;

/**
 * An entry that has the very type that `Deno.dlopen` gives it.
 * @internal
 */
export type DenoDefinition =
  | Deno.ForeignStatic
  | Deno.ForeignFunction & {
    readonly errno?: false;
    readonly thread?: undefined;
    readonly variadic?: false;
  };

/**
 * The JS value of one entry of a symbol table.
 * @internal
 */
export type SymbolOf<Definition, Types = Record<never, never>> =
  Definition extends string ? FunctionOf<SignatureOf<Definition, Types>>
    : Definition extends DenoDefinition
      ? Deno.StaticForeignLibraryInterface<{ entry: Definition }>["entry"]
    :
      | (Definition extends { readonly variable: infer T } ? Pointer<T>
        : Definition extends { readonly getter: infer T } ? ValueOf<T>
        : Definition extends PrototypeDefinition ? FunctionOf<
            WithFlags<SignatureOf<Definition["prototype"], Types>, Definition>
          >
        : FunctionOf<Definition>)
      | If<FlagOf<Definition, "optional">, null, never>;

/**
 * The signature `S` of a prototype, with the flags given beside it.
 * @internal
 */
export type WithFlags<S, Flags> = FlagOf<Flags, "variadic"> extends
  true | "printf" ? Omit<S, "variadic"> & Flags
  : S & Omit<Flags, "variadic">;

/**
 * What a variant may replace in the entry of a function.
 * @internal
 */
export type Changes = Partial<FunctionDefinition>;

/**
 * The entry of a function, with its prototype spelled out.
 * @internal
 */
export type Expanded<Definition, Types> = Definition extends string
  ? SignatureOf<Definition, Types>
  : Definition extends PrototypeDefinition ? Omit<
      WithFlags<SignatureOf<Definition["prototype"], Types>, Definition>,
      "prototype"
    >
  : Definition;

/**
 * The keys that the changes `Given` take out of an entry.
 * @internal
 */
export type Replaced<Given> =
  | keyof Given
  | ("parameters" extends keyof Given ? "out" : never)
  | ("thread" extends keyof Given ? "nonblocking" : never)
  | (Given extends { readonly nonblocking: false } ? "thread" : never);

/**
 * The JS function for an entry after the changes `Given`.
 * @internal
 */
export type VariantOf<Definition, Given, Types> = Definition extends unknown
  ? SymbolOf<Omit<Expanded<Definition, Types>, Replaced<Given>> & Given, Types>
  : never;

/**
 * Refuses changes to a variable, and keys that no entry has.
 * @internal
 */
export type Applicable<Definition, Given> = Definition extends
  VariableDefinition | InlineDefinition | Deno.ForeignStatic ? never
  : { readonly [K in Exclude<keyof Given, keyof Changes>]: never };

/** An open library. */
export interface Library<
  Table = Record<never, never>,
  Types = Record<never, never>,
> extends Disposable {
  /** The declared functions and variables. Each is bound when it is first read. */
  readonly symbols: { readonly [K in keyof Table]: SymbolOf<Table[K], Types> };
  /**
   * Calls a function that was not declared, and returns `[result, ...arguments]`.
   *
   * An out-parameter comes back as what C left there; a `c.out` starts as zero, but
   * has a place in `as`. A number, boolean or enum comes back as its type reads, a
   * struct as a view, and anything else as it was given. `as` is never changed, and
   * values beyond the parameters are ignored. Any other mistake in the call throws
   * before C runs.
   *
   * Each name and signature is bound once. Pointer, array and function types are
   * compared by what they are made of, though one that is made once is found sooner.
   * Structs, enums and `c.owned` are compared by identity: make them once.
   *
   * @example
   * ```ts
   * import { dlopen } from "@holdfast/ffi";
   *
   * using libm = dlopen("m");
   * console.log(libm.call("frexp", {
   *   returning: "double",
   *   taking: ["double", "intOut"],
   *   as: [8, 0],
   * })); // [ 0.5, 8, 4 ]
   * ```
   */
  readonly call: DynamicCaller<Types>;
  /**
   * The function `key` with some of its entry replaced: flags, `result` or
   * `parameters`. The same changes give the same function.
   *
   * A change of `thread`, or `nonblocking: false`, replaces both of those flags.
   * New `parameters` drop the entry's `out`, `lengths`, `atLeast` and `resultLength`.
   * A new `result` drops the last of these.
   *
   * @example
   * ```ts
   * import { dlopen } from "@holdfast/ffi";
   *
   * using libc = dlopen("c", { close: "int close(int fd)" });
   * const close = libc.variant("close", { errno: true });
   * console.log(close(-1)); // { value: -1, errno: 9 }
   * ```
   */
  variant<Key extends keyof Table, const Given extends Changes>(
    key: Key,
    changes: Given & NoInfer<Applicable<Table[Key], Given>>,
  ): VariantOf<Table[Key], Given, Types>;
  /**
   * Closes the library, after any call that is still running. Later calls throw.
   *
   * It stays loaded for good, with its dependencies, if its code might still run:
   *
   * - It or a dependency can start threads or load other code, and a thread is
   *   running that began after it was opened. A dependency of that kind that was
   *   loaded earlier is enough by itself.
   * - It or a dependency has the destructor of a pthread key, as OpenMP's runtime
   *   does. On Windows: it imports the system's thread pool, or `FlsAlloc` without
   *   `FlsFree`. On macOS: it imports `pthread_key_create`, `dlopen`, `dlsym`,
   *   dispatch's queues or a framework.
   * - While it was open, a thread-safe callback was live or a thread called back
   *   outside a call.
   * - It is one of the system's own on macOS or Windows, or the C library is not
   *   glibc on Linux.
   * - `--allow-ffi` has a list of paths, so that Holdfast cannot ask the system. It
   *   then goes by the file, if `--allow-read` covers that: a library of up to 4 MiB
   *   that imports none of the above and needs only the C runtime is unloaded.
   *
   * The system also keeps a library while the destructor of a C++ `thread_local` is
   * pending.
   */
  close(): void;
}
