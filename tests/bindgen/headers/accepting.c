#include "accepting.h"
#include <string.h>

const char *counted(size_t *len) {
  if (len) *len = 4;
  return "a\0bcdef";
}
const char *signed_count(int *length, int given) {
  *length = given;
  return given == 99 ? NULL : "abc";
}
const char *at_position(size_t *position) { return *position = 1, "abc"; }
const char *beside_buffer(char *buffer, size_t *size) { return *size = 1, "abc"; }

int fill(unsigned char key[32]) { return key ? memset(key, 1, 32), 1 : 0; }
int last_byte(const digest value) { return value[3]; }
int last_char(const char name[64]) { return name[0] + name[63]; }
int last_written(char line[64]) { return line[0] + line[63]++; }
int sum(const int values[3]) { return values[0] + values[1] + values[2]; }

int count_handles(int count, handle const items[]) {
  int found = 0;
  while (count--) found += items[count] != NULL;
  return found;
}
DWORD top_bits(DWORD flags) { return flags >> 30; }
int run_job(const struct job *job) { return job->run(job->visit(job->input[0])); }
int negate(int x) { return -x; }
