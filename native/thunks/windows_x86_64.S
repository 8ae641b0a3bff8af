// The thunks for x86-64 Windows. common.h says what each one does.
//
// An argument's position picks its register: rcx, rdx, r8 and r9, or xmm0 to
// xmm3. The rest lie above 32 bytes that the callee may use, which a frame's
// stack does not include. "errno" is the thread's last error, or with
// FLAG_CRT_ERRNO the C runtime's errno. A callback preserves both.

#define HOME_SIZE 32

// Windows grows a stack only if its pages are touched in order.
#define PAGE_SIZE 4096

// In the thread's environment block: its own address, and what GetLastError reads.
#define TEB_SELF 0x30
#define TEB_LAST_ERROR 0x68

.macro export name
    .section .drectve, "yn"
    .ascii " -export:\name"
    .text
    .globl \name
    .p2align 5
\name:
.endm

// Functions that leave %rsp alone need no unwind data.
.macro begin name
    export \name
    .seh_proc \name
.endm

.macro save registers:vararg
    .irp register, \registers
    push \register
    .seh_pushreg \register
    .endr
.endm

.macro reserve size
    sub $(\size), %rsp
    .seh_stackalloc \size
.endm

// Points %rsi at the thread's last error.
.macro find_last_error
    mov %gs:TEB_SELF, %rsi
    add $TEB_LAST_ERROR, %rsi
.endm

// Points %rsi at the C runtime's errno. Changes every volatile register.
.macro find_crt_errno
    call *__imp__errno(%rip)
    mov %rax, %rsi
.endm

// %rbx is the frame, and %rsi the address of errno.
.macro define_call name, errno
begin \name
    save %rbp, %rbx, %rsi
    reserve HOME_SIZE
    mov %rsp, %rbp
    .seh_setframe %rbp, 0
    .seh_endprologue
    mov %rcx, %rbx
    .if \errno
    find_last_error
    testl $FLAG_CRT_ERRNO, FRAME_FLAGS(%rbx)
    jz 1f
    find_crt_errno
    .endif
1:  mov FRAME_STACK_SIZE(%rbx), %ecx
    test %ecx, %ecx
    jz 5f

    mov %rsp, %rax                      // no argument is aligned to more than 8
    sub %rcx, %rax
2:  movq $0, (%rsp)                     // go down to %rax a page at a time
    lea -PAGE_SIZE(%rsp), %rdx
    cmp %rax, %rdx
    jbe 3f
    mov %rdx, %rsp
    jmp 2b
3:  mov %rax, %rsp
4:  mov FRAME_STACK - 8(%rbx, %rcx), %rax       // copy, last bytes first
    mov %rax, HOME_SIZE - 8(%rsp, %rcx)
    sub $8, %rcx
    ja 4b

5:  mov FRAME_INTEGERS + 0(%rbx), %rcx
    mov FRAME_INTEGERS + 8(%rbx), %rdx
    mov FRAME_INTEGERS + 16(%rbx), %r8
    mov FRAME_INTEGERS + 24(%rbx), %r9
    .irp n, 0, 1, 2, 3
    movq FRAME_VECTORS + 16 * \n(%rbx), %xmm\n
    .endr
    .if \errno
    movl $0, (%rsi)
    .endif
    call *FRAME_TARGET(%rbx)
    .if \errno
    mov (%rsi), %ecx
    mov %ecx, FRAME_ERRNO(%rbx)
    .endif
    mov %rax, FRAME_RESULT_INTEGERS(%rbx)
    movaps %xmm0, FRAME_RESULT_VECTORS(%rbx)
    lea HOME_SIZE(%rbp), %rsp
    pop %rsi
    pop %rbx
    pop %rbp
    ret
    .seh_endproc
.endm

define_call holdfast_call, 0
define_call holdfast_call_errno, 1

// A landing is the stack pointer here. Above the home lie xmm6 to xmm15, and
// then the two floating-point control words.
#define LANDING_CONTROL (HOME_SIZE + 10 * 16)
#define LANDING_LOCALS (LANDING_CONTROL + 8)

.macro leave_landing
    add $LANDING_LOCALS, %rsp
    .irp register, %r15, %r14, %r13, %r12, %rdi, %rsi, %rbx, %rbp
    pop \register
    .endr
    ret
.endm

begin holdfast_call_unwind
    save %rbp, %rbx, %rsi, %rdi, %r12, %r13, %r14, %r15
    reserve LANDING_LOCALS
    .seh_endprologue
    .irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movaps %xmm\n, HOME_SIZE + 16 * (\n - 6)(%rsp)
    .endr
    stmxcsr LANDING_CONTROL(%rsp)
    fnstcw LANDING_CONTROL + 4(%rsp)
    mov %rsp, (%rcx)
    mov %rdx, %rcx
    call *%r8
    nop                                 // a return address in an epilogue misleads the unwinder
    leave_landing
    .seh_endproc

// Returns from the holdfast_call_unwind whose landing is in %rax.
.macro land
    mov %rax, %rsp
    .irp n, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15
    movaps HOME_SIZE + 16 * (\n - 6)(%rsp), %xmm\n
    .endr
    ldmxcsr LANDING_CONTROL(%rsp)
    fldcw LANDING_CONTROL + 4(%rsp)
    leave_landing
.endm

