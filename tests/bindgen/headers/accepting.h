// Declarations that accept more than their types alone say. See accepting_test.ts.
#include <stddef.h>

typedef struct node *handle;
typedef unsigned long long serial;
typedef unsigned int DWORD;
typedef int boolean;
typedef enum { RED, GREEN } colour;
typedef int (*visitor)(int);
typedef unsigned char digest[4];

struct job {
  int (*run)(int);
  const unsigned char *input;
  serial id;
  wchar_t title[8];
  DWORD mask;
  struct job *next;
  struct job *children[2];
  struct job *(*pick)(struct job *);
  union {
    visitor visit;
    colour shade;
  };
};

const char *counted(size_t *len);
const char *signed_count(int *length, int given);
const char *at_position(size_t *position);
const char *beside_buffer(char *buffer, size_t *size);
static inline const char *inline_counted(size_t *len) {
  if (len) *len = 2;
  return "abc";
}

int fill(unsigned char key[32]);
int last_byte(const digest value);
int last_char(const char name[64]);
int last_written(char line[64]);
int sum(const int values[3]);

int count_handles(int count, handle const items[]);
DWORD top_bits(DWORD flags);
int run_job(const struct job *job);
int negate(int x);
