/**
 * Knows the headers of C itself, of the operating system and of the compiler, which
 * every library includes and none owns. They share /usr/include with all the others.
 *
 * @module
 */

const ISO_C =
  `assert complex ctype errno fenv float inttypes iso646 limits locale
  math setjmp signal stdalign stdarg stdatomic stdbit stdbool stdckdint stddef stdint
  stdio stdlib stdnoreturn string tgmath threads time uchar wchar wctype`;

const POSIX =
  `aio cpio dirent dlfcn endian fcntl fmtmsg fnmatch ftw glob grp iconv
  langinfo libgen libintl monetary mqueue netdb nl_types poll pthread pwd regex sched
  search semaphore spawn strings syslog tar termios ulimit unistd utime utmpx wordexp`;

const UNIX =
  `alloca ar argp byteswap crypt elf err error execinfo features fts getopt
  ifaddrs link malloc memory mntent obstack paths pty resolv shadow stdc-predef
  stdio_ext syscall sysexits termio ucontext utmp values wait xlocale
  Availability\\w* TargetConditionals`;

const WINDOWS =
  `basetsd conio crtdefs direct excpt io mswsock objbase process sal
  sdkddkver tchar vcruntime winapifamily winbase windef windows winerror winnt
  winsock2? ws2tcpip`;

const COMPILER = `\\w*intrin arm_\\w+ cpuid mm_malloc unwind`;

const FOLDERS =
  `arpa asm asm-generic bits gnu libkern linux mach machine net netinet
  netinet6 netpacket sys`;

const anyOf = (...lists: string[]): string =>
  `(${lists.join(" ").split(/\s+/).join("|")})`;

const SYSTEM_HEADER = new RegExp(
  `^(${anyOf(ISO_C, POSIX, UNIX, WINDOWS, COMPILER)}\\.h$|${anyOf(FOLDERS)}/)`,
  "i",
);

/** Whether `#include <name>` asks for one of the system's own headers. */
export function isSystemHeader(name: string): boolean {
  return SYSTEM_HEADER.test(name);
}

/** Whether `library` is the C library, or a part that some systems keep apart. */
export function isSystemLibrary(library: string): boolean {
  return /(^|[/\\])(lib)?(c|m|dl|pthread|rt|util|System|ucrtbase|msvcrt|kernel32)(\.[^/\\]*)?$/
    .test(library);
}
