/* Types whose size, sign or layout depends on the platform. */
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
typedef unsigned long long ledger_id;
#else
typedef unsigned long ledger_id;
#endif

#define LEDGER_LIMIT 100000L
#define LEDGER_IS_ODD(n) ((int) (n) & 1)

enum ledger_kind { LEDGER_DEBIT, LEDGER_CREDIT };

struct ledger_entry {
  char mark;
  long amount;
  wchar_t currency[3];
  unsigned char cleared : 1;
  unsigned int age : 7;
  enum ledger_kind kind;
  ledger_id id;
  struct ledger_entry *next;
};

#pragma pack(push, 2)
struct ledger_total {
  char mark;
  long amount;
  int32_t count;
};
#pragma pack(pop)

size_t ledger_entry_size(void);
size_t ledger_total_size(void);
void ledger_fill(struct ledger_entry *entry);
struct ledger_total ledger_sum(const struct ledger_entry *first);
size_t ledger_length(const wchar_t *text);
long ledger_apply(long (*change)(long amount), long amount);
