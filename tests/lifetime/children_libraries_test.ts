// Children that outlive their parents' variables, in libxml2 and SQLite.
import { assertEquals, assertThrows } from "@std/assert";
import { c, dlopen } from "../../mod.ts";
import { collectGarbage } from "../support/mod.ts";
import { perturbed } from "./perturbed.ts";

function openXml() {
  // The first fields of libxml2's struct.
  const xmlNode = c.struct("xmlNode", {
    _private: c.pointer,
    type: c.int,
    name: c.string,
    children: c.ptr(() => xmlNode),
  });
  const xml = dlopen("xml2", {
    xmlParseDoc: "xmlDoc *xmlParseDoc(const char *text)",
    xmlFreeDoc: "void xmlFreeDoc(xmlDoc *)",
    xmlDocGetRootElement: "xmlNode *xmlDocGetRootElement(xmlDoc *)",
    xmlNextElementSibling: "xmlNode *xmlNextElementSibling(xmlNode *)",
    xmlNewNode: "xmlNode *xmlNewNode(void *ns, const char *name)",
    xmlFreeNode: "void xmlFreeNode(xmlNode *)",
    xmlAddChild: "xmlNode *xmlAddChild(xmlNode *parent, xmlNode *child)",
  }, { types: { xmlNode, xmlDoc: c.opaque("xmlDoc") } }).symbols;
  const freed = { documents: 0 };
  const rootOf = (text: string) =>
    xml.xmlDocGetRootElement(
      xml.xmlParseDoc(text)!.autoRelease((document) => {
        freed.documents++;
        xml.xmlFreeDoc(document);
      }),
    )!;
  return { xml, freed, rootOf };
}

function openSqlite() {
  const Database = c.opaque("sqlite3"), Statement = c.opaque("sqlite3_stmt");
  const sql = dlopen("sqlite3", {
    sqlite3_open: {
      parameters: [c.string, c.out(c.ptr(Database))],
      result: c.int,
    },
    sqlite3_close: "int sqlite3_close(sqlite3 *)",
    sqlite3_prepare_v2:
      "int sqlite3_prepare_v2(sqlite3 *, const char *, int, sqlite3_stmt **, void *)",
    sqlite3_step: "int sqlite3_step(sqlite3_stmt *)",
    sqlite3_column_blob: "const void *sqlite3_column_blob(sqlite3_stmt *, int)",
    sqlite3_finalize: "int sqlite3_finalize(sqlite3_stmt *)",
  }, { types: { sqlite3: Database, sqlite3_stmt: Statement } }).symbols;
  // It is SQLITE_BUSY, 5, if a statement has not been finalized.
  const closings: number[] = [];
  const open = () =>
    sql.sqlite3_open(":memory:")[1]!
      .autoRelease((database) => closings.push(sql.sqlite3_close(database)));
  const prepare = (parent: ReturnType<typeof open>, text: string) => {
    const statement = c.ptr(Statement).holder();
    assertEquals(sql.sqlite3_prepare_v2(parent, text, -1, statement, null), 0);
    return statement.value!.autoRelease(sql.sqlite3_finalize, { parent });
  };
  return { sql, closings, open, prepare };
}

const SQLITE_ROW = 100;

perturbed(import.meta.url, "children in real libraries", (it) => {
  it("libxml2's nodes keep their document", async () => {
    const { xml, freed, rootOf } = openXml();
    const kept = (() => [rootOf("<a><b/><c/><d/></a>").value.children])();
    const names: unknown[] = [];
    const step = () => {
      names.push(kept[0]!.value.name);
      kept[0] = xml.xmlNextElementSibling(kept[0]);
    };
    for (let i = 0; i < 3; i++) {
      await collectGarbage();
      assertEquals(freed.documents, 0);
      step();
    }
    await collectGarbage();
    assertEquals([names, freed.documents], [["b", "c", "d"], 1]);
  });

  it("libxml2 takes over a node that is disowned", async () => {
    const { xml, freed, rootOf } = openXml();
    const added = (() => {
      using node = xml.xmlNewNode(null, "new")!.autoRelease(xml.xmlFreeNode);
      return xml.xmlAddChild(rootOf("<a/>"), node.disown())!;
    })();
    await collectGarbage();
    assertEquals([freed.documents, added.value.name], [0, "new"]);
  });

  it("SQLite's text keeps its statement, and that its database", async () => {
    const { sql, closings, open, prepare } = openSqlite();
    const kept = (() => {
      const statement = prepare(open(), "select upper('kept')");
      assertEquals(sql.sqlite3_step(statement), SQLITE_ROW);
      return [sql.sqlite3_column_blob(statement, 0)!];
    })();
    await collectGarbage();
    assertEquals(closings, []);
    (() => assertEquals([...kept.pop()!.bytes(4)], [75, 69, 80, 84]))();
    await collectGarbage();
    assertEquals(closings, [0]);
  });

  it("SQLite's statements are finalized before their database closes", async () => {
    const { sql, closings, open, prepare } = openSqlite();
    const database = open(), statement = prepare(database, "select 1");
    prepare(database, "select 2");
    database[Symbol.dispose]();
    assertThrows(() => sql.sqlite3_step(statement), TypeError, "disposed");
    (() => {
      for (let i = 0; i < 20; i++) {
        const dropped = open();
        for (let j = 0; j < 5; j++) prepare(dropped, "select 1");
      }
    })();
    await collectGarbage();
    assertEquals(closings, new Array(21).fill(0));
  });
});
