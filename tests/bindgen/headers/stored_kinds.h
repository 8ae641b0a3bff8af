// What sample.h lacks, for the modules in ../stored.
typedef unsigned short WCHAR;

int second_unit(const WCHAR *text);

/** The library lacks this function, so its macro stands in. */
int successor(int x);
#define successor(x) ((x) + 1)
