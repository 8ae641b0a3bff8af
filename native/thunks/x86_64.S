// The thunks for x86-64 Linux and macOS. common.h says what each one does.

// Apple's compact unwind words: only a return address; %rbp, with %rbx, %r12 and %r13 below it.
#define LEAF_UNWIND 0x02010000
#define FRAME_UNWIND 0x01030053

#include "common.h"

// A variadic callee reads %al as an upper bound on the vector registers used.
// Parenthesised, since in a macro Apple's assembler takes $8 for an argument.
#define VECTOR_REGISTERS (8)

#ifndef __APPLE__
begin find_errno
    push %rax                           // aligns the stack
    .cfi_adjust_cfa_offset 8
    call *__errno_location@GOTPCREL(%rip)
    sub %fs:0, %rax
    mov %rax, errno_offset(%rip)
    pop %rax
    .cfi_adjust_cfa_offset -8
    ret
end find_errno
#endif

// In these macros %rbx is the frame, or the jump record.

.macro load_vectors move
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    \move FRAME_VECTORS + 16 * \n(%rbx), %xmm\n
    .endr
.endm

// Loads the integer arguments, calls, and stores the result registers.
.macro call_target errno
    mov FRAME_INTEGERS + 0(%rbx), %rdi
    mov FRAME_INTEGERS + 8(%rbx), %rsi
    mov FRAME_INTEGERS + 16(%rbx), %rdx
    mov FRAME_INTEGERS + 24(%rbx), %rcx
    mov FRAME_INTEGERS + 32(%rbx), %r8
    mov FRAME_INTEGERS + 40(%rbx), %r9
    mov $VECTOR_REGISTERS, %eax
    .if \errno
    write_errno $0
    .endif
    call *FRAME_TARGET(%rbx)
    .if \errno
    store_errno FRAME_ERRNO
    .endif
    mov %rax, FRAME_RESULT_INTEGERS(%rbx)
    mov %rdx, FRAME_RESULT_INTEGERS + 8(%rbx)
    movaps %xmm0, FRAME_RESULT_VECTORS(%rbx)
    movaps %xmm1, FRAME_RESULT_VECTORS + 16(%rbx)
.endm

// Sets up %rbp, so that %rsp may move freely, and saves %rbx, %r12 and on macOS %r13.
.macro open_stack_frame
    push %rbp
    CFI(.cfi_def_cfa_offset 16)
    CFI(.cfi_offset %rbp, -16)
    mov %rsp, %rbp
    CFI(.cfi_def_cfa_register %rbp)
    push %rbx
    CFI(.cfi_offset %rbx, -24)
    push %r12
    CFI(.cfi_offset %r12, -32)
#ifdef __APPLE__
    push %r13
    push %rax                           // aligns the stack
    .set unwind, FRAME_UNWIND
#endif
.endm

.macro close_stack_frame
    mov -8(%rbp), %rbx
    mov -16(%rbp), %r12
#ifdef __APPLE__
    mov -24(%rbp), %r13
#endif
    leave
    CFI(.cfi_def_cfa %rsp, 8)
    CFI(.cfi_restore %rbp)
    CFI(.cfi_restore %rbx)
    CFI(.cfi_restore %r12)
.endm

#ifdef __APPLE__

#define push_rbx open_stack_frame
#define pop_rbx close_stack_frame

// Points %r13 at errno. Like any call, this may change the argument registers.
.macro locate_errno
    call *___error@GOTPCREL(%rip)
    mov %rax, %r13
.endm

.macro read_errno to
    mov (%r13), \to
.endm

.macro write_errno from
    movl \from, (%r13)
.endm

// The arguments of a jump: five words, padding, and eight vectors.
#define SPILL_SIZE (48 + 8 * 16)
.macro locate_errno_keeping_arguments
    sub $SPILL_SIZE, %rsp
    mov %rsi, 0(%rsp)
    mov %rdx, 8(%rsp)
    mov %rcx, 16(%rsp)
    mov %r8, 24(%rsp)
    mov %r9, 32(%rsp)
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    movaps %xmm\n, 48 + 16 * \n(%rsp)
    .endr
    locate_errno
    mov 0(%rsp), %rsi
    mov 8(%rsp), %rdx
    mov 16(%rsp), %rcx
    mov 24(%rsp), %r8
    mov 32(%rsp), %r9
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    movaps 48 + 16 * \n(%rsp), %xmm\n
    .endr
.endm

#else

