import {
  type CheckedSignature,
  signatureKey,
  spellFunction,
} from "../call/signature.ts";
import { acceptExtras } from "../call/variadic/function.ts";
import { compileWrapper, type Wrapper } from "../call/wrapper.ts";
import {
  foreignCode,
  stamp,
  watchUnloading,
} from "../callback/code_address.ts";
import { shorten } from "../errors/brief.ts";
import { Site } from "../errors/site.ts";
import { dispose, Lifetime } from "../lifetime/release.ts";
import { ThreadWatch } from "../lifetime/unloading.ts";
import { anchorBlock, type Block } from "../memory/block.ts";
import { locateOwned } from "../memory/foreign.ts";
import type { LoadedModule, Replacement } from "../platform/api.ts";
import { C_LIBRARY } from "../platform/c_library.ts";
import { headerSymbol } from "../platform/c_symbols.ts";
import { keepingFloatMode } from "../platform/float_mode.ts";
import { closesHandlesEarly, isUnderTest } from "../platform/leak_check.ts";
import type { LibraryFile } from "../platform/native_code_api.ts";
import { system } from "../platform/system.ts";
import { hasFullAccess } from "../platform/system_function.ts";
import { functionAt } from "../platform/thunks/resident.ts";
import type { AnyPointer, Type } from "../types/model.ts";
import { pointerTo } from "../types/pointers/pointer_base.ts";
import type { LibraryOptions } from "./api.ts";
import { loadLibrary } from "./loading.ts";
import { namesRuntime } from "./search.ts";

/** A loaded library: it looks symbols up, binds them, and knows when to unload. */
export class OpenLibrary {
  /** Stands for the library's lifetime. */
  readonly anchor: Block;
  /** What messages call it. */
  readonly path: string;
  /** Deno's handles, which are closed with the library. */
  readonly #handles: { close(): void }[] = [];
  /** Drops the reference that keeps the library loaded. */
  readonly #release: () => void;
  /** The functions of those handles, reused so that handles do not pile up. */
  readonly #functions = new Map<string, unknown>();
  readonly #watch: ThreadWatch;
  readonly #loaderName: string;
  readonly #module: LoadedModule | undefined;
  readonly #file: LibraryFile | undefined;
  /** The libraries of `alongside` and of a linker script, each opened when a symbol is first sought in it. */
  readonly #others: { readonly name: unknown; open?: OpenLibrary | null }[];
  readonly #optionsOfOthers: LibraryOptions;
  readonly portable: boolean;
  readonly unwind: boolean;

  /**
   * @param isAlongside It is opened on demand for another library, so a test's leak
   * check must not report it. One that the user leaves open should be reported.
   */
  constructor(library: unknown, options: LibraryOptions, isAlongside = false) {
    // The watch remembers the name, and must not keep bytes alive.
    this.#watch = new ThreadWatch(
      library instanceof Uint8Array ? {} : library,
      namesRuntime(library),
    );
    const { path, loaderName, handle, module, file, companions } = loadLibrary(
      library,
      options,
    );
    this.portable = options.portable === true;
    this.unwind = options.unwind === true;
    this.path = shorten(path);
    this.#loaderName = loaderName;
    this.#module = module;
    this.#file = file;
    if (this.#module === undefined) this.#watch.readFile(path);
    // Without a reference of our own, Deno's first handle keeps it loaded.
    this.#release = (): void => module ? module.release() : handle.close();
    if (module && isAlongside) handle.close();
    else if (module) this.#handles.push(handle);
    const { alongside = [], searchPaths = [], global, deepBind } = options;
    this.#others = [...companions?.libraries ?? [], ...alongside]
      .map((name) => ({ name }));
    this.#optionsOfOthers = {
      searchPaths: [...companions ? [companions.folder] : [], ...searchPaths],
      global,
      deepBind,
    };
    const ending = `belongs to ${this.path}, which has been closed`;
    this.anchor = anchorBlock(
      0n,
      new Lifetime(() => this.#unload(), { ending, shared: true }),
    );
  }

  /** Throws if the library has been closed. */
  checkOpen(action: string): void {
    this.anchor.checkAlive(new Site(action, "the symbol"));
  }

