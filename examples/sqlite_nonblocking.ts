// Runs a long query on another thread while a timer ticks. Needs the system's SQLite.
// deno run --allow-ffi examples/sqlite_nonblocking.ts [rows]
import { c, dlopen } from "../mod.ts";

const Database = c.ptr(c.opaque("sqlite3"));
const OnRow = c.fn({
  parameters: [c.pointer, c.int, c.ptr(c.string), c.ptr(c.string)],
  result: c.int,
});

using sqlite = dlopen("sqlite3", {
  sqlite3_open: { parameters: [c.string, c.out(Database)], result: c.int },
  sqlite3_close: { parameters: [Database], result: c.int },
  sqlite3_errmsg: { parameters: [Database], result: c.string },
  sqlite3_exec: {
    parameters: [Database, c.string, OnRow, c.pointer, c.pointer],
    result: c.int,
    nonblocking: true,
  },
});
const { sqlite3_open, sqlite3_close, sqlite3_errmsg, sqlite3_exec } =
  sqlite.symbols;

const [opened, connection] = sqlite3_open(":memory:");
using db = connection!.autoRelease(sqlite3_close);
if (opened !== 0) throw new Error(sqlite3_errmsg(db)!);

const rows = Number(Deno.args[0] ?? 5_000_000);
let ticks = 0;
const timer = setInterval((): number => ticks++, 10);

// The query runs on another thread, and the callback on this one.
const status = await sqlite3_exec(
  db,
  `WITH RECURSIVE numbers(n) AS (
     SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${rows}
   ) SELECT sum(n) FROM numbers`,
  (_context, _count, values): number => {
    console.log(`The sum is ${values!.value}.`);
    return 0;
  },
  null,
  null,
).finally((): void => clearInterval(timer));

if (status !== 0) throw new Error(sqlite3_errmsg(db)!);
console.log(`The timer ticked ${ticks} times meanwhile.`);
