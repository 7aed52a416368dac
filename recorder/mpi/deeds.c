#include "deeds.h"

#include <stdlib.h>
#include <string.h>

typedef struct ballast_call_entry entry;

static word* slot(const struct call* call, char letter) {
  const char* form = call_kinds[call->number].form;
  const char* found = strchr(form, letter);
  return found ? &call->arguments[found - form] : NULL;
}

static int has(const struct call* call, char letter) { return slot(call, letter) != NULL; }
static int integer(const struct call* call, char letter) { return (int)*slot(call, letter); }
static int* integers(const struct call* call, char letter) { return pointer_in(*slot(call, letter)); }

static int is_wide(const struct call* call) {
  const char* name = call_kinds[call->number].name;
  return strcmp(name + strlen(name) - 2, "_c") == 0;
}

/* `letters` name a count, counts, a type and types, of which the call has one or the other. */
static double bytes_of(const struct call* call, const char* letters, int index) {
  double count = 0;
  if (has(call, letters[0])) {
    count = is_wide(call) ? (double)*slot(call, letters[0]) : integer(call, letters[0]);
  } else if (has(call, letters[1])) {
    const void* counts = integers(call, letters[1]);
    count = is_wide(call) ? (double)((const int64_t*)counts)[index] : ((const int*)counts)[index];
  }
  if (count <= 0) return 0;
  int64_t size = 0;
  ASK(Type_size_x,
      has(call, letters[2]) ? *slot(call, letters[2]) : handle_at(*slot(call, letters[3]), index),
      (word)&size);
  return count * (double)size;
}

static double received_bytes(const struct call* call, int index) { return bytes_of(call, "NVTW", index); }

static double sent_bytes(const struct call* call, int index) {
  const int is_in_place = has(call, 'b') && *slot(call, 'b') == abi.in_place;
  return is_in_place || !(has(call, 'n') || has(call, 'v')) ? received_bytes(call, index)
                                                            : bytes_of(call, "nvtw", index);
}

static void put(struct call* call, entry deed) {
  deed.call = call->number;
  deed.site = call->site;
  if (call->entries++ == 0) deed.flags |= ballast_begins_call;
  const word* request = has(call, 'p') ? slot(call, 'p') : slot(call, 'q');
  if (request) {
    deed.request = (uint64_t)handle_at(*request, 0);
    deed.flags |= ballast_has_request | (has(call, 'p') ? ballast_is_persistent : 0);
  }
  log_entry(call->rank, deed);
}

/* Its source, and then its tag. */
static const int* status_at(const struct call* call, int index) {
  const word statuses = has(call, 'S') ? *slot(call, 'S') : *slot(call, 'Z');
  return (const int*)((const char*)pointer_in(statuses) + index * abi.status_bytes) + abi.source_in_status;
}

static int world_rank(const struct group* group, int rank) {
  return rank >= 0 && rank < group->size ? group->world_rank[rank] : ballast_any;
}

static struct open_receive* open_receive_of(const struct rank* rank, word request) {
  for (size_t i = 0; i < rank->open_receive_count; ++i) {
    if (rank->open_receives[i].request == request) return &rank->open_receives[i];
  }
  return NULL;
}

static void keep_open(struct call* call, const struct group* group) {
  struct rank* rank = call->rank;
  const word request = handle_at(has(call, 'p') ? *slot(call, 'p') : *slot(call, 'q'), 0);
  struct open_receive* open = open_receive_of(rank, request);
  if (!open) {
    rank->open_receives = resized(rank->open_receives, ++rank->open_receive_count * sizeof *open);
    open = &rank->open_receives[rank->open_receive_count - 1];
  }
  *open = (struct open_receive){request, group, has(call, 'p')};
}

static int is_open(const struct call* call) {
  return has(call, 's') && (integer(call, 's') == abi.any_source || integer(call, 'h') < 0);
}

static void log_message(struct call* call, const struct group* group) {
  if (has(call, 'd') && integer(call, 'd') != abi.no_process)
    put(call, (entry){.deed = ballast_send,
                      .group = group->id,
                      .peer = world_rank(group, integer(call, 'd')),
                      .tag = integer(call, 'g'),
                      .bytes = sent_bytes(call, 0)});
  if (!has(call, 's') || integer(call, 's') == abi.no_process) return;
  const int asked[2] = {integer(call, 's'), integer(call, 'h')};
  const int* sender = is_open(call) && has(call, 'S') ? status_at(call, 0) : asked;
  if (is_open(call) && !has(call, 'S')) keep_open(call, group);
  put(call, (entry){.deed = ballast_receive,
                    .flags = is_open(call) ? ballast_may_vary : 0,
                    .group = group->id,
                    .peer = world_rank(group, sender[0]),
                    .tag = sender[1] < 0 ? ballast_any : sender[1]});
}

static void log_completed(struct call* call, int request, int status) {
  if (request < 0 || request >= call->request_count) return;
  struct rank* rank = call->rank;
  entry deed = {.deed = ballast_complete,
                .flags = ballast_may_vary,
                .peer = ballast_any,
                .tag = ballast_any,
                .request = (uint64_t)call->requests[request]};
  struct open_receive* open = open_receive_of(rank, call->requests[request]);
  if (open) {
    const int* sender = status_at(call, status);
    deed.peer = world_rank(open->group, sender[0]);
    deed.tag = sender[1] < 0 ? ballast_any : sender[1];
    if (!open->is_persistent) *open = rank->open_receives[--rank->open_receive_count];
  }
  put(call, deed);
}