.macro push_rbx
    push %rbx
    CFI(.cfi_adjust_cfa_offset 8)
    CFI(.cfi_rel_offset %rbx, 0)
.endm

.macro pop_rbx
    pop %rbx
    CFI(.cfi_adjust_cfa_offset -8)
    CFI(.cfi_restore %rbx)
.endm

#define locate_errno
#define locate_errno_keeping_arguments

.macro read_errno to
    mov errno_offset(%rip), %rcx
    mov %fs:(%rcx), \to
.endm

.macro write_errno from
    mov errno_offset(%rip), %r11
    movl \from, %fs:(%r11)
.endm

#endif

.macro store_errno offset
    read_errno %ecx
    mov %ecx, \offset(%rbx)
.endm

.macro define_call name, general, errno
// The usual case: no stack arguments and no flags.
begin \name
    mov FRAME_STACK_SIZE(%rdi), %eax
    or FRAME_FLAGS(%rdi), %eax
    jnz 8f
    push_rbx
    mov %rdi, %rbx
    .if \errno
    locate_errno
    .endif
    // A load wider than the store that JS has just made would stall.
    load_vectors movq
    call_target \errno
    pop_rbx
    ret
end \name

begin \general
8:  open_stack_frame
    mov %rdi, %rbx
    .if \errno
    locate_errno
    .endif
    mov FRAME_FLAGS(%rbx), %r12d        // a nested call may overwrite the frame
    mov FRAME_STACK_SIZE(%rbx), %ecx
    test %ecx, %ecx
    jz 4f

    mov FRAME_STACK_ALIGN(%rbx), %edx   // %rax = (%rsp - size) & -align
    neg %rdx
    mov %rsp, %rax
    sub %rcx, %rax
    and %rdx, %rax
1:  lea -PROBE_STEP(%rsp), %rdx         // go down to it a page at a time
    cmp %rax, %rdx
    jbe 2f
    mov %rdx, %rsp
    movq $0, (%rsp)
    jmp 1b
2:  mov %rax, %rsp
3:  mov FRAME_STACK - 8(%rbx, %rcx), %rax       // copy, last bytes first
    mov FRAME_STACK - 16(%rbx, %rcx), %rdx
    mov %rax, -8(%rsp, %rcx)
    mov %rdx, -16(%rsp, %rcx)
    sub $16, %rcx
    ja 3b

4:  test $FLAG_WIDE_VECTORS, %r12b
    jnz 7f
    load_vectors movq
5:  call_target \errno
    test $FLAG_X87_RESULT, %r12b
    jz 6f
    movq $0, FRAME_RESULT_VECTORS + 8(%rbx)     // the padding after ten bytes
    fstpt FRAME_RESULT_VECTORS(%rbx)
    test $FLAG_X87_PAIR, %r12b
    jz 6f
    fstpt FRAME_RESULT_VECTORS + 16(%rbx)
6:  CFI(.cfi_remember_state)
    close_stack_frame
    ret

7:  CFI(.cfi_restore_state)
    load_vectors movaps
    jmp 5b
end \general
.endm

define_call holdfast_call, general_call, 0
define_call holdfast_call_errno, general_call_errno, 1

// A landing is the stack pointer here. Above it is all that C would have restored.
begin holdfast_call_unwind
    open_stack_frame
    sub $(48), %rsp
    mov %rbp, 0(%rsp)
    mov %r13, 8(%rsp)
    mov %r14, 16(%rsp)
    mov %r15, 24(%rsp)
    stmxcsr 32(%rsp)
    fnstcw 36(%rsp)
    mov %rsp, (%rdi)
    mov %rsi, %rdi
    call *%rdx
    close_stack_frame
    ret
end holdfast_call_unwind

// Returns from the holdfast_call_unwind whose landing is in %rax.
.macro land
    mov %rax, %rsp
    mov 0(%rsp), %rbp
    mov 8(%rsp), %r13
    mov 16(%rsp), %r14
    mov 24(%rsp), %r15
    ldmxcsr 32(%rsp)
    fldcw 36(%rsp)
    close_stack_frame
    ret
.endm

// Drops the first integer argument.
.macro shift_arguments
    mov %rsi, %rdi
    mov %rdx, %rsi
    mov %rcx, %rdx
    mov %r8, %rcx
    mov %r9, %r8
    mov $VECTOR_REGISTERS, %eax
.endm

begin holdfast_jump
    mov %rdi, %r11
    shift_arguments
    jmp *%r11
end holdfast_jump

