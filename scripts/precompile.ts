// Deno caches a module's bytecode before any of it has run, so V8 compiles each
// function anew in every process, unless it is in parentheses. This puts into them
// the functions that every script runs, which it finds by making a call.
import { Session } from "node:inspector/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import ts from "typescript";

/** For each file of the bundle, where the functions end that a first call runs. */
async function traceFirstCall(entry: string): Promise<Map<string, number[]>> {
  const session = new Session();
  session.connect();
  await session.post("Profiler.enable");
  await session.post("Profiler.startPreciseCoverage");
  const url = pathToFileURL(Deno.realPathSync(entry)).href;
  const { dlopen } = await import(url);
  try {
    using libc = dlopen("c", { atoi: "int atoi(const char *text)" });
    libc.symbols.atoi("1");
  } catch {
    // The bundle works all the same, and the user's own call will tell what is wrong.
  }
  const { result } = await session.post("Profiler.takePreciseCoverage");
  session.disconnect();
  const folder = new URL(".", url).href;
  return new Map(
    result.filter(({ url }) => url.startsWith(folder)).map((script) => [
      fileURLToPath(script.url),
      script.functions.map(({ ranges }) => ranges[0])
        .filter(({ count }) => count > 0).map(({ endOffset }) => endOffset),
    ]),
  );
}

/** `text` with parentheses around the functions that end at `ends`. Methods cannot have them. */
function withParentheses(text: string, ends: Set<number>): string {
  const file = ts.createSourceFile("part.js", text, ts.ScriptTarget.ESNext);

  function rewrite(node: ts.Node, start: number): string {
    let rewritten = "";
    node.forEachChild((child) => {
      const from = child.getStart(file);
      if (from === child.end) return;
      rewritten += text.slice(start, from) + rewrite(child, from);
      start = child.end;
    });
    rewritten += text.slice(start, node.end);
    const isExpression = ts.isArrowFunction(node) ||
      ts.isFunctionExpression(node);
    return isExpression && ends.has(node.end) ? `(${rewritten})` : rewritten;
  }

  // A declaration is hoisted, so the variable that replaces it must come first. With
  // `const`, each use would grow by a check, and V8 inlines only small functions.
  let hoisted = "", rest = "";
  for (const node of file.statements) {
    if (ts.isFunctionDeclaration(node) && ends.has(node.end)) {
      hoisted += `var ${node.name!.text}=(${
        rewrite(node, node.getStart(file))
      });\n`;
      rest += ";";
    } else rest += rewrite(node, node.pos);
  }
  return hoisted + rest;
}

/** Rewrites the bundle that `entry` loads, so that what a first call runs is cached. */
export async function precompile(entry: string): Promise<void> {
  for (const [path, ends] of await traceFirstCall(entry)) {
    const text = Deno.readTextFileSync(path);
    Deno.writeTextFileSync(path, withParentheses(text, new Set(ends)));
  }
}
