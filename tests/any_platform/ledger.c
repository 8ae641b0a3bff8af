#include "ledger.h"

size_t ledger_entry_size(void) { return sizeof(struct ledger_entry); }

size_t ledger_total_size(void) { return sizeof(struct ledger_total); }

void ledger_fill(struct ledger_entry *entry) {
  entry->mark = 'x';
  entry->amount = -7;
  entry->currency[2] = 0x20ac;
  entry->cleared = 1;
  entry->age = 99;
  entry->kind = LEDGER_CREDIT;
  entry->id = 1ULL << 40;
}

struct ledger_total ledger_sum(const struct ledger_entry *first) {
  struct ledger_total total = {'=', 0, 0};
  for (; first; first = first->next) {
    total.amount += first->amount;
    total.count++;
  }
  return total;
}

size_t ledger_length(const wchar_t *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

long ledger_apply(long (*change)(long amount), long amount) {
  return change(amount);
}