begin holdfast_jump_errno
    push_rbx
    mov %rdi, %rbx
    locate_errno_keeping_arguments
    shift_arguments
    write_errno $0
    call *JUMP_TARGET(%rbx)
    store_errno JUMP_ERRNO
    pop_rbx
    ret
end holdfast_jump_errno

// Works at any address. %r11 carries no argument, so it can carry the data.
begin holdfast_stub
1:  lea 1b + STUB_DISTANCE(%rip), %r11
    jmp *STUB_ENTRY(%r11)
    .org 1b + STUB_SIZE, 0xcc
end holdfast_stub

begin holdfast_stub_entry
    open_stack_frame
    sub $FRAME_STACK, %rsp
    mov %rsp, %rbx

    mov %rdi, FRAME_INTEGERS + 0(%rbx)
    mov %rsi, FRAME_INTEGERS + 8(%rbx)
    mov %rdx, FRAME_INTEGERS + 16(%rbx)
    mov %rcx, FRAME_INTEGERS + 24(%rbx)
    mov %r8, FRAME_INTEGERS + 32(%rbx)
    mov %r9, FRAME_INTEGERS + 40(%rbx)
    .irp n, 0, 1, 2, 3, 4, 5, 6, 7
    movaps %xmm\n, FRAME_VECTORS + 16 * \n(%rbx)
    .endr
    lea 16(%rbp), %rax                  // above %rbp and the return address
    mov %rax, FRAME_TARGET(%rbx)
    mov STUB_FLAGS(%r11), %r12d
    mov %r12d, FRAME_FLAGS(%rbx)
#ifdef __APPLE__
    mov %r11, FRAME_RESULT_INTEGERS(%rbx)       // free until it is zeroed below
    locate_errno
    call *_pthread_self@GOTPCREL(%rip)
    mov FRAME_RESULT_INTEGERS(%rbx), %r11
#else
    mov %fs:0, %rax
#endif
    store_errno FRAME_ERRNO
    xorps %xmm0, %xmm0
    movaps %xmm0, FRAME_RESULT_INTEGERS(%rbx)
    .irp n, 0, 1, 2, 3
    movaps %xmm0, FRAME_RESULT_VECTORS + 16 * \n(%rbx)
    .endr

    mov STUB_ID(%r11), %edi
    mov %rbx, %rsi
    shr $32, %rsi
    mov %ebx, %edx
    mov STUB_DISPATCHER(%r11), %r10
    mov STUB_MAILBOX(%r11), %rcx
    mov %rcx, FRAME_MAILBOX(%rbx)
    test %rcx, %rcx
    jz 2f
    cmp MAILBOX_THREAD(%rcx), %rax
    jne 2f
    mov %rbx, %rax
    sub MAILBOX_STACK_LOW(%rcx), %rax
    cmp MAILBOX_STACK_SIZE(%rcx), %rax
    jae 2f
    mov %rbx, MAILBOX_FRAME(%rcx)
    mov %edi, MAILBOX_ID(%rcx)
    call *MAILBOX_DISPATCHER(%rcx)
    mov FRAME_MAILBOX(%rbx), %rcx
    mov MAILBOX_LANDING(%rcx), %rax
    test %rax, %rax
    jz 9f
    movq $(0), MAILBOX_LANDING(%rcx)
    CFI(.cfi_remember_state)
    land
2:  CFI(.cfi_restore_state)
    call *%r10

9:  mov FRAME_ERRNO(%rbx), %eax
    write_errno %eax
    mov FRAME_RESULT_INTEGERS(%rbx), %rax
    mov FRAME_RESULT_INTEGERS + 8(%rbx), %rdx
    movaps FRAME_RESULT_VECTORS(%rbx), %xmm0
    movaps FRAME_RESULT_VECTORS + 16(%rbx), %xmm1
    test $FLAG_X87_RESULT, %r12b
    jz 1f
    test $FLAG_X87_PAIR, %r12b
    jz 3f
    fldt FRAME_RESULT_VECTORS + 16(%rbx)
3:  fldt FRAME_RESULT_VECTORS(%rbx)
1:  close_stack_frame
    ret
end holdfast_stub_entry

begin holdfast_thread
#ifdef __APPLE__
    jmp *_pthread_self@GOTPCREL(%rip)
#else
    mov %fs:0, %rax
    ret
#endif
end holdfast_thread

// The processor keeps its instruction cache coherent by itself.
begin holdfast_flush_code
    ret
end holdfast_flush_code
