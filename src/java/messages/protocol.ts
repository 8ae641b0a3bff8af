// JS and Java take turns to write one message at the start of a shared buffer,
// in little-endian 32-bit words. A call is thus one JNI call whatever its
// arguments, and holds no JNI reference. Protocol.java has the same numbers.
//
//   JS calls Java:  member, receiver's handle, async ticket or 0, count, values
//   Java calls JS:  export, flags, method name or "", an array of values
//   Java answers:   the outcome, one value
//   JS answers:     one value; the callback's own result is the outcome

// Each value starts with a tag. The comments give what follows it.
export const NULL = 0;
export const UNDEFINED = 1;
export const FALSE = 2;
export const TRUE = 3;
/** One word. */
export const INT = 4;
/** Two words. */
export const DOUBLE = 5;
/** Two words. */
export const LONG = 6;
/** The length and the UTF-16 code units. */
export const STRING = 7;
/** A handle; from Java, the class's id before it. */
export const OBJECT = 8;
/** A class's id, which stands for its `java.lang.Class`. */
export const CLASS = 9;
/** The id of a JS value that Java holds; from JS, its arity after it. */
export const EXPORT = 10;
/** The length and the values. */
export const ARRAY = 11;
/** An index of {@linkcode TYPED_ARRAYS}, the length and the elements. */
export const TYPED = 12;
/** The index of an earlier typed array among all the arrays that this message has finished. */
export const TYPED_AGAIN = 13;
/** A description, as a string, of a value that no Java type takes. */
export const UNSUPPORTED = 14;
/** A class's id, and the value that is to have exactly that type. */
export const CAST = 15;

/** What each kind of primitive array reads as: byte, char, short, int, long, float, double. */
export const TYPED_ARRAYS = [
  Int8Array,
  Uint16Array,
  Int16Array,
  Int32Array,
  BigInt64Array,
  Float32Array,
  Float64Array,
] as const;

// Outcomes. Zero is what a failed callback gives, and means no answer.
export const RETURNED = 1;
/** The result is the receiver. */
export const RETURNED_SELF = 2;
/** The value is `[outcome, value, changes]`: for each array its new contents if it is typed, else its edit; or null. */
export const RETURNED_AND_CHANGED = 3;
/** The value is a chain of causes. */
export const THREW = 4;
/** The handler returned a promise; the value is a ticket to settle later. */
export const DEFERRED = 5;

/** In place of a member: release the receiver. */
export const RELEASE = -1;
/** In place of a handle: no receiver. */
export const NO_HANDLE = -1;

// What Java asks of JS. A positive number asks for a buffer of that size.
/** Carry out the call in the buffer. */
export const CALL = 0;
/** Other threads have queued work. */
export const WAKE = -1;

// Flags of a call from Java.
/** The Java method is not void. */
export const WANTS_RESULT = 1;
/** Another thread waits, so it can wait for a promise too. */
export const CAN_WAIT = 2;
/** Nothing in Java waits, so nothing there can catch an error. */
export const POSTED = 4;
