// Gives each thread an alternate stack. Without one, the kernel cannot run a handler on a thread
// whose stack is full, and kills the process silently.

#define ALTERNATE_STACK_SIZE (128 * 1024)

static unsigned stack_key;

static void *map_stack(void) {
  void *low = os.mmap(0, ALTERNATE_STACK_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return low == MAP_FAILED ? 0 : low;
}

static void use_stack(void *low) {
  os.sigaltstack(&(signal_stack){low, 0, ALTERNATE_STACK_SIZE}, 0);
  os.pthread_setspecific(stack_key, low);
}

static void end_thread(void *stack) {
  remove_this_runtime();
  os.sigaltstack(&(signal_stack){0, SS_DISABLE, ALTERNATE_STACK_SIZE}, 0);
  os.munmap(stack, ALTERNATE_STACK_SIZE);
}

// What a new thread is to run. It is passed at the bottom of the thread's alternate stack.
typedef struct { void *(*run)(void *), *argument; } thread_start;

static void *start_thread(void *stack) {
  thread_start *start = stack;
  use_stack(stack);
  return start->run(start->argument);
}

// A JVM that starts later puts its handler before ours, and does not ask for the alternate stack.
// Then neither could run after an overflow. It starts threads next, so this is checked then.
static void keep_handler_on_alternate_stack(void) {
  signal_action action;
  if (os.sigaction(SIGSEGV, 0, &action) != 0 || action.flags & SA_ONSTACK) return;
  action.flags |= SA_ONSTACK;
  os.sigaction(SIGSEGV, &action, 0);
}

static int create_thread(void *thread, void *attributes, void *(*run)(void *), void *argument) {
  keep_handler_on_alternate_stack();
  thread_start *start = map_stack();
  if (!start) return os.pthread_create(thread, attributes, run, argument);
  *start = (thread_start){run, argument};
  int error = os.pthread_create(thread, attributes, start_thread, start);
  if (error) os.munmap(start, ALTERNATE_STACK_SIZE);
  return error;
}

// The protection with which the library at `base` maps `address`.
static int protection_at(uintptr_t base, uintptr_t address) {
  const elf_header *header = (const void *)base;
  const elf_segment *segment = (const void *)(base + header->segments);
  for (int left = header->segment_count; left > 0; left--, segment++) {
    if (segment->type != PT_LOAD || address - base - segment->address >= segment->size) continue;
    return PROT_READ | (segment->flags & PF_W ? PROT_WRITE : 0) | (segment->flags & PF_X ? PROT_EXEC : 0);
  }
  return PROT_READ;
}

// Only a thread itself can set its alternate stack, and it is too late for LD_PRELOAD. So this
// points the C library's symbols for `pthread_create`, one for each version, at `create_thread`.
// Libraries that are loaded from now on bind to that. False if the system does not allow it.
static int wrap_new_threads(void) {
  uintptr_t real = (uintptr_t)os.pthread_create, page_size = os.getauxval(AT_PAGESZ);
  address_info info;
  elf_symbol *symbol;
  int is_wrapped = 0;
  while (os.dladdr1 && os.dladdr1(real, &info, &symbol, RTLD_DL_SYMENT) && symbol && info.start == real) {
    uintptr_t page = (uintptr_t)&symbol->value & -page_size;
    int protection = protection_at(info.base, (uintptr_t)symbol);
    if (os.mprotect(page, page_size, protection | PROT_WRITE) != 0) return 0;
    symbol->value = (uintptr_t)create_thread - info.base;
    os.mprotect(page, page_size, protection);
    is_wrapped = 1;
  }
  return is_wrapped;
}
