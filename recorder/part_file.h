/* The file that each rank writes, and that Ballast joins into a trace: a head, a seat, and then entries. */
#ifndef BALLAST_PART_FILE_H
#define BALLAST_PART_FILE_H

#include "seat.h"

/* A program keeps the library that it was linked with, so a changed layout needs a new mark. */
#define BALLAST_PART_MARK "BALLAST PART 2\n"
/* It has no seat and no clock, and its entries' amounts are floats. */
#define BALLAST_FIRST_PART_MARK "BALLAST PART 1\n"

struct ballast_part_head {
  char mark[16];
  int32_t rank, ranks;
  char name[64];
  double cell_size, range, low[3], high[3];
  int32_t dimensions, periodic[3];
};

enum ballast_entry_kind { ballast_step_entry, ballast_cell_entry, ballast_move_entry, ballast_end_entry };

struct ballast_entry {
  int32_t kind;
  int32_t cell[3];
  int32_t destination[3];
  int32_t unused;
  /* In the entry of a step or the end, `seconds` is the wall time since the seat's. */
  double agents, state_bytes, seconds, flops, messages, message_bytes;
};

#endif
