import { c, type ValueOf } from "../../../mod.ts";
import { BindgenError } from "../error.ts";
import { type CXSourceLocation, CXUnsavedFile, type SYMBOLS } from "./api.ts";
import { clang, takeString } from "./load.ts";
import { Cursor } from "./tree.ts";

type Handle<Name extends keyof typeof SYMBOLS> = ValueOf<
  (typeof SYMBOLS)[Name]["parameters"][0]
>;

const RECORD_PREPROCESSING = 0x01;
const SKIP_FUNCTION_BODIES = 0x40;
const ERROR_SEVERITY = 3;
const SEVERITIES = ["ignored", "note", "warning", "error", "fatal error"];

/** A file that clang read. */
export interface SourceFile {
  /** The path by which clang found it. */
  readonly name: string;
  /** The path with links resolved, the same however it is included. */
  readonly path: string;
  /** It was found in a folder that clang searches unasked, such as /usr/include. */
  readonly installed: boolean;
  /** What clang read; valid while the unit is. */
  bytes(): Uint8Array;
}

/** A point in a file; for text from a macro, where the macro is used. */
export interface Position {
  /** Null for what is built in or comes from the command line. */
  readonly file: SourceFile | null;
  readonly line: number;
  readonly column: number;
  readonly offset: number;
}

/** An error that clang reported, or a note on one. */
export interface Diagnostic extends Position {
  readonly message: string;
  readonly notes: readonly Diagnostic[];
}

/** One run of clang's parser. */
export class TranslationUnit implements Disposable {
  readonly #index: Handle<"clang_disposeIndex">;
  readonly #unit: Handle<"clang_disposeTranslationUnit">;
  readonly #files = new Map<bigint, SourceFile>();

  /**
   * Parses `main`, taking the files in `contents` from there and not from disk.
   * The tree has either the preprocessor's directives or the functions' bodies.
   */
  constructor(
    main: string,
    contents: ReadonlyMap<string, Uint8Array>,
    args: readonly string[],
    withBodies = false,
  ) {
    const unsaved = Array.from(contents, ([filename, bytes]) => ({
      filename,
      contents: bytes,
      length: bytes.length,
    }));
    this.#index = clang.clang_createIndex(0, 0);
    const [status, unit] = clang.clang_parseTranslationUnit2(
      this.#index,
      main,
      c.array(c.string, args.length).create(args),
      args.length,
      c.array(CXUnsavedFile, unsaved.length).create(unsaved),
      unsaved.length,
      withBodies ? 0 : RECORD_PREPROCESSING | SKIP_FUNCTION_BODIES,
    );
    if (status !== 0) {
      clang.clang_disposeIndex(this.#index);
      throw new BindgenError(
        `Cannot run clang: libclang gave error ${status} and no diagnostics; check the clang arguments after --`,
      );
    }
    this.#unit = unit;
  }

  get root(): Cursor {
    return new Cursor(clang.clang_getTranslationUnitCursor(this.#unit));
  }

  get target(): { triple: string; pointerBits: number } {
    const info = clang.clang_getTranslationUnitTargetInfo(this.#unit);
    const triple = takeString(clang.clang_TargetInfo_getTriple(info));
    const pointerBits = clang.clang_TargetInfo_getPointerWidth(info);
    clang.clang_TargetInfo_dispose(info);
    return { triple, pointerBits };
  }

  errors(): Diagnostic[] {
    const errors: Diagnostic[] = [];
    const count = clang.clang_getNumDiagnostics(this.#unit);
    for (let i = 0; i < count; i++) {
      const diagnostic = clang.clang_getDiagnostic(this.#unit, i);
      if (clang.clang_getDiagnosticSeverity(diagnostic) >= ERROR_SEVERITY) {
        errors.push(this.#diagnostic(diagnostic));
      }
      clang.clang_disposeDiagnostic(diagnostic);
    }
    return errors;
  }

  /** Where the name of a declaration is. */
  positionOf(cursor: Cursor): Position {
    return this.#position(clang.clang_getCursorLocation(cursor.raw));
  }

  /** Where a node starts, and the position just past its end. */
  extentOf(cursor: Cursor): [start: Position, end: Position] {
    const range = clang.clang_getCursorExtent(cursor.raw);
    return [
      this.#position(clang.clang_getRangeStart(range)),
      this.#position(clang.clang_getRangeEnd(range)),
    ];
  }

  /** The source text of a directive; for a macro, from its name on. */
  textOf(cursor: Cursor): string {
    const [start, end] = this.extentOf(cursor);
    return new TextDecoder().decode(
      start.file?.bytes().subarray(start.offset, end.offset),
    );
  }

  /** The file that an `#include` found. */
  includedBy(directive: Cursor): SourceFile | null {
    return this.#file(clang.clang_getIncludedFile(directive.raw));
  }

  [Symbol.dispose](): void {
    clang.clang_disposeTranslationUnit(this.#unit);
    clang.clang_disposeIndex(this.#index);
  }

  #diagnostic(handle: Handle<"clang_disposeDiagnostic">): Diagnostic {
    const severity = SEVERITIES[clang.clang_getDiagnosticSeverity(handle)];
    const text = takeString(clang.clang_getDiagnosticSpelling(handle));
    const notes = clang.clang_getChildDiagnostics(handle);
    return {
      ...this.#position(clang.clang_getDiagnosticLocation(handle)),
      message: `${severity}: ${text}`,
      notes: Array.from(
        { length: clang.clang_getNumDiagnosticsInSet(notes) },
        (_, i) => this.#diagnostic(clang.clang_getDiagnosticInSet(notes, i)),
      ),
    };
  }

  #position(location: ValueOf<typeof CXSourceLocation>): Position {
    const [file, line, column, offset] = clang.clang_getExpansionLocation(
      location,
    );
    return { file: this.#file(file), line, column, offset };
  }

  #file(handle: Handle<"clang_getFileName">): SourceFile | null {
    if (handle === null) return null;
    let file = this.#files.get(handle.address);
    if (file === undefined) {
      const name = takeString(clang.clang_getFileName(handle));
      let bytes: Uint8Array | undefined;
      file = {
        name,
        path: takeString(clang.clang_File_tryGetRealPathName(handle)) || name,
        installed: clang.clang_Location_isInSystemHeader(
          clang.clang_getLocationForOffset(this.#unit, handle, 0),
        ),
        bytes: () => bytes ??= this.#read(handle),
      };
      this.#files.set(handle.address, file);
    }
    return file;
  }

  #read(handle: Handle<"clang_getFileName">): Uint8Array {
    const [data, size] = clang.clang_getFileContents(this.#unit, handle);
    return data?.bytes(size) ?? new Uint8Array();
  }
}
