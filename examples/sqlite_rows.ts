// Reads rows with sqlite3_exec and a row callback. Needs the system's SQLite.
// deno run --allow-ffi examples/sqlite_rows.ts
import { c, dlopen } from "../mod.ts";

const Database = c.ptr(c.opaque("sqlite3"));
const OnRow = c.fn({
  parameters: [c.pointer, c.int, c.ptr(c.string), c.ptr(c.string)],
  result: c.int,
});

// What SQLite hands over, SQLite must release.
const Connection = c.owned(Database, (db): void => {
  sqlite.symbols.sqlite3_close(db);
});
const Message = c.owned(c.string, (text): void => {
  sqlite.symbols.sqlite3_free(text);
});

using sqlite = dlopen("sqlite3", {
  sqlite3_open: { parameters: [c.string, c.out(Connection)], result: c.int },
  sqlite3_close: { parameters: [Database], result: c.int },
  sqlite3_free: { parameters: [c.pointer], result: c.void },
  sqlite3_exec: {
    parameters: [Database, c.string, OnRow, c.pointer, c.out(Message)],
    result: c.int,
  },
});

const [status, connection] = sqlite.symbols.sqlite3_open(":memory:");
using db = connection;
if (status !== 0) throw new Error(`Cannot open the database: code ${status}`);

type Row = Record<string, string | null>;

function query(sql: string): Row[] {
  const rows: Row[] = [];
  const [status, message] = sqlite.symbols.sqlite3_exec(
    db,
    sql,
    (_context, count, values, names): number => {
      const row: Row = {};
      for (let i = 0; i < count; i++) row[names!.at(i)!] = values!.at(i);
      rows.push(row);
      return 0;
    },
    null,
  );
  if (status !== 0) throw new Error(message ?? `code ${status}`);
  return rows;
}

query(`CREATE TABLE planets (name, moon);
       INSERT INTO planets VALUES ('Venus', NULL), ('Mars', 'Phobos')`);
console.log(query("SELECT * FROM planets ORDER BY name"));

try {
  query("SELECT * FROM stars");
} catch (error) {
  console.log((error as Error).message);
}
