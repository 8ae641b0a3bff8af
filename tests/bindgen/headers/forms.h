// What JavaScript and TypeScript must write differently.
#include <stddef.h>

/** Counts bytes. */
size_t strlen(const char *text);
size_t strnlen(const char *text, size_t most);
int atoi(const char *text);

#define TEXT "«a»: Untyped"
#define NOTHING ((void *)0)
#define BELOW (-5)
#define WIDE (-9223372036854775807LL)
enum { class = 3 };

typedef struct row {
  const char *name;
  long long weight;
  int at[2];
} row;
typedef row line;

#define ROW_INIT { "none", 0, { 1, 1 } }
static const row ROWS[] = { { "first", 1, { 1, 2 } }, { 0, 2, { 3, 4 } } };

/** Adds up the numbers to n. */
static inline int triangle(int n) {
  int sum = 0;
  for (int i = 1; i <= n; i++) sum += i;
  return sum;
}

static inline int text_length(void) { return (int)strlen("a: Untyped"); }

static inline int magnitude_of(const char *text) {
  static int last;
  last = atoi(text);
  return last < 0 ? -last : last;
}
