// Uses JDK classes from Deno: deno run --allow-ffi --allow-env --allow-read examples/java.ts
import { JavaError, startJvm } from "@holdfast/ffi/java";

const jvm = startJvm();

// Constructors, methods and static fields are what they are in Java.
const BigDecimal = jvm.findClass("java.math.BigDecimal");
const { HALF_EVEN } = jvm.findClass("java.math.RoundingMode");
using third = new BigDecimal("1").divide(new BigDecimal(3), 20, HALF_EVEN);
console.log(`one third: ${third}`);

// A byte[] is a typed array.
const MessageDigest = jvm.findClass("java.security.MessageDigest");
using sha256 = MessageDigest.getInstance("SHA-256");
const digest = sha256.digest<Int8Array>(new TextEncoder().encode("abc"));
console.log("SHA-256:", new Uint8Array(digest.buffer).toHex());

// A function is a lambda, and an Iterable iterates.
const TreeSet = jvm.findClass("java.util.TreeSet");
using words = new TreeSet((a: string, b: string) => a.length - b.length);
words.addAll(["banana", "fig", "pear"]);
console.log("by length:", [...words]);

// Java's threads call back while JS awaits.
const IntStream = jvm.findClass("java.util.stream.IntStream");
using squares = IntStream.rangeClosed(1, 100).parallel()
  .map((n: number) => n * n);
console.log("sum of squares:", await jvm.async(squares).sum());

try {
  jvm.findClass("java.time.LocalDate").of(2023, 2, 29);
} catch (error) {
  if (!(error instanceof JavaError)) throw error;
  console.log("caught:", error.className);
}
