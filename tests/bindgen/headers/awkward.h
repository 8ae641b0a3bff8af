/* Valid C that is hard to write as JavaScript. */
typedef int class;
struct delete { int new; int __proto__; int constructor; int $dollar; };
enum yield { await = 1, function = 2, __proto__ = 3 };
struct c { int dlopen; };
typedef struct c Pointer;
typedef char StructType, Error, Deno, Record, undefined, NaN, string, Object;
typedef short Field;
struct open { int symbols; };
typedef long symbols;
#define target 7
#define Uint8Array "\377"
#define default_ 1
#define größe 2

struct stat { int size; };
int stat(const char *in, struct stat *var, int, int this);
int import(int with, int);
int toString(void);

struct both { int x; };
typedef double both;
enum same { same = 4 };

// Ends early */ export const leaked = "yes"; /* `${quotes}` \u 'single'
int commented(void);

/* @ts-expect-error */
#define DIRECTIVE 1

// deno-lint-ignore no-explicit-any
#define LINT_DIRECTIVE 1

#define QUOTES "a \"quoted\" `${word}` \\ */ 'x'\n"
#define SEPARATORS "\u2028\t\0\x7f"

struct empty {};
struct a_struct_with_a_name_that_is_much_too_long_to_fit_on_any_line_of_eighty_columns {
  unsigned long long a_field_with_a_name_that_is_nearly_as_long_as_that_of_its_struct_is;
};
typedef unsigned long long a_typedef_whose_name_leaves_no_room_for_a_value;
struct a_struct_with_a_name_that_is_much_too_long_to_fit_on_any_line_of_eighty_columns *
a_function_with_a_name_that_is_much_too_long_to_fit_on_any_line_of_eighty_columns(void);
#define A_MACRO_WITH_A_NAME_THAT_IS_TOO_LONG_FOR_ITS_VALUE_TO_FIT_ON_THE_LINE 1234567890
#define LONG_TEXT "a string that is too long to fit on the line after the name, or on any"
