// The two real jobs, written once. A contestant supplies only the bindings.
import { IS_X64, makeTexts, readText, type Step, TEXT } from "./inputs.ts";

/** How many rows the SQLite job inserts and reads. */
export const SQLITE_ROWS = 100_000;

/** READWRITE | CREATE | NOMUTEX. */
export const SQLITE_FLAGS = 0x8006;

const [OK, ROW, DONE] = [0, 100, 101];

/** Throws unless a C function returned the status `required`. */
export function expect(status: number, required: number = OK): void {
  if (status !== required) {
    throw new Error(`Cannot go on: the status is ${status}, not ${required}`);
  }
}

/** SQLite's functions, on whatever stands for its two handles. */
export interface Sqlite<Database, Statement> {
  open(path: string): Database;
  prepare(database: Database, sql: string): Statement;
  bindInt(statement: Statement, index: number, value: number): number;
  /** Binds with SQLITE_TRANSIENT, so that SQLite copies the text. */
  bindText(statement: Statement, index: number, value: string): number;
  bindDouble(statement: Statement, index: number, value: number): number;
  step(statement: Statement): number;
  reset(statement: Statement): number;
  columnInt(statement: Statement, index: number): number;
  columnText(statement: Statement, index: number): string | null;
  columnDouble(statement: Statement, index: number): number;
  finalize(statement: Statement): number;
  close(database: Database): number;
}

/** Fills a table in memory in one transaction, and reads it back. */
export function sqliteJob<Database, Statement>(
  sqlite: Sqlite<Database, Statement>,
): Step {
  const { bindInt, bindText, bindDouble, step, reset } = sqlite;
  const { columnInt, columnText, columnDouble } = sqlite;
  const names = makeTexts(TEXT.short);

  function execute(database: Database, sql: string): void {
    const statement = sqlite.prepare(database, sql);
    expect(step(statement), DONE);
    expect(sqlite.finalize(statement));
  }

  function insertRows(insert: Statement): void {
    for (let i = 0; i < SQLITE_ROWS; i++) {
      expect(bindInt(insert, 1, i));
      expect(bindText(insert, 2, names[i & 255]));
      expect(bindDouble(insert, 3, i / 4));
      expect(step(insert), DONE);
      expect(reset(insert));
    }
  }

  function readRows(select: Statement): number {
    let sum = 0;
    while (step(select) === ROW) {
      const id = columnInt(select, 0);
      const name = columnText(select, 1)!;
      sum = (sum + id + readText(name, id) + 8 * columnDouble(select, 2)) | 0;
    }
    return sum;
  }

  return (): number => {
    const database = sqlite.open(":memory:");
    execute(
      database,
      "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, score REAL)",
    );
    execute(database, "BEGIN");
    const insert = sqlite.prepare(database, "INSERT INTO t VALUES (?, ?, ?)");
    insertRows(insert);
    expect(sqlite.finalize(insert));
    execute(database, "COMMIT");
    const select = sqlite.prepare(database, "SELECT id, name, score FROM t");
    const sum = readRows(select);
    expect(sqlite.finalize(select));
    expect(sqlite.close(database));
    return sum;
  };
}

/** glibc's `struct stat` and `struct dirent`, for those who go by offsets. */
export const OFFSETS = { mode: IS_X64 ? 24 : 16, size: 48, name: 19 } as const;

/** Room for a `struct stat`. */
export const STAT_SIZE = 144;

/** The C library's functions for walking, on whatever stands for a `DIR *`. */
export interface Files<Stream> {
  opendir(path: string): Stream | null;
  /** `readdir`, giving `d_name`; null at the end. */
  nextName(stream: Stream): string | null;
  /** `stat`, into a struct that `mode` and `size` then read. */
  stat(path: string): number;
  mode(): number;
  size(): number;
  closedir(stream: Stream): number;
}

/** Adds up the sizes of the files under ./tree and the lengths of all names. */
export function walkJob<Stream>(files: Files<Stream>): Step {
  const { opendir, nextName, stat, mode, size, closedir } = files;

  function walk(directory: string): number {
    const stream = opendir(directory);
    if (stream === null) throw new Error(`Cannot open ${directory}`);
    let sum = 0;
    for (let name; (name = nextName(stream)) !== null;) {
      if (name === "." || name === "..") continue;
      const path = `${directory}/${name}`;
      expect(stat(path));
      const isDirectory = (mode() & 0o170000) === 0o040000;
      sum += name.length + (isDirectory ? walk(path) : size());
    }
    expect(closedir(stream));
    return sum;
  }

  return (): number => walk("tree");
}
