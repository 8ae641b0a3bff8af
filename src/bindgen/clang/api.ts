/**
 * The part of libclang's C interface (clang-c/Index.h) that bindgen uses.
 *
 * @module
 */

import { c } from "../../../mod.ts";

const index = c.ptr(c.opaque("CXIndex"));
const unit = c.ptr(c.opaque("CXTranslationUnit"));
const file = c.ptr(c.opaque("CXFile"));
const diagnostic = c.ptr(c.opaque("CXDiagnostic"));
const diagnostics = c.ptr(c.opaque("CXDiagnosticSet"));
const evaluation = c.ptr(c.opaque("CXEvalResult"));
const target = c.ptr(c.opaque("CXTargetInfo"));
const policy = c.ptr(c.opaque("CXPrintingPolicy"));

/** Text that libclang owns until it is disposed. */
export const CXString = c.struct("CXString", {
  data: c.pointer,
  flags: c.uint,
});

/** A node of the syntax tree. */
export const CXCursor = c.struct("CXCursor", {
  kind: c.int,
  xdata: c.int,
  data: c.array(c.pointer, 3),
});

/** A C type. */
export const CXType = c.struct("CXType", {
  kind: c.int,
  data: c.array(c.pointer, 2),
});

/** A point in a file. */
export const CXSourceLocation = c.struct("CXSourceLocation", {
  pointers: c.array(c.pointer, 2),
  data: c.uint,
});

const CXSourceRange = c.struct("CXSourceRange", {
  pointers: c.array(c.pointer, 2),
  begin: c.uint,
  end: c.uint,
});

/** Contents that clang uses in place of a file's. */
export const CXUnsavedFile = c.struct("CXUnsavedFile", {
  filename: c.string,
  contents: c.pointer,
  length: c.ulong,
});

const CursorVisitor = c.fn({
  parameters: [CXCursor, CXCursor, c.pointer],
  result: c.int,
});

const FieldVisitor = c.fn({ parameters: [CXCursor, c.pointer], result: c.int });

const count = c.number(c.longlong);

/** The declaration of a function of one argument, as most of libclang's are. */
function query<Subject, Result>(
  subject: Subject,
  result: Result,
): { parameters: [Subject]; result: Result } {
  return { parameters: [subject], result };
}