static void log_completions(struct call* call) {
  if (has(call, 'i')) {
    log_completed(call, *integers(call, 'i'), 0);
  } else if (has(call, 'o')) {
    for (int i = 0; i < *integers(call, 'o'); ++i) log_completed(call, integers(call, 'I')[i], i);
  } else {
    for (int i = 0; i < call->request_count; ++i) log_completed(call, i, i);
  }
}

/* A collective with a size of its own for each peer is so many messages. Null lists stand for all ranks. */
static void log_pairs(struct call* call, const struct group* group, struct neighbours peers) {
  entry deed = {.flags = ballast_may_vary, .group = group->id, .tag = ballast_collective_tag};
  for (int i = 0; i < peers.destination_count + peers.source_count; ++i) {
    const int sends = i < peers.destination_count;
    const int index = sends ? i : i - peers.destination_count;
    const int* list = sends ? peers.destinations : peers.sources;
    deed.deed = sends ? ballast_send : ballast_receive;
    deed.peer = world_rank(group, list ? list[index] : index);
    deed.bytes = sends ? sent_bytes(call, index) : received_bytes(call, index);
    if (deed.peer != ballast_any && deed.bytes > 0) put(call, deed);
  }
  free(peers.sources);
}

/* The first over all ranks counts, unless a later one has more axes. Those past the third fold into it. */
static void note_cartesian(struct call* call) {
  struct ballast_call_head* head = &call->rank->log.head;
  const int axes = (int)call->arguments[1];
  const int* sides = pointer_in(call->arguments[2]);
  const int* periodic = pointer_in(call->arguments[3]);
  int size = 1;
  int more_axes = 0;
  for (int axis = 0; axis < axes; ++axis) {
    size *= sides[axis];
    more_axes += sides[axis] > 1;
  }
  for (int axis = 0; axis < 3; ++axis) more_axes -= head->sides[axis] > 1;
  if (size != head->ranks || more_axes <= 0) return;
  int rest = 0;
  ASK(Comm_rank, handle_at(call->arguments[5], 0), (word)&rest);
  for (int axis = 0; axis < 3; ++axis) {
    head->sides[axis] = axis < 2 && axis < axes ? sides[axis] : size;
    head->periodic[axis] = axis < axes && periodic[axis] != 0;
    size /= head->sides[axis];
    head->place[axis] = rest / size;
    rest %= size;
  }
  rewrite_head(&call->rank->log);
}

static void log_joint(struct call* call, int family) {
  const struct communicator communicator =
      communicator_of(&call->rank->communicators, handle_in(*slot(call, 'c')));
  const struct group* group = communicator.group;
  if (!group) {
    put(call, (entry){.deed = ballast_unaccounted, .bytes = 1});
  } else if (family == family_message) {
    log_message(call, group);
  } else if (family == family_pairs) {
    log_pairs(call, group,
              (struct neighbours){.source_count = group->size, .destination_count = group->size});
  } else if (family == family_neighbours) {
    log_pairs(call, group, neighbours_in(communicator));
  } else if (group->size > 1) {
    if (family == family_cartesian) note_cartesian(call);
    put(call, (entry){.deed = ballast_collective,
                      .flags = has(call, 'V') ? ballast_may_vary : 0,
                      .group = group->id,
                      .peer = world_rank(group, has(call, 'r') ? integer(call, 'r') : 0),
                      .tag = family == family_cartesian ? ballast_barrier : family - family_collective,
                      .bytes = sent_bytes(call, communicator.own_rank)});
  }
}

void prepare_call(struct call* call) {
  if (call_kinds[call->number].family == family_free)
    forget_communicator(&call->rank->communicators, handle_at(call->arguments[0], 0));
  if (has(call, 'Q')) {
    call->request_count = has(call, 'k') ? integer(call, 'k') : 1;
    if (call->request_count > 0) call->requests = resized(NULL, call->request_count * sizeof(word));
    for (int i = 0; i < call->request_count; ++i) call->requests[i] = handle_at(*slot(call, 'Q'), i);
  }
  word* statuses = has(call, 'S') ? slot(call, 'S') : slot(call, 'Z');
  const int needs_statuses = has(call, 'Q') ? call->rank->open_receive_count > 0 : is_open(call);
  if (!statuses || *statuses != abi.no_status || !needs_statuses) return;
  call->own_statuses = resized(NULL, (call->request_count > 1 ? call->request_count : 1) * abi.status_bytes);
  *statuses = (word)call->own_statuses;
}

void log_deeds(struct call* call) {
  const int family = call_kinds[call->number].family;
  if ((has(call, 'f') && !*integers(call, 'f')) || (has(call, 'o') && *integers(call, 'o') == 0)) {
    note_vain_poll(call->rank);
    return;
  }
  if (has(call, 'c')) log_joint(call, family);
  if (family == family_completion) log_completions(call);
  for (int i = 0; (family == family_start || family == family_cancel) && i < call->request_count; ++i)
    put(call, (entry){.deed = family == family_start ? ballast_start : ballast_cancel,
                      .request = (uint64_t)call->requests[i]});
  if (family == family_mark) put(call, (entry){.deed = ballast_mark, .tag = integer(call, 'g')});
  if (family == family_unaccounted) put(call, (entry){.deed = ballast_unaccounted, .bytes = 1});
  if (family == family_finalize) put(call, (entry){.deed = ballast_finalize});
  if (call->entries == 0) put(call, (entry){.deed = ballast_waiting});
}

void release_call(struct call* call) {
  free(call->requests);
  free(call->own_statuses);
}
