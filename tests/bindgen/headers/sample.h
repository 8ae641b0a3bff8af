/* One of each kind of declaration. sample.c defines them. */
#ifndef SAMPLE_H
#define SAMPLE_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SAMPLE_MAJOR 2 /* The naïve reader's version, © nobody. */
#define SAMPLE_VERSION (SAMPLE_MAJOR * 100 + 7)
#define SAMPLE_NAME "sample " "library"
#define SAMPLE_BIG (1ULL << 63)
#define SAMPLE_RATIO 0.25
#define SAMPLE_MAGIC "\211SMP"
#define SAMPLE_KEEP ((release_fn) -1)
#define SAMPLE_NO_STORE ((store *) -1)
#define SAMPLE_TWICE(x) ((x) * 2)

/** A handle with no layout. */
typedef struct store store;

typedef void (*release_fn)(void *data);
typedef int visit_fn(const char *key, int value);

typedef enum { RED, GREEN = 5, BLUE } color;

typedef struct {
  double x; ///< Rightwards.
  double y; ///< Upwards.
} point;

typedef struct node node;
struct node {
  int value;
  node *next;
};

struct variant {
  color tag;
  union {
    int64_t integer;
    struct {
      float low, high;
    };
  };
  char label[8];
  uint16_t counts[2];
};

struct flags {
  unsigned ready : 1;
  signed level : 5;
  unsigned : 2;
  bool loud : 1;
  unsigned : 0;
  color shade : 3;
};

#pragma pack(push, 1)
struct packet {
  uint8_t kind;
  uint32_t length;
  uint16_t words[];
};
#pragma pack(pop)

struct spaced {
  char first;
  _Alignas(32) int second;
};

/** Counts the stores that are open. */
extern int open_stores;
extern const char sample_build[];

/**
 * Opens a store. Pass the result to "store_close".
 * @param out Receives the handle.
 */
int store_open(const char *name, store **out);
const char *store_name(const store *self);
void store_close(store *self);

point point_scale(point p, double factor);
int list_sum(const node *head);
double variant_width(const struct variant *v);
void flags_fill(struct flags *f);
unsigned packet_sum(const struct packet *p);
int spaced_second(const struct spaced *s);
color color_next(color c);
int visit_all(visit_fn *visit);
bool is_keep(release_fn release);
size_t wide_length(const wchar_t *text);
long sum_all(int count, ...);
long sum_list(int count, va_list list);

int answer(void) __asm__("answer_v2");
int absent(int code);

static inline int sample_double(int x) { return x * 2; }

struct stamp {
  struct {
    long seconds;
  } time;
};
#define stamp_seconds time.seconds

int count_zeros(const char *bytes, size_t length);
int shout(char *text);

#define SAMPLE_ANSWER (answer() + open_stores)
#define SAMPLE_SUM_AFTER(head) list_sum((head)->next)
#define POINT_INIT { 1, 2 }

#endif
