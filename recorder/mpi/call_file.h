/* The file of one rank's MPI calls: a head, and then entries. If the rank was killed, zeros follow. */
#ifndef BALLAST_CALL_FILE_H
#define BALLAST_CALL_FILE_H

#include "../seat.h"

#define BALLAST_CALL_MARK "BALLAST CALL 1\n"

struct ballast_call_head {
  char mark[16];
  int32_t rank, ranks;
  char program[64];
  struct ballast_seat seat;
  /* Of a Cartesian communicator over all ranks, or zeros. */
  int32_t sides[3], place[3], periodic[3];
  int32_t unused;
};

enum ballast_deed {
  ballast_no_entry,
  ballast_naming,  /* It says what `call` is called, and has the form of a ballast_call_name. */
  ballast_memory,  /* `bytes` are the rank's own from here on. */
  ballast_threads, /* `bytes` is the part of the processor time that other threads took. */
  ballast_waiting,
  ballast_send,
  ballast_receive,
  ballast_collective, /* `tag` is its kind, `peer` its root, and `bytes` this rank's part. */
  ballast_start,
  ballast_complete, /* `peer` and `tag` are what came, where the receive left them open. */
  ballast_cancel,
  ballast_mark,        /* `tag` is MPI_Pcontrol's level. */
  ballast_unaccounted, /* `bytes` is the number of calls. */
  ballast_finalize
};

enum ballast_collective_kind {
  ballast_barrier,
  ballast_allreduce,
  ballast_broadcast,
  ballast_reduce,
  ballast_gather,
  ballast_scatter,
  ballast_allgather,
  ballast_alltoall,
  ballast_scan,
  ballast_reduce_scatter
};

enum ballast_call_flags {
  ballast_begins_call = 1, /* Only such an entry has a site and times. */
  ballast_has_request = 2,
  ballast_is_persistent = 4, /* It happens only when its request is started. */
  ballast_may_vary = 8       /* Its peer or size tells nothing of where the program is. */
};

enum { ballast_any = -1, ballast_collective_tag = -2 };

struct ballast_call_entry {
  uint8_t deed, flags;
  uint16_t call;
  /* A hash of the communicator's members, or 0 for all ranks. */
  uint32_t group;
  /* A rank in MPI_COMM_WORLD. */
  int32_t peer, tag;
  uint64_t request;
  double bytes;
  /* Processor time and wall time since the last call, and wall time in this one. */
  double work_s;
  float before_s, inside_s;
  /* Where the program made the call. */
  uint32_t site, unused;
};

struct ballast_call_name {
  uint8_t deed, flags;
  uint16_t call;
  char name[52];
};

#endif
