/**
 * The parts of a generated module that carry and open its compiled library.
 *
 * @module
 */

import type { Compiled } from "../compile/mod.ts";
import { type Form, helper, inForm, type Statement } from "./forms.ts";
import { quote } from "./syntax.ts";

/** The function that gives the library's bytes. */
export function compiledBytes({ bytes }: Compiled): Statement {
  return helper(`/** The shared library that was compiled from the headers. */
function compiledLibrary()«: Uint8Array» {
  return Uint8Array.fromBase64(\`
${bytes.toBase64().replace(/.{1,100}/g, "$&\n")}\`);
}`);
}

/** The function that `open` calls in place of `dlopen`, if the compiled code has imports. */
export function linkingOpener({ imports }: Compiled, form: Form): string {
  const rows = Array.from(
    imports,
    ([symbol, users]) =>
      `    [${quote(symbol)}, [${users.map(quote).join(", ")}]],`,
  );
  const start =
    `/** Opens the library, and tells the compiled code where that has the symbols it uses. */
function openAndLink(library«: LibraryName», options«: LibraryOptions»)«: Library<typeof symbols>» {
  // Each symbol, with the compiled functions that need it.
  const imports = new Map«<string, string[]>»([`;
  const end = `  ]);
  // A function whose import is missing takes that name, and so fails as the import would.
  const table = Object.create(null), missing = new Map();
  for (const key of Object.keys(symbols)) {
    const get = () => {
      const entry = Reflect.get(symbols, key);
      return missing.has(key) ? { ...entry, name: missing.get(key) } : entry;
    };
    Object.defineProperty(table, key, { enumerable: true, get });
  }
  for (const name of imports.keys()) table[\`&\${name}\`] = { name, variable: c.char, optional: true };
  table["&"] = { name: "holdfast_link", parameters: [c.string, c.uint64], result: c.void };
  const opened = dlopen«<typeof symbols, Record<never, never>>»(library, table, options);
  const take = (key«: string») => {
    const value = Reflect.get(opened.symbols, key);
    Reflect.deleteProperty(opened.symbols, key);
    return value;
  };
  const link = take("&");
  for (const [name, users] of imports) {
    const address = take(\`&\${name}\`)?.address ?? 0n;
    link(name, address);
    if (address === 0n) users.forEach((user) => missing.set(user, name));
  }
  return opened;
}`;
  return [inForm(start, form), ...rows, inForm(end, form)].join("\n");
}
