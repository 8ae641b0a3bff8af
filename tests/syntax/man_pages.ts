// The function declarations in the SYNOPSIS sections of Debian's manpages-dev.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";

/** One function, as a page declares it. */
export interface ManualEntry {
  readonly page: string;
  readonly name: string;
  /** The declaration alone. */
  readonly declaration: string;
  /** The page's directives and type definitions so far, and the declaration. */
  readonly text: string;
}

/** Runs a tool, and returns what it prints. */
export function output(command: string[], cwd?: string): string {
  const { success, stdout, stderr } = new Deno.Command(command[0], {
    args: command.slice(1),
    cwd,
  }).outputSync();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
  return new TextDecoder().decode(stdout);
}

/** The package's pages. Some images tell dpkg not to install any manual. */
function pageFiles(scratch: string): string[] {
  const files = output(["dpkg", "--listfiles", "manpages-dev"]).split("\n")
    .filter((path) => /\/man[23]\/.*\.[23]\.gz$/.test(path));
  if (files.every(existsSync)) return files;
  output(["apt-get", "download", "manpages-dev"], scratch);
  output(["sh", "-c", "dpkg --extract manpages-dev*.deb ."], scratch);
  return files.map((path) => join(scratch, path));
}

/** The text of every page's SYNOPSIS, from a single run of groff. */
function synopses(scratch: string): [page: string, text: string][] {
  let source = ".TH all 3\n";
  for (const path of pageFiles(scratch)) {
    if (Deno.lstatSync(path).isSymlink) continue;
    const page = gunzipSync(Deno.readFileSync(path)).toString();
    const synopsis = /^\.SH SYNOPSIS\n([^]*?)^\.SH/m.exec(page)?.[1];
    const name = path.replace(/.*\/|\.gz$/g, "");
    if (synopsis) source += `.SH @@${name}\n${synopsis}`;
  }
  Deno.writeTextFileSync(join(scratch, "all.man"), source);
  const groff = "groff -t -man -Tascii -rLL=200n -P-cbou all.man";
  return output(groff.split(" "), scratch).split("@@").slice(1).map((part) => [
    part.slice(0, part.indexOf("\n")),
    part.slice(part.indexOf("\n")).replace(/^ {7}/gm, ""),
  ]);
}

const COMMENT = /\/\*[^]*?\*\//g;
/** A directive, or a statement that starts a line and ends in a semicolon. */
const ITEM =
  /^ *#(?:\/\*[^]*?\*\/|.)*|^ *(?:\[\[|[a-z_]|[A-Z]{3})(?:\/\*[^]*?\*\/|\{[^}]*\}|[^;:#{\n]|\n(?!\n))*;/gm;

/** The pages that show only macros, whose operands are not C declarations. */
const MACRO_PAGES =
  /^(?:MAX|assert|circleq|fpclassify|isgreater|s?list|offsetof|powerof2|roundup|rtnetlink|signbit|s?tailq|static_assert|stdarg)\./;

/** Every function that sections 2 and 3 declare. */
export function manualEntries(scratch: string): ManualEntry[] {
  const entries: ManualEntry[] = [];
  for (const [page, synopsis] of synopses(scratch)) {
    if (MACRO_PAGES.test(page)) continue;
    let before = "";
    for (const [declaration] of synopsis.matchAll(ITEM)) {
      const code = declaration.replace(COMMENT, "").trim();
      const name = /(\w+)\s*\((?!\*)/.exec(code)?.[1];
      if (/^#|^typedef|\{/.test(code)) before += `${declaration}\n`;
      else if (
        name && name !== "timercmp" && !/^[\w\s*]*\(\*[\w\s]+\)/.test(code)
      ) {
        entries.push({ page, name, declaration, text: before + declaration });
      }
    }
  }
  return entries;
}
