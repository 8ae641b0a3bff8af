import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fromRoot, tempDirectory } from "../support/mod.ts";

const CONFLICT_MARKER = /^(<{7}|\|{7}|={7}|>{7}|(> ){6}>)( .*)?$/gm;
const LINK = /\]\(([^)\s]+)\)/g;

/** A page without its blocks of code, where `#` and `](` mean something else. */
function readProse(page: string): string {
  return Deno.readTextFileSync(page).replace(/^ *```[^]*?^ *```/gm, "");
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page: string): Set<string> {
  const anchors = new Set<string>();
  for (const [, heading] of readProse(page).matchAll(/^#+ (.*)/gm)) {
    const stem = heading.toLowerCase().replace(/[^\p{L}\p{N}_ -]/gu, "")
      .replaceAll(" ", "-");
    let anchor = stem;
    for (let n = 1; anchors.has(anchor); n++) anchor = `${stem}-${n}`;
    anchors.add(anchor);
  }
  return anchors;
}

function resolves(page: string, link: string): boolean {
  const [path, anchor] = link.split("#");
  const target = path === "" ? page : join(dirname(page), path);
  return existsSync(target) &&
    (anchor === undefined || anchorsOf(target).has(anchor));
}

/** A page's relative links that lead nowhere, then its conflict markers. */
function faultsOf(page: string): string[] {
  const prose = readProse(page).replace(/`[^`]*`/g, "");
  return [
    ...Array.from(prose.matchAll(LINK), ([, link]) => link)
      .filter((link) => !/^\w+:/.test(link) && !resolves(page, link)),
    ...Deno.readTextFileSync(page).match(CONFLICT_MARKER) ?? [],
  ];
}

describe("the manual", () => {
  const pages = Array.from(
    Deno.readDirSync(fromRoot("docs")),
    ({ name }) => `docs/${name}`,
  ).filter((page) => page.endsWith(".md"));

  for (const page of ["README.md", ...pages]) {
    it(`has no broken link or conflict marker in ${page}`, () =>
      assertEquals(faultsOf(fromRoot(page)), []));
  }

  it("has every page in the README", () => {
    const readme = readProse(fromRoot("README.md"));
    for (const page of pages) assert(readme.includes(`](${page})`), page);
  });
});

describe("the check of a page", () => {
  it("finds a missing file, a missing anchor and a conflict marker", () => {
    const page = join(tempDirectory(), "page.md");
    const marker = `${"<".repeat(7)} HEAD`;
    Deno.writeTextFileSync(
      page,
      [
        "# A `va_list`, twice",
        "## A `va_list`, twice",
        "[a](#a-va_list-twice) [b](page.md#a-va_list-twice-1) `f[0](x)`",
        "[c](https://example.com) [`d`](gone.md) [e](page.md#comment)",
        "```sh",
        "# comment",
        marker,
        "```",
      ].join("\n"),
    );
    assertEquals(faultsOf(page), ["gone.md", "page.md#comment", marker]);
  });
});
