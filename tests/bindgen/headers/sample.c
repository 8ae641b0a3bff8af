#include "sample.h"

#include <stdlib.h>
#include <string.h>
#include <wchar.h>

struct store {
  char *name;
};

int open_stores;
const char sample_build[] = "release";

int store_open(const char *name, store **out) {
  *out = malloc(sizeof **out);
  (*out)->name = strdup(name);
  return ++open_stores;
}

const char *store_name(const store *self) { return self->name; }

void store_close(store *self) {
  free(self->name);
  free(self);
  open_stores--;
}

point point_scale(point p, double factor) {
  return (point){p.x * factor, p.y * factor};
}

int list_sum(const node *head) {
  return head ? head->value + list_sum(head->next) : 0;
}

double variant_width(const struct variant *v) {
  return v->high - v->low + strlen(v->label) + v->counts[1];
}

void flags_fill(struct flags *f) {
  *f = (struct flags){.ready = 1, .level = -9, .loud = true, .shade = BLUE};
}

unsigned packet_sum(const struct packet *p) {
  unsigned sum = p->kind;
  for (uint32_t i = 0; i < p->length; i++) sum += p->words[i];
  return sum;
}

int spaced_second(const struct spaced *s) { return s->second; }

color color_next(color c) { return c == RED ? GREEN : BLUE; }

int visit_all(visit_fn *visit) { return visit("a", 1) + visit("bc", 2); }

bool is_keep(release_fn release) { return release == SAMPLE_KEEP; }

size_t wide_length(const wchar_t *text) { return wcslen(text); }

long sum_list(int count, va_list list) {
  long sum = 0;
  while (count-- > 0) sum += va_arg(list, long);
  return sum;
}

long sum_all(int count, ...) {
  va_list list;
  va_start(list, count);
  long sum = sum_list(count, list);
  va_end(list);
  return sum;
}

int answer(void) { return 42; }

/* What a caller that ignored the label would reach. */
int old_answer(void) __asm__("answer");
int old_answer(void) { return 41; }

int count_zeros(const char *bytes, size_t length) {
  int count = 0;
  while (length-- > 0) count += bytes[length] == 0;
  return count;
}

int shout(char *text) { return text[0] &= ~32; }
