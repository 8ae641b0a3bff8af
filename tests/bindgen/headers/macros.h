/* One of each form that is translated, and of each that is refused. */
#include <assert.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct base { long count; const char *name; } base;
typedef struct item {
  base head;
  unsigned mode : 3;
  int delta : 5;
  bool on;
  union { int whole; unsigned char parts[4]; };
  char label[8];
  int (*hook)(int);
  struct item *next;
} item;
typedef struct { int x, y; } point;
typedef struct {
  unsigned version;
  point origin, size;
  const char *title, *empty;
  bool visible;
  int64_t limits[3];
  char tag[4];
  void *data;
} view_options;
struct event {
  int kind;
  union { int (*plain)(int); long code; } how;
  struct { long seconds; } time;
};
typedef struct { int secret; } *hidden;
enum level { LOW = 1, HIGH = 8 };

extern base the_base;
extern int calls;
extern const short table[];
int add(int a, int b);
double scale(double x, float by);
size_t measure(const char *text);
size_t count_zeros(const char *bytes, size_t length);
const char *name_of(int code);
int apply(int (*fn)(int), int x);
int apply_any(void (*fn)(void), int x);
int fetch(int *out);
int next_id(void);
long sum(int count, ...);
void keep(const char *text);
const char *kept(void);

/** Whether bit 2 is set. */
#define IS_SET(flags) (((flags) & 4) != 0)
#define BOTH(a, b) (IS_SET(a) && IS_SET(b))
#define HIGH_HALF(x) ((uint32_t) ((x) >> 32))
#define PACKED(a, b) ((((a) & 0xff) << 40) | (b))
#define SHIFTED(x, n) ((uint64_t) (((x) | 1) << (n)))
#define AREA(p) ((p).x * (p).y)
#define RESET(p) ((p).x = (p).y)
#define PARTS(i) ((i).parts)
#define ACQUIRE(b) __atomic_add_fetch(&(b)->count, 2, __ATOMIC_ACQUIRE)
static inline void drop(int *n) { __atomic_fetch_sub(n, 1, __ATOMIC_RELEASE); }
static inline void publish(int *n) { __atomic_store_n(n, 1, __ATOMIC_RELEASE); }
#define TOP_BIT(x) ((x) & 0x80000000u)
#define HALF(x) ((x) * 0.5)
#define RATIO(a, b) ((a) / (b))
#define BYTES(n) ((n) * sizeof(point) + offsetof(point, y))
#define AS_POINTER(i) ((void *) (long) (i))
#define AS_INT(p) ((int) (long) (p))
#define SWAPPED(x) __builtin_bswap32(x)
#define BIT_FACTS(x) (__builtin_clzll(x) * 10000 + __builtin_ctzll(x) * 100 + __builtin_popcountll(x))
#define LARGER(a, b) ({ int a_ = (a), b_ = (b); a_ > b_ ? a_ : b_; })
#define TWICE_LARGER(a, b) (2 * LARGER(a, b))
#define SET_ALIAS IS_SET

#define INCREMENT(x) add((x), 1)
#define DOUBLED(x) scale((x) + 1, 2)
#define ADD_TO_5(...) add(__VA_ARGS__, 5)
#define JOIN(a, b) a##b
#define PLUS JOIN(ad, d)
#define LENGTH(text) measure(text)
#define ZEROS(bytes, n) count_zeros(bytes, n)
#define FIRST(text) (((const char *) (text))[0])
#define NAME_OR_NULL(code) ((code) > 0 ? name_of(code) : NULL)
#define KEEP_NAME_OF(code) keep(name_of(code))
#define LITERAL_LENGTH(text) measure("" text)
#define APPLY_TO_2(fn) apply(fn, 2)
#define APPLY_ANY(fn) apply_any((void (*)(void)) (fn), 3)
#define SUM_OF_3(a) sum(3, (long) (a), 2L, 3L)
#define KEEP_NAME() keep("a literal")
#define COUNTED(x) (calls++, (x) + calls)
#define TABLE_AT(i) table[i]
#define THE_BASE (&the_base)
#define FRESH_ID (next_id())

#define COUNT_OF(p) (((base *) (p))->count)
#define NAME_OF(p) (((base *) (p))->name)
#define NAME_LENGTH(p) measure(NAME_OF(p))
#define RETAIN(p) do { if (p) ((base *) (p))->count++; } while (0)
#define MODE_PLUS(it, n) ((it)->mode += (n))
#define STEP_DOWN(it) ((it)->delta--)
#define TOGGLE(it) ((it)->on = !(it)->on)
#define PART(it, i) ((it)->parts[i])
#define INITIAL(it) ((it)->label[0])
#define HOOK(it, x) ((it)->hook(x))
#define ITEM_OF(p) ((item *) ((char *) (p) - offsetof(item, next)))
#define SECRET(p) (((hidden) (p))->secret)
#define POINT(a, b) ((point) { .y = (int) (b), .x = (int) (a) })

static inline int digits(uint64_t n) {
  int count = 1;
  for (; n >= 10; n /= 10) count++;
  return count;
}
static inline int chain_length(const item *it) {
  int n = 0;
  while (it) { it = it->next; ++n; }
  return n;
}
static inline int fetched(void) {
  int value;
  if (fetch(&value) != 0) return -1;
  return value;
}
static inline point flipped(point p) {
  point q = p;
  q.x = p.y;
  q.y = p.x;
  p.x = 0;
  return q;
}
static inline int weight(enum level level) {
  int w = 0;
  switch (level) {
  case HIGH: w += 10; __attribute__((fallthrough));
  case LOW: w += 1; break;
  default: return -1;
  }
  return w;
}
static inline void fill(char *to, char with, size_t n) { while (n--) *to++ = with; }
static inline ptrdiff_t span(const int *from, const int *to) { return to - from; }
static inline bool is_odd(bool unless, int x) { return !unless && x % 2; }
static inline int checked(int x) { assert(x > 0); return x; }
static inline long release(base *b) { return --b->count; }
#define release(p) release((base *) (p))
#define digit_count digits

#define POINT_INIT { 1, 2 }
#define VIEW_OPTIONS_INIT { 1, POINT_INIT, 3, 4, "title", "", .visible = 1, { 0, 1LL << 60 }, "ab", NULL }
#define CORNER ((point) { 3, 4 })
#define on_event how.plain
#define event_code how.code
#define event_seconds time.seconds

/* Ends a comment: */ #define delete(class, c) ((class) - (c))
#define __proto__(s, follow) add(s, follow)
#define SPOOF(point) (measure("*/ \\ ` ${x} \xee\x80\x80r0;") + (point) + COUNT_OF(&the_base))

#define NEW(type) ((type *) 0)
#define QUOTED(x) measure(#x)
#define PASTED(x) x##_suffix
#define SWAP(a, b) do { int t = (a); (a) = (b); (b) = t; } while (0)
#define SIZE(x) sizeof(x)
#define LOG(...) sum(__VA_ARGS__)
#define SAME(x) (x)
#define LEAVE(x) return add(x, 1)
#define EXTENDED(x) ((x) * 1.0L)
#define ORPHAN_INIT { 1, 2 }
static inline int counter(void) { static int n; return ++n; }
static inline int jumps(int x) { if (x) goto end; x = 1; end: return x; }
static inline int factorial(int n) { return n ? n * factorial(n - 1) : 1; }
static inline void barrier(void) { __asm__(""); }
