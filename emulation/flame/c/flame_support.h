/* The part of FLAME's interface that is the same for every model. The generated header.h includes it. */
#ifndef BALLAST_FLAME_SUPPORT_H
#define BALLAST_FLAME_SUPPORT_H

#if !defined(_DEBUG_MODE) && !defined(NDEBUG)
#define NDEBUG
#endif

#include <assert.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FLAME_INT_MAX INT_MAX
#define FLAME_INT_MIN INT_MIN
#define FLAME_DOUBLE_MAX 1e12
#define FLAME_DOUBLE_MIN (-1e12)
#define CHECK_POINTER(pointer)
#define kill_me_now return 1

extern int iteration_loop;
/* Always 0 and 1, and empty: a model must not notice its placement. */
extern int node_number, totalnodes;
extern char outputpath[1000];

int idle(void);
int FLAME_integer_in_array(int value, const int* array, int size);
double get_time(void);

#define BALLAST_DECLARE_ARRAYS(T)                        \
  typedef struct T##_array {                             \
    int size;                                            \
    int total_size;                                      \
    T* array;                                            \
  } T##_array;                                           \
  void init_##T##_array(T##_array* list);                \
  void reset_##T##_array(T##_array* list);               \
  void free_##T##_array(T##_array* list);                \
  void copy_##T##_array(T##_array* from, T##_array* to); \
  void remove_##T(T##_array* list, int index);           \
  void init_##T##_static_array(T* items, int size);

#define BALLAST_DECLARE_NUMBER(T)         \
  BALLAST_DECLARE_ARRAYS(T)               \
  void add_##T(T##_array* list, T value); \
  void print_##T##_array(T##_array* list);

#define BALLAST_DECLARE_DATA_TYPE(T)                \
  BALLAST_DECLARE_ARRAYS(T)                         \
  void init_##T(T* item);                           \
  void free_##T(T* item);                           \
  void copy_##T(T* from, T* to);                    \
  void free_##T##_static_array(T* items, int size); \
  void copy_##T##_static_array(T* from, T* to, int size);

BALLAST_DECLARE_NUMBER(int)
BALLAST_DECLARE_NUMBER(float)
BALLAST_DECLARE_NUMBER(double)
BALLAST_DECLARE_NUMBER(char)
char* copy_array_to_str(char_array* list);

/* FLAME gives even an empty array ten elements, and real models read the first of those. */
enum { ballast_least_room = 10 };
void ballast_give_room(void* list, size_t element_bytes);
/* Returns a new, zeroed element at the end of a dynamic array of any type. */
void* ballast_append(void* list, size_t element_bytes);

/* FREE takes an element's address, and COPY those of a source and a target. Copying a list appends it. */
#define BALLAST_DEFINE_ARRAYS(T, FREE, COPY)                                                              \
  void init_##T##_array(T##_array* list) { ballast_give_room(memset(list, 0, sizeof *list), sizeof(T)); } \
  void reset_##T##_array(T##_array* list) {                                                               \
    for (; list->size > 0; --list->size) FREE(&list->array[list->size - 1]);                              \
  }                                                                                                       \
  void free_##T##_array(T##_array* list) {                                                                \
    reset_##T##_array(list);                                                                              \
    free(list->array);                                                                                    \
    memset(list, 0, sizeof *list);                                                                        \
  }                                                                                                       \
  void copy_##T##_array(T##_array* from, T##_array* to) {                                                 \
    ballast_give_room(to, sizeof(T));                                                                     \
    for (int i = 0, count = from->size; i < count; ++i) {                                                 \
      T* added = (T*)ballast_append(to, sizeof(T));                                                       \
      COPY(&from->array[i], added);                                                                       \
    }                                                                                                     \
  }                                                                                                       \
  void remove_##T(T##_array* list, int index) {                                                           \
    if (index < 0 || index >= list->size) return;                                                         \
    FREE(&list->array[index]);                                                                            \
    memmove(&list->array[index], &list->array[index + 1], (--list->size - index) * sizeof(T));            \
  }                                                                                                       \
  void init_##T##_static_array(T* items, int size) { memset(items, 0, size * sizeof(T)); }

#define BALLAST_DEFINE_DATA_TYPE(T)                            \
  BALLAST_DEFINE_ARRAYS(T, free_##T, copy_##T)                 \
  void init_##T(T* item) { memset(item, 0, sizeof *item); }    \
  void free_##T##_static_array(T* items, int size) {           \
    for (int i = 0; i < size; ++i) free_##T(&items[i]);        \
  }                                                            \
  void copy_##T##_static_array(T* from, T* to, int size) {     \
    for (int i = 0; i < size; ++i) copy_##T(&from[i], &to[i]); \
  }

#endif
