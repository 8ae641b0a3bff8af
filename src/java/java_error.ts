import type { JavaValue } from "./api.ts";

/**
 * An exception that Java threw. Its Java cause is its `cause`.
 *
 * @example
 * ```ts
 * import { JavaError, startJvm } from "@holdfast/ffi/java";
 *
 * try {
 *   startJvm().findClass("java.lang.Integer").parseInt("x");
 * } catch (error) {
 *   if (!(error instanceof JavaError)) throw error;
 *   console.log(error.className); // java.lang.NumberFormatException
 * }
 * ```
 */
export class JavaError extends Error {
  readonly #throwable: JavaValue;
  readonly #javaStack: string;

  /** The exception's class, such as `java.io.IOException`. */
  readonly className: string;

  /** @internal */
  constructor(
    message: string,
    details: { className: string; javaStack: string; throwable: JavaValue },
    options?: ErrorOptions,
  ) {
    super(message, options);
    this.className = details.className;
    this.#javaStack = details.javaStack;
    this.#throwable = details.throwable;
  }

  /** Always `"JavaError"`. */
  override get name(): string {
    return "JavaError";
  }

  /** What Java's `printStackTrace` prints. `stack` has Java's frames above those of JS. */
  get javaStack(): string {
    return this.#javaStack;
  }

  /** The Java exception itself. */
  get throwable(): JavaValue {
    return this.#throwable;
  }
}
