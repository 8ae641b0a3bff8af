/**
 * The types of POSIX and glibc that are not plain integers on every system. They
 * are written in C, so that the parser and its type-level twin read the same text.
 *
 * @module
 */

/** What each typedef stands for, on Linux and macOS. */
export const POSIX_TYPEDEFS = {
  caddr_t: "char *",
  iconv_t: "void *",
  locale_t: "void *",
  nl_catd: "void *",
  sig_t: "void (*)(int)",
  sighandler_t: "void (*)(int)",
} as const;

/** What each typedef stands for on 64-bit Linux. Elsewhere it is unknown. */
export const LINUX_TYPEDEFS = {
  ACTION: "unsigned int",
  Lmid_t: "long",
  VISIT: "unsigned int",
  __compar_fn_t: "int (*)(const void *, const void *)",
  __s32: "int32_t",
  __s64: "int64_t",
  __u8: "uint8_t",
  __u16: "uint16_t",
  __u32: "uint32_t",
  __u64: "uint64_t",
  aio_context_t: "unsigned long",
  cap_user_data_t: "struct __user_cap_data_struct *",
  cap_user_header_t: "struct __user_cap_header_struct *",
  cc_t: "unsigned char",
  error_t: "int",
  eventfd_t: "uint64_t",
  idtype_t: "unsigned int",
  jmp_buf: "struct __jmp_buf_tag [1]",
  key_serial_t: "int32_t",
  loff_t: "long",
  mqd_t: "int",
  nl_item: "int",
  pgno_t: "uint32_t",
  pthread_key_t: "unsigned int",
  pthread_once_t: "int",
  pthread_spinlock_t: "int",
  res_state: "struct __res_state *",
  sigjmp_buf: "struct __jmp_buf_tag [1]",
  speed_t: "unsigned int",
  tcflag_t: "unsigned int",
  timer_t: "void *",
  wctrans_t: "void *",
  wctype_t: "unsigned long",
} as const;

/** The fields of the structs that ISO C's library passes by value. */
export const ISO_RECORDS = {
  div_t: { quot: "int", rem: "int" },
  ldiv_t: { quot: "long", rem: "long" },
  lldiv_t: { quot: "long long", rem: "long long" },
  imaxdiv_t: { quot: "intmax_t", rem: "intmax_t" },
} as const;

/** The same for the structs and unions that Linux and macOS add. */
export const POSIX_RECORDS = {
  ENTRY: { key: "char *", data: "void *" },
  "struct in_addr": { s_addr: "uint32_t" },
  "union sigval": { sival_int: "int", sival_ptr: "void *" },
} as const;

/** The same for those that only Linux has. */
// deno-fmt-ignore
export const LINUX_RECORDS = {
  cookie_io_functions_t: {
    read: "ssize_t (*)(void *, char *, size_t)",
    write: "ssize_t (*)(void *, const uint8_t *, size_t)",
    seek: "int (*)(void *, off64_t *, int)",
    close: "int (*)(void *)",
  },
  "struct mallinfo": {
    arena: "int", ordblks: "int", smblks: "int", hblks: "int", hblkhd: "int",
    usmblks: "int", fsmblks: "int", uordblks: "int", fordblks: "int", keepcost: "int",
  },
  "struct mallinfo2": {
    arena: "size_t", ordblks: "size_t", smblks: "size_t", hblks: "size_t", hblkhd: "size_t",
    usmblks: "size_t", fsmblks: "size_t", uordblks: "size_t", fordblks: "size_t", keepcost: "size_t",
  },
} as const;
