// What the thunks of Linux and macOS share. The build defines FRAME_*,
// FLAG_*, JUMP_*, STUB_* and MAILBOX_* from src/platform/thunks/frame.ts, which explains
// them.
//
// void holdfast_call(frame *)
//   Loads the arguments from the frame, calls its target, stores the results.
// void holdfast_call_errno(frame *)
//   The same, with errno zeroed just before the call and stored just after.
// void holdfast_call_unwind(void **landing, frame *, void (*call)(frame *))
//   Runs either of those, having stored in *landing where a stub can abandon it.
// R holdfast_jump(R (*target)(...), ...)
//   Calls target with the other arguments, of which the integers must all be
//   in registers.
// R holdfast_jump_errno(jump *, ...)
//   The same with errno, when every argument is in a register.
// holdfast_stub
//   The code that is copied to give each callback an address of its own.
// holdfast_stub_entry
//   Where every stub goes. Stores the arguments in a frame, calls
//   dispatcher(id, frame >> 32, frame & 0xffffffff), loads the results.
//   On its mailbox's thread and stack it calls the mailbox's dispatcher
//   instead, and then goes to the mailbox's landing if that has been set.
// void *holdfast_thread(void)
//   The address by which a mailbox knows its thread.
// void holdfast_flush_code(void *start, size_t size)
//   Makes freshly written code safe to run.

// The smallest page. A stack that grows by no more than this between two
// touches cannot step over its guard page.
#define PROBE_STEP 4096

#ifdef __APPLE__

// macOS unwinds by one word for each function, which is LEAF_UNWIND unless the
// function sets `unwind`.
#define CFI(...)

.macro begin name
    .text
    .p2align 5
_\name:
    .set unwind, LEAF_UNWIND
.endm

.macro end name
Lend_\name:
    .section __LD, __compact_unwind, regular, debug
    .p2align 3
    .quad _\name
    .long Lend_\name - _\name, unwind
    .quad 0, 0
.endm

#define EXPORT(name) .globl _##name

#else

#define CFI(...) __VA_ARGS__

.macro begin name
    .text
    .p2align 5
    .type \name, %function
\name:
    .cfi_startproc
.endm

.macro end name
    .cfi_endproc
    .size \name, . - \name
.endm

#define EXPORT(name) .globl name

// libc keeps errno at the same distance from the thread pointer in every
// thread. Finding it once, at load, saves each call a trip through
// __errno_location. Nothing else here is global, and this never changes.
// macOS promises no such thing, so there the thunks ask each time.
    .bss
    .p2align 3
errno_offset:
    .zero 8

    .section .init_array, "aw", %init_array
    .p2align 3
    .quad find_errno

// The stack stays not executable.
    .section .note.GNU-stack, "", %progbits

#endif

EXPORT(holdfast_call)
EXPORT(holdfast_call_errno)
EXPORT(holdfast_call_unwind)
EXPORT(holdfast_jump)
EXPORT(holdfast_jump_errno)
EXPORT(holdfast_stub)
EXPORT(holdfast_stub_entry)
EXPORT(holdfast_thread)
EXPORT(holdfast_flush_code)