// Drops the first argument. The fifth, which may be of either bank or absent,
// is above the return address and the `used` bytes of stack.
.macro shift_arguments used
    mov %rdx, %rcx
    mov %r8, %rdx
    mov %r9, %r8
    mov \used + 8 + HOME_SIZE(%rsp), %r9
    movaps %xmm1, %xmm0
    movaps %xmm2, %xmm1
    movaps %xmm3, %xmm2
    movq %r9, %xmm3
.endm

// Both jumps pass on at most four arguments.
export holdfast_jump
    mov %rcx, %rax
    shift_arguments 0
    jmp *%rax

// Six registers wait here while _errno runs; the last 8 bytes align the stack.
#define JUMP_LOCALS (HOME_SIZE + 6 * 8 + 8)

begin holdfast_jump_errno
    save %rbx, %rsi
    reserve JUMP_LOCALS
    .seh_endprologue
    mov %rcx, %rbx
    find_last_error
    testl $FLAG_CRT_ERRNO, JUMP_FLAGS(%rbx)
    jz 1f
    mov %rdx, HOME_SIZE + 0(%rsp)
    mov %r8, HOME_SIZE + 8(%rsp)
    mov %r9, HOME_SIZE + 16(%rsp)
    .irp n, 1, 2, 3
    movq %xmm\n, HOME_SIZE + 16 + 8 * \n(%rsp)
    .endr
    find_crt_errno
    mov HOME_SIZE + 0(%rsp), %rdx
    mov HOME_SIZE + 8(%rsp), %r8
    mov HOME_SIZE + 16(%rsp), %r9
    .irp n, 1, 2, 3
    movq HOME_SIZE + 16 + 8 * \n(%rsp), %xmm\n
    .endr
1:  shift_arguments (JUMP_LOCALS+16)
    movl $0, (%rsi)
    call *JUMP_TARGET(%rbx)
    mov (%rsi), %ecx
    mov %ecx, JUMP_ERRNO(%rbx)
    add $JUMP_LOCALS, %rsp
    pop %rsi
    pop %rbx
    ret
    .seh_endproc

// Works at any address. %r11 carries no argument, so it can carry the data.
export holdfast_stub
1:  lea 1b + STUB_DISTANCE(%rip), %r11
    jmp *STUB_ENTRY(%r11)
    .org 1b + STUB_SIZE, 0xcc

#define ENTRY_LOCALS (HOME_SIZE + FRAME_STACK)

// %rbx is the frame. %rdi is the stub's data and then the C runtime's errno,
// whose address is in %rsi.
begin holdfast_stub_entry
    save %rbx, %rsi, %rdi
    reserve ENTRY_LOCALS
    .seh_endprologue
    lea HOME_SIZE(%rsp), %rbx
    mov %r11, %rdi

    mov %rcx, FRAME_INTEGERS + 0(%rbx)
    mov %rdx, FRAME_INTEGERS + 8(%rbx)
    mov %r8, FRAME_INTEGERS + 16(%rbx)
    mov %r9, FRAME_INTEGERS + 24(%rbx)
    .irp n, 0, 1, 2, 3
    movaps %xmm\n, FRAME_VECTORS + 16 * \n(%rbx)
    .endr
    // Above three saved registers and the return address.
    lea ENTRY_LOCALS + 4 * 8 + HOME_SIZE(%rsp), %rax
    mov %rax, FRAME_TARGET(%rbx)
    mov STUB_FLAGS(%rdi), %eax
    mov %eax, FRAME_FLAGS(%rbx)
    mov %gs:TEB_LAST_ERROR, %eax
    mov %eax, FRAME_ERRNO(%rbx)
    xorps %xmm0, %xmm0
    movaps %xmm0, FRAME_RESULT_INTEGERS(%rbx)
    movaps %xmm0, FRAME_RESULT_VECTORS(%rbx)
    find_crt_errno

    mov STUB_ID(%rdi), %ecx
    mov %rbx, %rdx
    shr $32, %rdx
    mov %ebx, %r8d
    mov STUB_DISPATCHER(%rdi), %r10
    mov STUB_MAILBOX(%rdi), %r11
    mov %r11, FRAME_MAILBOX(%rbx)
    test %r11, %r11
    jz 1f
    mov %gs:TEB_SELF, %rax
    cmp MAILBOX_THREAD(%r11), %rax
    jne 1f
    mov %rbx, %rax
    sub MAILBOX_STACK_LOW(%r11), %rax
    cmp MAILBOX_STACK_SIZE(%r11), %rax
    jae 1f
    mov %rbx, MAILBOX_FRAME(%r11)
    mov %ecx, MAILBOX_ID(%r11)
    mov (%rsi), %edi
    call *MAILBOX_DISPATCHER(%r11)
    mov FRAME_MAILBOX(%rbx), %rcx
    mov MAILBOX_LANDING(%rcx), %rax
    test %rax, %rax
    jz 9f
    movq $0, MAILBOX_LANDING(%rcx)
    land
1:  mov (%rsi), %edi
    call *%r10

9:  mov %edi, (%rsi)
    mov FRAME_ERRNO(%rbx), %eax
    mov %eax, %gs:TEB_LAST_ERROR
    mov FRAME_RESULT_INTEGERS(%rbx), %rax
    movaps FRAME_RESULT_VECTORS(%rbx), %xmm0
    add $ENTRY_LOCALS, %rsp
    pop %rdi
    pop %rsi
    pop %rbx
    ret
    .seh_endproc

export holdfast_thread
    mov %gs:TEB_SELF, %rax
    ret

// The processor keeps its instruction cache coherent by itself.
export holdfast_flush_code
    ret
