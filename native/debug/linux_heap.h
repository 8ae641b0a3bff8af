// Gives Deno a heap of its own for the report. When C has damaged the real one, `free` aborts with
// the allocator's lock held, and JS would wait for that lock at its first allocation.

#define SPARE_HEAP_SIZE ((size_t)1 << 30)
#define MALLOC_ALIGNMENT 16

static char *spare_heap;
static size_t spare_heap_used;

// Nothing is reused, so the bytes are zero. The word before a block holds its size.
static void *spare_aligned_alloc(size_t alignment, size_t size) {
  if (alignment < MALLOC_ALIGNMENT) alignment = MALLOC_ALIGNMENT;
  size_t room = sizeof size + alignment + size;
  size_t start = __atomic_fetch_add(&spare_heap_used, room, __ATOMIC_RELAXED);
  // Another thread is still running and has used it all. It must not end the process first.
  if (start + room > SPARE_HEAP_SIZE) wait_forever();
  size_t *block = (size_t *)(((uintptr_t)spare_heap + start + sizeof size + alignment - 1) & -alignment);
  block[-1] = size;
  return block;
}

static void *spare_malloc(size_t size) { return spare_aligned_alloc(MALLOC_ALIGNMENT, size); }
static void *spare_calloc(size_t count, size_t size) { return spare_malloc(count * size); }
static void spare_free(void *block) {}

static int spare_posix_memalign(void **block, size_t alignment, size_t size) {
  *block = spare_aligned_alloc(alignment, size);
  return 0;
}

static size_t spare_malloc_usable_size(void *block) {
  int is_spare = (uintptr_t)block - (uintptr_t)spare_heap < SPARE_HEAP_SIZE;
  return is_spare ? ((size_t *)block)[-1] : os.malloc_usable_size(block);
}

static void *spare_realloc(void *old, size_t size) {
  size_t old_size = spare_malloc_usable_size(old);
  return os.memcpy(spare_malloc(size), old, old_size < size ? old_size : size);
}

#define SPARE(name) {#name, spare_##name}

// Those that take a block come first, so that the real ones are never given a spare block.
static const struct { const char *name; void *function; } SPARE_FUNCTIONS[] = {
    SPARE(free),   SPARE(malloc_usable_size), SPARE(realloc),        SPARE(malloc),
    SPARE(calloc), SPARE(aligned_alloc),      SPARE(posix_memalign), {"memalign", spare_aligned_alloc},
};

// Redoes those relocations of one of Deno's tables that import the function `name`.
static void redirect(int table_tag, int size_tag, const char *name, void *function) {
  const elf_relocation *each = (const void *)dynamic_address(deno_start, table_tag);
  const elf_symbol *symbols = (const void *)dynamic_address(deno_start, DT_SYMTAB);
  const char *strings = (const char *)dynamic_address(deno_start, DT_STRTAB);
  uintptr_t page_size = os.getauxval(AT_PAGESZ);
  for (size_t left = dynamic_value(deno_start, size_tag) / sizeof *each; left > 0; left--, each++) {
    if (!each->symbol || !is_same(strings + symbols[each->symbol].name, name)) continue;
    uintptr_t place = deno_start + each->offset;
    if (os.mprotect(place & -page_size, page_size, PROT_READ | PROT_WRITE) == 0) *(void **)place = function;
  }
}

static void use_spare_heap(void) {
  spare_heap = os.mmap(0, SPARE_HEAP_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (spare_heap == MAP_FAILED) return;
  for (size_t i = 0; i < COUNT(SPARE_FUNCTIONS); i++) {
    redirect(DT_RELA, DT_RELASZ, SPARE_FUNCTIONS[i].name, SPARE_FUNCTIONS[i].function);
    redirect(DT_JMPREL, DT_PLTRELSZ, SPARE_FUNCTIONS[i].name, SPARE_FUNCTIONS[i].function);
  }
}
