/* Macros, functions and data that are easy to translate to a wrong value. */
#include <stdbool.h>
#include <stddef.h>

#define MIB(x) ((x) * 1024 * 1024)
#define ROUND(x, y) (((x) + (y) - 1) / (y) * (y))
#define MEAN(a, b) (((a) + (b)) / 2)
#define BELOW(x) ((x) - 1u < 5)
#define TOP(x) (((x) << 20) >> 24)
#define IS_ODD(x) ((x) & 1)

#define PICK(c, a) ((c) ? (a) + 1 : 0)
#define NEITHER(a, b) (!(a) && !(b))

typedef const char *name_t;
#define RESOURCE(i) ((name_t)(size_t)(unsigned short)(i))
#define LABEL(i) ((const char *)((i) ? "yes" : 0))

struct named { char name[4]; unsigned char key[4]; const char *more[2]; };

static inline int braced(int i) { const char b[] = {"xyz"}; return b[i]; }
static inline int bare(int i) { signed char b[4] = "\xff" "a"; return b[i]; }
static inline int wide(int i) { const wchar_t b[] = {L"x\u20acz"}; return b[i]; }
static inline int rows(int i) { char b[2][2] = {{"ab"}, "c"}; return b[i / 2][i % 2]; }
static inline int fields(int i) {
  struct named n = { {"ab"}, {"cd"}, "", "e" };
  int zero = {0};
  return n.name[i] + n.key[i] + !n.more[0] + zero;
}

struct id { int a; long long b; bool on; union { float f; int i; }; char tag[4]; };
static const int BASE = 3;
/** The first. */
static const struct id ONE = { 7, 8, .tag = "x" };
static const struct id IDS[2] = { [1] = { BASE + 1, -1, 2, { 0.1f } } };
static const unsigned char STEPS[4] = { 3, 260 };
static const char DIGITS[] = { 1, 0, 2 };
static const char WORD[] = { "xyz" };
static const char *const NAMES[] = { "a", NULL };
static const double GRID[2][2] = { 0.1, 1e300, -0.0 };
static const int *const PLACES[] = { &BASE };

typedef float pair __attribute__((vector_size(8)));
typedef union { float s[4]; pair v[2]; } four;
typedef struct { char c; pair grid[2][3]; } board;

#ifdef __clang__
static inline int faulty(int x) { x += undeclared; return x; }
#endif

int nowhere(void) __attribute__((weak));
int abs(int) __attribute__((weak));
static inline int either(void) { return nowhere ? nowhere() : abs ? abs(-1) : 0; }
