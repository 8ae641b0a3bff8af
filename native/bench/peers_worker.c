// Plain C in `deno task bench:peers`. It speaks the protocol of bench/peers/worker.ts.
#include <dirent.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

#include "../fixtures/peers.h"

enum { SQLITE_ROWS = 100000, ARRAY_COUNT = 16, ARRAY_LENGTH = 16 };

static const char *texts[3][TEXT_COUNT];
static int arrays[ARRAY_COUNT][ARRAY_LENGTH];
static Point points[256];
static Binary subtract;

static void expect(int actual, int required) {
  if (actual == required) return;
  fprintf(stderr, "Cannot go on: the status is %d, not %d\n", actual, required);
  exit(1);
}

static int multiply(int a, int b) { return (a & 255) * (b & 255); }

static int out(int i) {
  int value;
  store_triple(i & 0xffff, &value);
  return value;
}

static int array(int i) {
  arrays[i & 15][0] = i & 0xffff;
  return sum_ints(arrays[i & 15], ARRAY_LENGTH);
}

static int struct_out_16(int i) {
  Point point = make_point(i & 0xffff);
  return 2 * point.x + 4 * point.y;
}

static int struct_out_24(int i) {
  Vector vector = make_vector(i & 0xffff);
  return 2 * vector.x + 4 * vector.y + 8 * vector.z;
}

static int pointer(int i) {
  const Node *node = node_at(i & 1023);
  return node->id + 2 * node->weight;
}

static int field_sum(void) {
  const Particle *particles = get_particles();
  int sum = 0;
  for (int i = 0; i < PARTICLE_COUNT; i++) sum += particles[i].charge;
  return sum;
}

// What a UTF-16 string would give, so that all contestants share one checksum.
static int unicode_out(int i) {
  const char *text = text_at(TEXT_UNICODE, i & 255);
  static const unsigned short prefix[] = u"Grüße, 世界 🌍 ";
  enum { UNITS = sizeof prefix / 2 - 1, BYTES = sizeof "Grüße, 世界 🌍 " - 1 };
  unsigned length = strlen(text) - BYTES + UNITS, at = (unsigned)(i >> 8) % length;
  return length + (at < UNITS ? prefix[at] : text[at - UNITS + BYTES]);
}

static inline int read_text(const char *text, unsigned position) {
  unsigned length = strlen(text);
  return length + text[position % length];
}

static sqlite3_stmt *prepare(sqlite3 *database, const char *sql) {
  sqlite3_stmt *statement;
  expect(sqlite3_prepare_v2(database, sql, -1, &statement, NULL), SQLITE_OK);
  return statement;
}

static void execute(sqlite3 *database, const char *sql) {
  sqlite3_stmt *statement = prepare(database, sql);
  expect(sqlite3_step(statement), SQLITE_DONE);
  expect(sqlite3_finalize(statement), SQLITE_OK);
}

static int sqlite(void) {
  sqlite3 *database;
  int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
  expect(sqlite3_open_v2(":memory:", &database, flags, NULL), SQLITE_OK);
  execute(database, "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT, score REAL)");
  execute(database, "BEGIN");
  sqlite3_stmt *insert = prepare(database, "INSERT INTO t VALUES (?, ?, ?)");
  for (int i = 0; i < SQLITE_ROWS; i++) {
    expect(sqlite3_bind_int(insert, 1, i), SQLITE_OK);
    expect(sqlite3_bind_text(insert, 2, texts[TEXT_SHORT][i & 255], -1, SQLITE_TRANSIENT), SQLITE_OK);
    expect(sqlite3_bind_double(insert, 3, i / 4.0), SQLITE_OK);
    expect(sqlite3_step(insert), SQLITE_DONE);
    expect(sqlite3_reset(insert), SQLITE_OK);
  }
  expect(sqlite3_finalize(insert), SQLITE_OK);
  execute(database, "COMMIT");

  unsigned sum = 0;
  sqlite3_stmt *select = prepare(database, "SELECT id, name, score FROM t");
  while (sqlite3_step(select) == SQLITE_ROW) {
    int id = sqlite3_column_int(select, 0);
    sum += id + read_text((const char *)sqlite3_column_text(select, 1), id >> 8);
    sum += (int)(8 * sqlite3_column_double(select, 2));
  }
  expect(sqlite3_finalize(select), SQLITE_OK);
  expect(sqlite3_close(database), SQLITE_OK);
  return sum;
}

static int walk(const char *directory) {
  DIR *stream = opendir(directory);
  expect(stream != NULL, 1);
  char path[512], *name = stpcpy(stpcpy(path, directory), "/");
  int sum = 0;
  for (struct dirent *entry; (entry = readdir(stream)) != NULL;) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
    struct stat status;
    sum += stpcpy(name, entry->d_name) - name;
    expect(stat(path, &status), 0);
    sum += S_ISDIR(status.st_mode) ? walk(path) : status.st_size;
  }
  expect(closedir(stream), 0);
  return sum;
}

#define ROW(id, step)                               \
  if (strcmp(row, id) == 0) {                       \
    unsigned sum = 0;                               \
    for (int i = 0; i < count; i++) sum += (step);  \
    return sum;                                     \
  }

static int run(const char *row, int count) {
  ROW("scalar", add(i, i >> 3))
  ROW("out", out(i))
  ROW("array-kept", array(i))
  ROW("array-typed", array(i))
  ROW("string-in-12", probe_text(texts[TEXT_SHORT][i & 255], i >> 8))
  ROW("string-in-1k", probe_text(texts[TEXT_LONG][i & 255], i >> 8))
  ROW("string-in-unicode", probe_text(texts[TEXT_UNICODE][i & 255], i >> 8))
  ROW("string-out-12", read_text(text_at(TEXT_SHORT, i & 255), i >> 8))
  ROW("string-out-1k", read_text(text_at(TEXT_LONG, i & 255), i >> 8))
  ROW("string-out-unicode", unicode_out(i))
  ROW("struct-in-view", (int)weigh_point((Point){i & 0xffff, 0.5}))
  ROW("struct-in-object", (int)weigh_point(points[i & 255]))
  ROW("struct-out-16", struct_out_16(i))
  ROW("struct-out-24", struct_out_24(i))
  ROW("pointer", pointer(i))
  ROW("function-pointer", subtract(i, i >> 3))
  ROW("callback", apply(multiply, i))
  ROW("field-sum", field_sum())
  ROW("sqlite", sqlite())
  ROW("walk", walk("tree"))
  fprintf(stderr, "Cannot run %s: there is no such row\n", row);
  exit(1);
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e9 + time.tv_nsec;
}

int main(int argc, char **argv) {
  expect(argc, 2);
  for (int kind = 0; kind < 3; kind++) {
    for (int i = 0; i < TEXT_COUNT; i++) texts[kind][i] = strdup(text_at(kind, i));
  }
  for (int i = 0; i < ARRAY_COUNT; i++) {
    for (int j = 0; j < ARRAY_LENGTH; j++) arrays[i][j] = i * j;
  }
  for (int i = 0; i < 256; i++) points[i] = (Point){i + 0.5, i + 0.25};
  subtract = get_subtract();

  for (int count; scanf("%d", &count) == 1;) {
    double start = now();
    int sum = run(argv[1], count);
    printf("%.0f %d\n", now() - start, sum);
    fflush(stdout);
  }
}
