/* Each kind of definition that a header can have. */
#include <assert.h>
#include <stdarg.h>
#include <stdbool.h>

static int calls;
static const int steps[] = {3, 4};
int total = 7;

/** Counts its calls. */
static inline int next(void) { return ++calls; }
static int seen(void) { return calls; }
static inline int ticket(void) { static int last; return ++last; }
inline int c99(int x) { return x + 1; }
extern inline int external(int x) { return c99(x) + 1; }
extern inline __attribute__((gnu_inline)) int gnu(int x) { return x + 3; }
static inline __attribute__((always_inline)) int always(int x) { return x + 4; }
int plain(int x) { return total += x; }

static inline int sum(int count, ...) {
  va_list list;
  int result = 0;
  va_start(list, count);
  while (count-- > 0) result += va_arg(list, int);
  va_end(list);
  return result;
}

static inline int truth(int v) { bool b = v; return b; }
static inline int aligned(int v) { _Alignas(16) int a = v; return a; }
static inline int checked(int v) { _Static_assert(sizeof v == 4, "int"); return v; }
static inline int calls_truth(int v) { return truth(v); }
static inline int is_next(int (*f)(void)) { assert(f); return f == next; }
static inline const char *built(void) { return __DATE__ " " __FILE__; }
static inline int scaled(int x, int by) { return x * by; }
typedef float row[4] __attribute__((aligned(16)));
typedef row matrix[4] __attribute__((aligned(64)));
static inline int misalignment(matrix m) { return (unsigned long) m % 64; }
static int bodiless(void);

#define scaled(x) scaled(x, 10)
#define NEXT_PLUS(n) (next() + (n))
#define CALLS_PLUS(n) (calls + (n))
#define STEP(i) (steps[i] + 0)
#define advance next
