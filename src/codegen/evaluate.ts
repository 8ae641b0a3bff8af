/** Runs `source` with each of `constants` under its name, and gives what it returns. */
export function evaluate<T>(
  source: string,
  names: Iterable<string>,
  constants: Iterable<unknown>,
): T {
  return compile(source, names)(...constants);
}

function compile(
  source: string,
  names: Iterable<string>,
): CallableFunction {
  try {
    return new Function(...names, source);
  } catch (cause) {
    if (!(cause instanceof EvalError)) throw cause;
    throw new EvalError(
      "Cannot use Holdfast in this process: it generates JS for each call and type, which V8 has been told to refuse; run without --disallow-code-generation-from-strings (in --v8-flags or DENO_V8_FLAGS)",
      { cause },
    );
  }
}