/** The table for `dlopen`. All of it is in libclang 11 and later. */
export const SYMBOLS = {
  clang_getCString: query(CXString, c.string),
  clang_disposeString: query(CXString, c.void),

  clang_createIndex: { parameters: [c.int, c.int], result: index },
  clang_disposeIndex: query(index, c.void),
  clang_parseTranslationUnit2: {
    parameters: [
      index,
      c.string,
      c.ptr(c.string),
      c.int,
      c.ptr(CXUnsavedFile),
      c.uint,
      c.uint,
      c.out(unit),
    ],
    result: c.int,
  },
  clang_disposeTranslationUnit: query(unit, c.void),
  clang_getTranslationUnitCursor: query(unit, CXCursor),
  clang_getTranslationUnitTargetInfo: query(unit, target),
  clang_TargetInfo_getTriple: query(target, CXString),
  clang_TargetInfo_getPointerWidth: query(target, c.int),
  clang_TargetInfo_dispose: query(target, c.void),

  clang_getNumDiagnostics: query(unit, c.uint),
  clang_getDiagnostic: { parameters: [unit, c.uint], result: diagnostic },
  clang_getDiagnosticSeverity: query(diagnostic, c.int),
  clang_getDiagnosticLocation: query(diagnostic, CXSourceLocation),
  clang_getDiagnosticSpelling: query(diagnostic, CXString),
  clang_getChildDiagnostics: query(diagnostic, diagnostics),
  clang_getNumDiagnosticsInSet: query(diagnostics, c.uint),
  clang_getDiagnosticInSet: {
    parameters: [diagnostics, c.uint],
    result: diagnostic,
  },
  clang_disposeDiagnostic: query(diagnostic, c.void),

  clang_getFileName: query(file, CXString),
  clang_File_tryGetRealPathName: query(file, CXString),
  clang_getFileContents: {
    parameters: [unit, file, c.out(c.size_t)],
    result: c.pointer,
  },
  clang_getLocationForOffset: {
    parameters: [unit, file, c.uint],
    result: CXSourceLocation,
  },
  clang_Location_isInSystemHeader: query(CXSourceLocation, c.bool32),
  clang_getIncludedFile: query(CXCursor, file),
  clang_getCursorLocation: query(CXCursor, CXSourceLocation),
  clang_getCursorExtent: query(CXCursor, CXSourceRange),
  clang_getRangeStart: query(CXSourceRange, CXSourceLocation),
  clang_getRangeEnd: query(CXSourceRange, CXSourceLocation),
  clang_getExpansionLocation: {
    parameters: [
      CXSourceLocation,
      c.out(file),
      c.out(c.uint),
      c.out(c.uint),
      c.out(c.uint),
    ],
    result: c.void,
  },

  clang_getFileLocation: {
    parameters: [
      CXSourceLocation,
      c.pointer,
      c.pointer,
      c.pointer,
      c.out(c.uint),
    ],
    result: c.void,
  },

  clang_getCursorPrintingPolicy: query(CXCursor, policy),
  clang_PrintingPolicy_dispose: query(policy, c.void),
  clang_getCursorPrettyPrinted: {
    parameters: [CXCursor, policy],
    result: CXString,
  },

  clang_visitChildren: {
    parameters: [CXCursor, CursorVisitor, c.pointer],
    result: c.uint,
  },
  clang_hashCursor: query(CXCursor, c.uint),
  clang_equalCursors: { parameters: [CXCursor, CXCursor], result: c.bool32 },
  clang_Cursor_isNull: query(CXCursor, c.bool32),
  clang_getCursorSpelling: query(CXCursor, CXString),
  clang_Cursor_getMangling: query(CXCursor, CXString),
  clang_getCursorType: query(CXCursor, CXType),
  clang_getCursorDefinition: query(CXCursor, CXCursor),
  clang_getCursorReferenced: query(CXCursor, CXCursor),
  clang_Cursor_getStorageClass: query(CXCursor, c.int),
  clang_getCursorLinkage: query(CXCursor, c.int),
  clang_getCursorTLSKind: query(CXCursor, c.int),
  clang_getCursorAvailability: query(CXCursor, c.int),
  clang_Cursor_isFunctionInlined: query(CXCursor, c.bool32),
  clang_Cursor_isBitField: query(CXCursor, c.bool32),
  clang_getFieldDeclBitWidth: query(CXCursor, c.int),
  clang_Cursor_getOffsetOfField: query(CXCursor, count),
  clang_getTypedefDeclUnderlyingType: query(CXCursor, CXType),
  clang_getEnumDeclIntegerType: query(CXCursor, CXType),
  clang_getEnumConstantDeclValue: query(CXCursor, c.longlong),
  clang_getEnumConstantDeclUnsignedValue: query(CXCursor, c.ulonglong),

  clang_Cursor_Evaluate: query(CXCursor, evaluation),
  clang_EvalResult_getKind: query(evaluation, c.int),
  clang_EvalResult_isUnsignedInt: query(evaluation, c.bool32),
  clang_EvalResult_getAsLongLong: query(evaluation, c.longlong),
  clang_EvalResult_getAsUnsigned: query(evaluation, c.ulonglong),
  clang_EvalResult_getAsDouble: query(evaluation, c.double),
  clang_EvalResult_dispose: query(evaluation, c.void),

  clang_getTypeSpelling: query(CXType, CXString),
  clang_getCanonicalType: query(CXType, CXType),
  clang_getTypeDeclaration: query(CXType, CXCursor),
  clang_getPointeeType: query(CXType, CXType),
  clang_getElementType: query(CXType, CXType),
  clang_getNumElements: query(CXType, count),
  clang_getResultType: query(CXType, CXType),
  clang_getNumArgTypes: query(CXType, c.int),
  clang_getArgType: { parameters: [CXType, c.uint], result: CXType },
  clang_isFunctionTypeVariadic: query(CXType, c.bool32),
  clang_getFunctionTypeCallingConv: query(CXType, c.int),
  clang_isConstQualifiedType: query(CXType, c.bool32),
  clang_Type_getNamedType: query(CXType, CXType),
  clang_Type_getValueType: query(CXType, CXType),
  clang_Type_getSizeOf: query(CXType, count),
  clang_Type_getAlignOf: query(CXType, count),
  clang_Type_visitFields: {
    parameters: [CXType, FieldVisitor, c.pointer],
    result: c.uint,
  },
} as const;
