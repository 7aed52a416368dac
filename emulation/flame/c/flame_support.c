/* Compiled into every FLAME model. Its definitions take the place of the C library's within that model. */
#include "flame_support.h"

#include <time.h>

#include "flame_glue.h"

/* NOLINTBEGIN(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name,bugprone-macro-parentheses)
 */
#define REPLACEABLE __attribute__((weak))

const struct ballast_flame_host* ballast_host;
unsigned long long ballast_blocks;
int iteration_loop, node_number, totalnodes = 1;
char outputpath[1000];

void __sanitizer_cov_trace_pc(void) { ++ballast_blocks; }

REPLACEABLE int idle(void) { return 0; }
REPLACEABLE double get_time(void) { return (double)clock() / CLOCKS_PER_SEC; }

int FLAME_integer_in_array(int value, const int* array, int size) {
  while (size > 0 && array[size - 1] != value) --size;
  return size > 0;
}

void ballast_give_room(void* list, size_t element_bytes) {
  char_array any;
  memcpy(&any, list, sizeof any);
  if (!any.array) any = (char_array){0, ballast_least_room, calloc(ballast_least_room, element_bytes)};
  memcpy(list, &any, sizeof any);
}

void* ballast_append(void* list, size_t element_bytes) {
  char_array any;
  memcpy(&any, list, sizeof any);
  if (any.size >= any.total_size) {
    any.total_size = 2 * any.size + 8;
    any.array = realloc(any.array, any.total_size * element_bytes);
    if (!any.array) abort();
  }
  void* added = memset(any.array + any.size++ * element_bytes, 0, element_bytes);
  memcpy(list, &any, sizeof any);
  return added;
}

#define KEEP(item) (void)0
#define ASSIGN(from, to) *(to) = *(from)
#define DEFINE_NUMBER(T, FORMAT)                                                           \
  BALLAST_DEFINE_ARRAYS(T, KEEP, ASSIGN)                                                   \
  void add_##T(T##_array* list, T value) { *(T*)ballast_append(list, sizeof(T)) = value; } \
  void print_##T##_array(T##_array* list) {                                                \
    for (int i = 0; i < list->size; ++i) printf(FORMAT "\n", list->array[i]);              \
  }

DEFINE_NUMBER(int, "%d")
DEFINE_NUMBER(float, "%f")
DEFINE_NUMBER(double, "%f")
DEFINE_NUMBER(char, "%c")

char* copy_array_to_str(char_array* list) {
  char* text = calloc(list->size + 1, 1);
  return list->size > 0 ? memcpy(text, list->array, list->size) : text;
}

/* Draws are keyed by agent, step and phase, so a seed that the model sets changes nothing. */
static unsigned long long bits(void) { return ballast_host->random_bits(ballast_host->self); }

REPLACEABLE int rand(void) { return (int)(bits() >> 33); }
REPLACEABLE long random(void) { return rand(); }
REPLACEABLE long lrand48(void) { return rand(); }
REPLACEABLE double drand48(void) { return (double)(bits() >> 11) * 0x1p-53; }
REPLACEABLE void srand(unsigned seed) { (void)seed; }
REPLACEABLE void srandom(unsigned seed) { (void)seed; }
REPLACEABLE void srand48(long seed) { (void)seed; }

REPLACEABLE void uuid_generate(unsigned char id[16]) {
  for (int i = 0; i < 16; ++i) id[i] = (unsigned char)bits();
}

/* Under SMPI, it would end every rank without a word. */
void exit(int status) {
  ballast_host->quit(ballast_host->self, status);
  abort();
}

#ifdef GSL_LIB
#include <gsl/gsl_rng.h>

static void ignore_seed(void* state, unsigned long seed) {}
static unsigned long draw_whole(void* state) { return bits() >> 32; }
static double draw_fraction(void* state) { return drand48(); }
static const gsl_rng_type keyed_type = {"ballast", 0xFFFFFFFF, 0, 0, ignore_seed, draw_whole, draw_fraction};
static gsl_rng keyed = {&keyed_type, NULL};
gsl_rng* FLAME_GSL_RNG = &keyed;
#endif
/* NOLINTEND(bugprone-reserved-identifier,readability-inconsistent-declaration-parameter-name,bugprone-macro-parentheses)
 */
