/* Inline functions over a library, of which one build lacks the "newer" symbols. */
extern int levels[2], newer_level;
int version(void);
int newer(void);

static int (*volatile chosen)(void) = version;
static int *volatile second = &levels[1];

static inline int twice_version(void) { return version() + chosen(); }
static inline int raise_level(void) { return ++*second; }
static inline int helper(void) { return newer() + newer_level; }
static inline int needs_newer(void) { return helper(); }
