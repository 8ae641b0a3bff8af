/* What libclang reads here is not what the compiler does: only that optimises. */
#ifdef __OPTIMIZE__
static inline int broken(int x) { return no_such_function(x); }
static inline double retyped(double x) { return x; }
#else
static inline int broken(int x) { return x; }
static inline int retyped(int x) { return x; }
static inline int absent(void) { return 1; }
#endif

static int (*const table[])(int) = {broken};
static inline int through_table(int x) { return table[0](x); }
static inline int fine(int x) { return x + 1; }
#define ABSENT_PLUS(n) (absent() + (n))
