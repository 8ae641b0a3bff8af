/* Layouts that take more than a list of fields. */
#include <stdint.h>

struct __attribute__((packed)) packed { char a; int b; short c; };
struct __attribute__((packed, aligned(4))) packed_aligned { char a; int b; };
struct __attribute__((aligned(64))) over_aligned { char a; };
struct __attribute__((packed)) packed_bits { char a : 3; int b : 30; char c; };
union __attribute__((packed)) packed_union { char a; long b; };

#pragma pack(push, 2)
struct pack2 { char a; double b; char c; };
#pragma pack(4)
struct pack4 { char a; long double b; struct pack2 c; };
#pragma pack(pop)

struct field_aligned { char a; int b __attribute__((aligned(16))); _Alignas(8) char c; };
struct field_packed { char a; int b __attribute__((packed)); double c; char d; };
struct __attribute__((packed)) packed_but_one { char a; int b; char c; int d __attribute__((aligned(8))); };

typedef uint64_t loose64 __attribute__((aligned(4)));
typedef int strict32 __attribute__((aligned(16)));
struct loose { int a; loose64 b; int c; };
struct strict { char a; strict32 b; };
typedef struct { float x, y, z, w; } vec4 __attribute__((aligned(16)));
struct has_vec4 { char a; vec4 b; };

typedef float float4 __attribute__((vector_size(16)));
struct vectors { char a; float4 b; double _Complex c; _Atomic int d; };

enum __attribute__((packed)) small { SMALL = 200 };
enum wide { WIDE = 0x100000000 };
enum huge { HUGE = 0xffffffffffffffff };
struct enums { enum small a; enum wide b; enum small c; enum huge d; };

struct grid { char a[3][5]; short b[2][2]; __int128 c; };
struct old_flexible { short a; long b[0]; };
struct nested { struct inner { char a; long b; } a; struct { char a; } b[3], *c; };

typedef struct ring_a ring_a;
typedef struct ring_b *ring_b_pointer;
typedef int (*ring_visitor)(ring_a *, ring_b_pointer);
struct ring_a { ring_b_pointer a; ring_visitor b; ring_a **c; };
struct ring_b { ring_a a; ring_b_pointer b[2]; };

typedef struct selfish selfish;
struct selfish { int a; void (*b)(selfish); };

void take_field_packed(struct field_packed value);
void point_to_field_packed(struct field_packed *value);
