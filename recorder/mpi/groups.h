/* Which ranks a communicator joins. */
#ifndef BALLAST_GROUPS_H
#define BALLAST_GROUPS_H

#include "abi.h"

struct group {
  uint32_t id;
  int size;
  int world_rank[];
};

struct communicator {
  word handle;
  int own_rank;
  /* Null for an intercommunicator. It outlives the handle. */
  const struct group* group;
};

struct communicators {
  struct communicator* all;
  size_t count;
};

struct communicator communicator_of(struct communicators* known, word handle);
/* The handle may come to mean another. */
void forget_communicator(struct communicators* known, word handle);

/* The ranks that a neighbourhood collective receives from and sends to. The caller frees `sources`. */
struct neighbours {
  int* sources;
  int* destinations;
  int source_count, destination_count;
};
struct neighbours neighbours_in(struct communicator communicator);

/* As realloc, but it ends the program if memory is out. */
void* resized(void* items, size_t bytes);

#endif