  /** The names among `names` that the library lacks. */
  missing(names: readonly string[]): Set<string> {
    const found = this.#module?.lookUp(names) ?? this.#lookUp(names);
    const missing = new Set<string>();
    for (let i = 0; i < names.length; i++) {
      if (found[i] || this.#otherWith(names[i])) continue;
      if (this.#symbolOf(names[i]) === names[i]) missing.add(names[i]);
    }
    return missing;
  }

  /** The address of a symbol that exists. */
  addressOf(name: string): bigint {
    const other = this.#otherWith(name);
    if (other) return other.addressOf(name);
    return this.#replacementOf(name)?.address ??
      this.#module?.lookUp([name])[0] ??
      Deno.UnsafePointer.value(this.#lookUp([name])[0]);
  }

  /** What Deno gives for one entry of a table. */
  bind(
    name: string,
    definition: Deno.ForeignFunction | Deno.ForeignStatic,
  ): unknown {
    const other = this.#otherWith(name);
    if (other) return other.bind(name, definition);
    const source = this.#replacementOf(name)?.loaderName ?? this.#loaderName;
    if ("type" in definition) {
      return readStatics(source, { symbol: { ...definition, name } }).symbol;
    }
    const { nonblocking } = definition;
    // Deno needs the handle for each nonblocking call, and a test would report it.
    if (nonblocking && isUnderTest() && hasFullAccess()) {
      const address = Deno.UnsafePointer.create(this.addressOf(name));
      return functionAt(address, definition);
    }
    const key = JSON.stringify([name, definition]);
    if (this.#functions.has(key)) return this.#functions.get(key);
    const handle = Deno.dlopen(source, {
      symbol: { ...definition, name },
    });
    const { symbol } = handle.symbols;
    if (!nonblocking && closesHandlesEarly()) handle.close();
    else {
      this.#handles.push(handle);
      this.#functions.set(key, symbol);
    }
    return symbol;
  }

  /** The wrapper of the function `name`, which exists, called `key` in JS. */
  bindFunction(
    key: string,
    name: string,
    signature: CheckedSignature,
  ): Wrapper {
    const { anchor, portable, unwind } = this;
    name = this.#symbolOf(name, signature);
    let address: bigint | undefined;
    const locate = (): bigint => address ??= this.addressOf(name);
    const make = (called: CheckedSignature): Wrapper => {
      this.checkOpen(`call ${key}`);
      return compileWrapper(called, {
        name: key,
        portable,
        unwind,
        bindSymbol: (definition) => {
          // A wrapper may bind again long after it was made.
          this.checkOpen(`call ${key}`);
          return this.bind(name, definition);
        },
      })(anchor, anchor, locate);
    };
    return stamp(acceptExtras(make(signature), signature, make), {
      key: signatureKey(signature),
      type: { toString: (): string => spellFunction(signature, key) },
      anchor: (): Block =>
        anchor.ending() ? anchor : foreignCode(locate()).derive(anchor),
    });
  }

  /** A pointer to the variable `name`, which exists. */
  bindVariable(name: string, type: Type): AnyPointer {
    const site = new Site(`read ${name}`, "the variable", type);
    const address = this.addressOf(name);
    return pointerTo(type, locateOwned(this.anchor, address, type.size, site));
  }

  close(): void {
    dispose(this.anchor);
  }

  /** The first of the others that has `name`, unless this library does. */
  #otherWith(name: string): OpenLibrary | undefined {
    if (this.#others.length === 0 || this.#has(name)) return undefined;
    for (const other of this.#others) {
      if (other.open === undefined) other.open = this.#openOther(other.name);
      if (other.open && other.open.#has(name)) return other.open;
    }
    return undefined;
  }

  #openOther(name: unknown): OpenLibrary | null {
    try {
      return new OpenLibrary(name, this.#optionsOfOthers, true);
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) throw error;
      // A linker's list also has libraries that exist only as archives.
      return null;
    }
  }

  /** With a preloaded allocator, libc's own `free` would not fit its `strdup`. */
  #replacementOf(name: string): Replacement | undefined {
    const module = this.#module;
    return module && system.findReplacement?.(name, module.lookUp([name])[0]);
  }

  /** The symbol that a C program would call for the function `name`. */
  #symbolOf(name: string, signature?: CheckedSignature): string {
    const symbol = headerSymbol(
      name,
      signature && {
        result: signature.result.representation,
        first: `${signature.parameters[0]?.type}`,
      },
    );
    if (symbol === undefined) return name;
    const other = this.#otherWith(name);
    if (other) return other.#symbolOf(name, signature);
    if (!this.#has(symbol)) return name;
    if (this.#loaderName.endsWith(C_LIBRARY)) return symbol;
    if (!hasFullAccess()) return name;
    // Another library may have its own function of this name, which must stay.
    const { plain } = readStatics(C_LIBRARY, {
      plain: { name, type: "pointer", optional: true },
    });
    return Deno.UnsafePointer.equals(
        plain as Deno.PointerValue,
        this.#lookUp([name])[0],
      )
      ? symbol
      : name;
  }

  #has(name: string): boolean {
    return Boolean((this.#module?.lookUp([name]) ?? this.#lookUp([name]))[0]);
  }

  #lookUp(names: readonly string[]): Deno.PointerValue[] {
    if (names.length === 0) return [];
    const table: Record<string, Deno.ForeignStatic<"pointer">> = {};
    names.forEach((name, i) => {
      table[`s${i}`] = { name, type: "pointer", optional: true };
    });
    return Object.values(
      readStatics(this.#loaderName, table),
    ) as Deno.PointerValue[];
  }

  #unload(): void {
    const module = this.#module;
    for (const handle of this.#handles) handle.close();
    this.#functions.clear();
    if (this.#watch.allowsUnloading(module)) {
      watchUnloading(() => keepingFloatMode(this.#release));
    }
    this.#file?.release();
    for (const { open } of this.#others) open?.close();
  }
}

function readStatics(
  loaderName: string,
  table: Record<string, Deno.ForeignStatic>,
): Record<string, unknown> {
  const handle = Deno.dlopen(loaderName, table);
  const values = handle.symbols;
  handle.close();
  return values;
}
