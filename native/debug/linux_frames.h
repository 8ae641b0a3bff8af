// Finds C's frames with the unwinder that Deno links to, and names them from ELF's symbol tables.

// The addresses of Deno's executable.
static uintptr_t deno_start, deno_end;

static int is_in_deno(uintptr_t address) { return address >= deno_start && address < deno_end; }

// The loader lists the executable first.
static int find_deno(loaded_object *object, size_t size, void *unused) {
  for (int i = 0; i < object->segment_count; i++) {
    const elf_segment *segment = &object->segments[i];
    if (segment->type != PT_LOAD) continue;
    if (!deno_end) deno_start = object->base + segment->address;
    deno_end = object->base + segment->address + segment->size;
  }
  return 1;
}

// The start of the library that has this address. It is 0 for code that was made at run time.
static uintptr_t library_at(uintptr_t address) {
  address_info info;
  return os.dladdr(address, &info) ? info.base : 0;
}

static signal_context *crash_context;

static int visit_frame(void *unwinder, void *has_passed_handler) {
  uintptr_t pc = os._Unwind_GetIP(unwinder), sp = os._Unwind_GetCFA(unwinder);
  if (!*(int *)has_passed_handler) {
    *(int *)has_passed_handler = pc == crash_context->pc;
    return 0;
  }
  if (sp > crash.entry_sp) crash.entry_sp = sp;
  if (!pc || is_in_deno(pc)) return 1;
  // A return address may already be in the next function.
  add_frame(pc - 1);
  return 0;
}

// After a call through a bad pointer there is no code to unwind, so start from the caller.
static void return_to_caller(signal_context *context) {
#ifdef __x86_64__
  context->pc = *(uintptr_t *)context->sp - 1;
  context->sp += sizeof(uintptr_t);
#else
  context->pc = context->return_address - 4;
#endif
}

static void unwind(void) {
  if (crash.flags & HAS_ADDRESS && crash.address == crash_context->pc && !library_at(crash.address)) {
    crash.event = "called an invalid function pointer";
    return_to_caller(crash_context);
  } else if (is_in_deno(crash_context->pc) || !library_at(crash_context->pc)) {
    if (crash.origin == FROM_C) crash.origin = FROM_DENO;
    return;
  }
  add_frame(crash_context->pc);
  int has_passed_handler = 0;
  if (os._Unwind_Backtrace) os._Unwind_Backtrace(visit_frame, &has_passed_handler);
}

// How far below the stack pointer a function may reach before it moves it.
#define STACK_REACH 65536

static void find_frames(void) {
  unwind();
  if (crash.flags & HAS_ADDRESS && crash.address != crash_context->pc &&
      crash.address >= crash.sp - STACK_REACH && crash.address < crash.entry_sp + RED_ZONE) {
    crash.flags |= STACK_OVERFLOW;
    crash.event = "overflowed its stack";
  }
}

// This much of a library has its headers and its build ID.
#define IDENTIFYING_BYTES 1024

// Static functions are named only in the file, unless it was stripped. The file stays mapped.
static const char *name_in_file(const address_info *library, uintptr_t offset) {
  int descriptor = os.open(library->path, 0);
  if (descriptor < 0) return 0;
  const char *file = os.mmap(0, os.lseek(descriptor, 0, SEEK_END), PROT_READ, MAP_PRIVATE, descriptor, 0);
  os.close(descriptor);
  // A library that was rebuilt since it was loaded would give wrong names.
  if (file == MAP_FAILED || os.memcmp(file, (void *)library->base, IDENTIFYING_BYTES)) return 0;
  const elf_header *header = (const void *)file;
  const elf_section *sections = (const void *)(file + header->sections);
  for (const elf_section *table = sections; table < sections + header->section_count; table++) {
    if (table->type != SHT_SYMTAB) continue;
    const elf_symbol *symbol = (const void *)(file + table->offset);
    for (size_t left = table->size / sizeof *symbol; left > 0; left--, symbol++) {
      if ((symbol->info & 15) == STT_FUNC && offset - symbol->value < symbol->size) {
        return file + sections[table->link].offset + symbol->name;
      }
    }
  }
  return 0;
}

// Holdfast's libraries are loaded from files that have no name, but each has its own inside.
static int is_holdfast(uintptr_t library) {
  const char *strings = (const char *)dynamic_address(library, DT_STRTAB);
  return starts_with(strings + dynamic_value(library, DT_SONAME), "libholdfast-");
}

static void name_frame(frame *each) {
  address_info info;
  if (!os.dladdr(each->pc, &info) || is_holdfast(info.base)) return;
  each->library = file_name(info.path);
  each->offset = each->pc - info.base;
  each->name = info.name ? info.name : name_in_file(&info, each->offset);
}
