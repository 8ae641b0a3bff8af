// The thunks for AArch64 Linux and macOS. common.h says what each one does.
// None touches x18, which macOS reserves.

// Apple's compact unwind words: no frame; a frame record with x19 and x20 below it.
#define LEAF_UNWIND 0x02000000
#define FRAME_UNWIND 0x04000001

#include "common.h"

#ifndef __APPLE__
begin find_errno
    stp x29, x30, [sp, #-16]!
    .cfi_def_cfa_offset 16
    .cfi_offset x29, -16
    .cfi_offset x30, -8
    adrp x0, :got:__errno_location
    ldr x0, [x0, :got_lo12:__errno_location]
    blr x0
    mrs x1, tpidr_el0
    sub x0, x0, x1
    adrp x1, errno_offset
    str x0, [x1, :lo12:errno_offset]
    ldp x29, x30, [sp], #16
    .cfi_def_cfa_offset 0
    .cfi_restore x29
    .cfi_restore x30
    ret
end find_errno
#endif

// In these macros x19 is the frame, or the jump record, and x20 is &errno.

// Sets up x29, so that sp may move freely, and saves x19 and x20.
.macro open_stack_frame
    stp x20, x19, [sp, #-32]!
    CFI(.cfi_def_cfa_offset 32)
    CFI(.cfi_offset x19, -24)
    CFI(.cfi_offset x20, -32)
    stp x29, x30, [sp, #16]
    CFI(.cfi_offset x29, -16)
    CFI(.cfi_offset x30, -8)
    add x29, sp, #16
    CFI(.cfi_def_cfa x29, 16)
    .set unwind, FRAME_UNWIND
.endm

.macro close_stack_frame
    sub sp, x29, #16
    CFI(.cfi_def_cfa sp, 32)
    ldp x29, x30, [sp, #16]
    ldp x20, x19, [sp], #32
    CFI(.cfi_def_cfa_offset 0)
    CFI(.cfi_restore x19)
    CFI(.cfi_restore x20)
    CFI(.cfi_restore x29)
    CFI(.cfi_restore x30)
.endm

#ifdef __APPLE__

// `branch` is br or blr.
.macro enter_system branch, name
    adrp x16, \name@GOTPAGE
    ldr x16, [x16, \name@GOTPAGEOFF]
    \branch x16
.endm

// Like any call, this may change the argument registers.
.macro locate_errno
    enter_system blr, ___error
    mov x20, x0
.endm

// `move` is ldp or stp.
#define SPILL_SIZE 192
.macro spill_arguments move
    \move x1, x2, [sp]
    \move x3, x4, [sp, #16]
    \move x5, x6, [sp, #32]
    \move x7, x8, [sp, #48]
    \move q0, q1, [sp, #64]
    \move q2, q3, [sp, #96]
    \move q4, q5, [sp, #128]
    \move q6, q7, [sp, #160]
.endm

#else

.macro locate_errno
    adrp x9, errno_offset
    ldr x9, [x9, :lo12:errno_offset]
    mrs x20, tpidr_el0
    add x20, x20, x9
.endm

#endif

.macro store_errno offset
    ldr w9, [x20]
    str w9, [x19, #\offset]
.endm

// `move` is ldp or stp.
.macro move_integers move
    \move x0, x1, [x19, #FRAME_INTEGERS]
    \move x2, x3, [x19, #FRAME_INTEGERS + 16]
    \move x4, x5, [x19, #FRAME_INTEGERS + 32]
    \move x6, x7, [x19, #FRAME_INTEGERS + 48]
.endm

.macro move_wide_vectors move
    \move q0, q1, [x19, #FRAME_VECTORS]
    \move q2, q3, [x19, #FRAME_VECTORS + 32]
    \move q4, q5, [x19, #FRAME_VECTORS + 64]
    \move q6, q7, [x19, #FRAME_VECTORS + 96]
.endm

.macro move_results move
    \move x0, x1, [x19, #FRAME_RESULT_INTEGERS]
    \move q0, q1, [x19, #FRAME_RESULT_VECTORS]
    \move q2, q3, [x19, #FRAME_RESULT_VECTORS + 32]
.endm

// A load wider than the store that JS has just made would stall.
.macro load_narrow_vectors
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    ldr d\n, [x19, #FRAME_VECTORS + 16 * \n]
    .endr
.endm

// Loads the integer arguments, calls, and stores the result registers.
.macro call_target errno
    ldr x16, [x19, #FRAME_TARGET]
    ldr x8, [x19, #FRAME_INDIRECT_RESULT]
    move_integers ldp
    .if \errno
    str wzr, [x20]
    .endif
    blr x16
    .if \errno
    store_errno FRAME_ERRNO
    .endif
    move_results stp
.endm

.macro define_call name, errno
begin \name
    open_stack_frame
    mov x19, x0
    .if \errno
    locate_errno
    .endif
    ldr w10, [x19, #FRAME_STACK_SIZE]
    ldr w11, [x19, #FRAME_FLAGS]
    orr w9, w10, w11
    cbnz w9, 2f
    // The usual case: no stack arguments and no flags.
    load_narrow_vectors
1:  call_target \errno
    CFI(.cfi_remember_state)
    close_stack_frame
    ret

2:  CFI(.cfi_restore_state)
    cbz w10, 6f
    ldr w12, [x19, #FRAME_STACK_ALIGN]  // x9 = (sp - size) & -align
    neg x12, x12
    sub x9, sp, x10
    and x9, x9, x12
3:  sub x12, sp, #PROBE_STEP            // go down to it a page at a time
    cmp x12, x9
    b.ls 4f
    mov sp, x12
    str xzr, [sp]
    b 3b
4:  mov sp, x9
    add x9, x9, x10                     // copy, last bytes first
    add x12, x19, #FRAME_STACK
    add x12, x12, x10
5:  ldp x13, x14, [x12, #-16]!
    stp x13, x14, [x9, #-16]!
    subs x10, x10, #16
    b.hi 5b

6:  tst w11, #FLAG_WIDE_VECTORS
    b.ne 7f
    load_narrow_vectors
    b 1b
7:  move_wide_vectors ldp
    b 1b
end \name
.endm

define_call holdfast_call, 0
define_call holdfast_call_errno, 1

// What C would have restored, apart from x19, x20 and x30. `move` is ldp or stp.
.macro move_preserved move
    \move x21, x22, [sp]
    \move x23, x24, [sp, #16]
    \move x25, x26, [sp, #32]
    \move x27, x28, [sp, #48]
    \move d8, d9, [sp, #64]
    \move d10, d11, [sp, #80]
    \move d12, d13, [sp, #96]
    \move d14, d15, [sp, #112]
    \move x29, x9, [sp, #128]           // x9 stands for fpcr
.endm

// A landing is the stack pointer here.
begin holdfast_call_unwind
    open_stack_frame
    sub sp, sp, #144
    mrs x9, fpcr
    move_preserved stp
    mov x9, sp
    str x9, [x0]
    mov x0, x1
    blr x2
    close_stack_frame
    ret
end holdfast_call_unwind

// Returns from the holdfast_call_unwind whose landing is in x10.
.macro land
    mov sp, x10
    move_preserved ldp
    msr fpcr, x9
    close_stack_frame
    ret
.endm

// Drops the first integer argument.
.macro shift_arguments
    mov x0, x1
    mov x1, x2
    mov x2, x3
    mov x3, x4
    mov x4, x5
    mov x5, x6
    mov x6, x7
.endm

// Branch protection lets a jump enter a function only through x16 or x17.
begin holdfast_jump
    mov x16, x0
    shift_arguments
    br x16
end holdfast_jump

begin holdfast_jump_errno
    open_stack_frame
    mov x19, x0
#ifdef __APPLE__
    sub sp, sp, #SPILL_SIZE
    spill_arguments stp
    locate_errno
    spill_arguments ldp
#else
    locate_errno
#endif
    ldr x16, [x19, #JUMP_TARGET]
    shift_arguments
    str wzr, [x20]
    blr x16
    store_errno JUMP_ERRNO
    close_stack_frame
    ret
end holdfast_jump_errno

// Works at any address. x17 carries no argument, so it can carry the data.
begin holdfast_stub
1:  adr x17, 1b + STUB_DISTANCE
    ldr x16, [x17, #STUB_ENTRY]
    br x16
    .org 1b + STUB_SIZE, 0
end holdfast_stub

begin holdfast_stub_entry
    open_stack_frame
    sub sp, sp, #FRAME_STACK
    mov x19, sp

    move_integers stp
    move_wide_vectors stp
    str x8, [x19, #FRAME_INDIRECT_RESULT]
    add x9, x29, #16                    // the caller's sp
    str x9, [x19, #FRAME_TARGET]
    ldr w9, [x17, #STUB_FLAGS]
    str w9, [x19, #FRAME_FLAGS]
#ifdef __APPLE__
    str x17, [x19, #FRAME_RESULT_INTEGERS]      // free until it is zeroed below
    locate_errno
    enter_system blr, _pthread_self
    mov x10, x0
    ldr x17, [x19, #FRAME_RESULT_INTEGERS]
#else
    locate_errno
    mrs x10, tpidr_el0
#endif
    store_errno FRAME_ERRNO
    movi v0.2d, #0
    stp xzr, xzr, [x19, #FRAME_RESULT_INTEGERS]
    stp q0, q0, [x19, #FRAME_RESULT_VECTORS]
    stp q0, q0, [x19, #FRAME_RESULT_VECTORS + 32]

    ldr w0, [x17, #STUB_ID]
    lsr x1, x19, #32
    mov w2, w19
    ldr x16, [x17, #STUB_DISPATCHER]
    ldr x9, [x17, #STUB_MAILBOX]
    str x9, [x19, #FRAME_MAILBOX]
    cbz x9, 1f
    ldr x11, [x9, #MAILBOX_THREAD]
    cmp x10, x11
    b.ne 1f
    ldr x10, [x9, #MAILBOX_STACK_LOW]
    ldr x11, [x9, #MAILBOX_STACK_SIZE]
    sub x10, x19, x10
    cmp x10, x11
    b.hs 1f
    str x19, [x9, #MAILBOX_FRAME]
    str w0, [x9, #MAILBOX_ID]
    ldr x16, [x9, #MAILBOX_DISPATCHER]
    blr x16
    ldr x9, [x19, #FRAME_MAILBOX]
    ldr x10, [x9, #MAILBOX_LANDING]
    cbz x10, 9f
    str xzr, [x9, #MAILBOX_LANDING]
    CFI(.cfi_remember_state)
    land
1:  CFI(.cfi_restore_state)
    blr x16

9:  ldr w9, [x19, #FRAME_ERRNO]
    str w9, [x20]
    move_results ldp
    close_stack_frame
    ret
end holdfast_stub_entry

#ifdef __APPLE__

begin holdfast_thread
    enter_system br, _pthread_self
end holdfast_thread

begin holdfast_flush_code
    enter_system br, _sys_icache_invalidate
end holdfast_flush_code

#else

begin holdfast_thread
    mrs x0, tpidr_el0
    ret
end holdfast_thread

// Cleans the data cache, then invalidates the instruction cache. `start` is
// the start of a page. Steps of 16 bytes are shorter than any cache line.
begin holdfast_flush_code
    add x1, x0, x1
    mov x2, x0
1:  dc cvau, x2
    add x2, x2, #16
    cmp x2, x1
    b.lo 1b
    dsb ish
2:  ic ivau, x0
    add x0, x0, #16
    cmp x0, x1
    b.lo 2b
    dsb ish
    isb
    ret
end holdfast_flush_code

#endif
