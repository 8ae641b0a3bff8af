/* What first programs ask of real libraries' headers. */
#include <stddef.h>
#include <stdint.h>

/* Structs that share the names of fields. */
typedef struct { int room, size; } __big_struct;
typedef struct { long exponent; int size; } __real_struct;
typedef struct { void *next; int slot; } Lib_HashEntry;
typedef struct { int slot; } Lib_HashTable;
#define big_sgn(z) ((z)->size < 0 ? -1 : (z)->size > 0)
#define real_sgn(f) ((f)->size < 0 ? -1 : (f)->size > 0)
#define Lib_SameSlot(tablePtr, entryPtr) ((tablePtr)->slot == (entryPtr)->slot)
#define SIZE_OF(p) ((p)->size)

/* Macros for types. */
typedef struct code_8 { char width; } code_8;
struct wide_ctx { uint64_t state[3]; };
#define WITH_WIDTH(name) name##8
#define code WITH_WIDTH(code_)
#define narrow_ctx wide_ctx
#define CTX_PTR struct wide_ctx *
/** A machine word. */
#define WORD unsigned long long
#define OFFSET size_t
#define TEXT const char *
#define CONST const
#define NONSENSE long char

/* Functions that are macros too. Only `twice` is in the library. */
typedef struct { int references; } object;
void retain(object *self);
long is_shared(const object *self);
int twice(int x);
int guarded(int x);
#define retain(self) ++(self)->references
#define is_shared(self) (twice((self)->references) > 2)
#define twice(x) (2 * (x))
#define guarded(x) guarded((x) + 1)

/* A library's own name for UTF-16. */
typedef uint16_t UniChar;
typedef uint16_t sample;
int units(const UniChar *text);
int first(const sample *samples);

/* Bytes whose length is not the next parameter, and text that only looks so. */
int pack(const char *src, char *dst, int packedSize);
int hash(const char *key, int seed, size_t key_len);
int resolve(const char *path, char *buffer, size_t size);

/* Initialisers with INIT in the middle. */
typedef struct { int level, flags; } lib_options_t;
#define LIB_INIT_OPTIONS { 3, 4 }
#define LIB_OPTIONS_INIT_FAST { 1 }

/* Macros that assign to their arguments. */
double halved(int x);
#define GET_YX(p, y, x) (y = (p) / 80, x = (p) % 80)
#define HALVE(to, from) ((to) = halved(from))
#define ADVANCE(i, by) do { (i) += (by); (i)++; } while (0)
#define CLEAR(p) ((p) = (void *) 0)

/* Macros that take bits out of an argument of either sign. */
#define RED(pixel) ((pixel) & 0xff)
#define ALPHA(pixel) (((pixel) >> 24) & 0xff)
#define GREEN(pixel) ((int8_t) ((pixel) >> 8))
#define TOP(pixel) ((pixel) >> 24)
#define TOP_WIDE(pixel) (((pixel) >> 24) & 0xfff)
