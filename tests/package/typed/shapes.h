/* For module_mistakes.ts. No library defines these. */
#include <stddef.h>

typedef struct { int x, y; } point;
typedef struct canvas canvas;
typedef enum { ROUND, SQUARE } cap;
typedef int (*visitor)(point *at);
typedef struct { point origin; visitor visit; } brush;

canvas *canvas_new(const char *title);
size_t canvas_count(canvas *on);
void canvas_size(canvas *on, int *width);
void canvas_walk(canvas *on, visitor visit);
void canvas_cap(canvas *on, cap style);
void canvas_set(canvas *on, int option, ...);
void point_move(point *at);
void point_draw(point at);
void brush_use(const brush *with);
