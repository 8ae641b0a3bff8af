// Deno copies a module's text several times over as it loads it, so a shorter text
// starts sooner. The code itself is not rewritten, as much of it is tuned for V8.
import { minify } from "terser";

/** Terser shortens every `#name`, which stack traces show, but leaves other names of members. */
const PRIVATE = "$private$";
/** A function that takes its name from the variable that it is assigned to. */
const NAMED_BY_VARIABLE = /([\w$]+) = \([^()]*\) =>/g;

/** The module without spacing and with short variables. Functions and classes keep their names. */
export async function minified(text: string): Promise<string> {
  const { code } = await minify(text.replace(/#(?=[a-z])/g, () => PRIVATE), {
    ecma: 2020,
    module: true,
    compress: false,
    mangle: {
      reserved: Array.from(
        text.matchAll(NAMED_BY_VARIABLE),
        ([, name]) => name,
      ),
    },
    keep_classnames: true,
    keep_fnames: true,
    format: {
      // One other character would make V8 keep the whole text in two bytes for each.
      ascii_only: true,
      // An uncaught error prints the line that it came from.
      semicolons: false,
      comments: /@ts-self-types/,
    },
  });
  return code!.replaceAll(PRIVATE, "#");
}
