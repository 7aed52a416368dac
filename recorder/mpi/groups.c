#include "groups.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Programs make and free the same communicators again and again, so each group is kept once. */
static struct group** groups;
static size_t group_count;

void* resized(void* items, size_t bytes) {
  items = realloc(items, bytes + 1);
  if (items) return items;
  fputs("ballast: the recorder is out of memory\n", stderr);
  abort();
}

static const struct group* kept_once(struct group* group) {
  for (size_t i = 0; i < group_count; ++i) {
    const struct group* old = groups[i];
    if (old->id == group->id && old->size == group->size &&
        memcmp(old->world_rank, group->world_rank, group->size * sizeof(int)) == 0) {
      free(group);
      return old;
    }
  }
  groups = resized(groups, (group_count + 1) * sizeof(void*));
  return groups[group_count++] = group;
}

static const struct group* group_of(word handle) {
  int size = 0;
  int world_size = 0;
  word own = 0;
  word world = 0;
  ASK(Comm_size, handle, (word)&size);
  ASK(Comm_size, abi.world, (word)&world_size);
  ASK(Comm_group, handle, (word)&own);
  ASK(Comm_group, abi.world, (word)&world);
  struct group* group = resized(NULL, sizeof *group + size * sizeof(int));
  int* ranks = resized(NULL, size * sizeof(int));
  for (int rank = 0; rank < size; ++rank) ranks[rank] = rank;
  ASK(Group_translate_ranks, handle_at((word)&own, 0), size, (word)ranks, handle_at((word)&world, 0),
      (word)group->world_rank);
  ASK(Group_free, (word)&own);
  ASK(Group_free, (word)&world);
  free(ranks);

  uint32_t hash = 2166136261U;
  int is_foreign = 0;
  for (int rank = 0; rank < size; ++rank) {
    hash = (hash ^ (uint32_t)group->world_rank[rank]) * 16777619U;
    hash ^= hash >> 15U;
    is_foreign |= group->world_rank[rank] < 0;
  }
  group->size = size;
  group->id = size == world_size ? 0 : hash | 1U;
  if (!is_foreign) return kept_once(group);
  free(group);
  return NULL;
}

struct communicator communicator_of(struct communicators* known, word handle) {
  for (size_t i = 0; i < known->count; ++i) {
    if (known->all[i].handle == handle) return known->all[i];
  }
  struct communicator found = {.handle = handle};
  int is_inter = 0;
  if (!abi.is_simulated) ASK(Comm_test_inter, handle, (word)&is_inter);
  ASK(Comm_rank, handle, (word)&found.own_rank);
  if (!is_inter) found.group = group_of(handle);
  known->all = resized(known->all, (known->count + 1) * sizeof found);
  return known->all[known->count++] = found;
}

void forget_communicator(struct communicators* known, word handle) {
  for (size_t i = 0; i < known->count; ++i) {
    if (known->all[i].handle == handle) known->all[i] = known->all[--known->count];
  }
}

struct neighbours neighbours_in(struct communicator communicator) {
  const word handle = communicator.handle;
  struct neighbours near = {0};
  int topology = 0;
  int extra = 0;
  ASK(Topo_test, handle, (word)&topology);
  if (topology == abi.distributed_graph) {
    ASK(Dist_graph_neighbors_count, handle, (word)&near.source_count, (word)&near.destination_count,
        (word)&extra);
    const int both = near.source_count + near.destination_count;
    near.sources = resized(NULL, 2 * sizeof(int) * both);
    near.destinations = near.sources + near.source_count;
    ASK(Dist_graph_neighbors, handle, near.source_count, (word)near.sources, (word)(near.sources + both),
        near.destination_count, (word)near.destinations, (word)(near.destinations + both));
    return near;
  }
  if (topology == abi.cartesian) {
    ASK(Cartdim_get, handle, (word)&extra);
    near.source_count = 2 * extra;
    near.sources = resized(NULL, near.source_count * sizeof(int));
    for (int axis = 0; axis < extra; ++axis)
      ASK(Cart_shift, handle, axis, 1, (word)&near.sources[2 * axis], (word)&near.sources[2 * axis + 1]);
  } else {
    ASK(Graph_neighbors_count, handle, communicator.own_rank, (word)&near.source_count);
    near.sources = resized(NULL, near.source_count * sizeof(int));
    ASK(Graph_neighbors, handle, communicator.own_rank, near.source_count, (word)near.sources);
  }
  near.destinations = near.sources;
  near.destination_count = near.source_count;
  return near;
}
