// What the thunks of both architectures share. The build defines FRAME_*,
// FLAG_*, JUMP_*, STUB_* and MAILBOX_* from src/platform/thunks/frame.ts, which explains
// them.
//
// void holdfast_call(frame *)
//   Loads the arguments from the frame, calls its target, stores the results.
// void holdfast_call_errno(frame *)
//   The same, with errno zeroed just before the call and stored just after.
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
//   On its mailbox's thread it calls the mailbox's dispatcher instead.
// void *holdfast_thread(void)
//   The thread pointer, by which a mailbox knows its thread.
// void holdfast_flush_code(void *start, size_t size)
//   Makes freshly written code safe to run.

// The smallest page. A stack that grows by no more than this between two
// touches cannot step over its guard page.
#define PROBE_STEP 4096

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

.globl holdfast_call, holdfast_call_errno, holdfast_jump, holdfast_jump_errno
.globl holdfast_stub, holdfast_stub_entry, holdfast_thread, holdfast_flush_code

// libc keeps errno at the same distance from the thread pointer in every
// thread. Finding it once, at load, saves each call a trip through
// __errno_location. Nothing else here is global, and this never changes.
    .bss
    .p2align 3
errno_offset:
    .zero 8

    .section .init_array, "aw", %init_array
    .p2align 3
    .quad find_errno

// The stack stays not executable.
    .section .note.GNU-stack, "", %progbits
