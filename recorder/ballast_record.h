/* Records the load of any MPI simulation for Ballast. docs/recording.md is the manual.
 *
 * No call communicates, so the library works with any MPI. A recorder belongs to one thread of one rank.
 * Every function takes a null recorder and then does nothing. */
#ifndef BALLAST_RECORD_H
#define BALLAST_RECORD_H

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using): this is C. */
typedef struct ballast_recorder ballast_recorder;

/* On each axis, ceil(coordinate / cell_size). In two dimensions, z is 0. */
typedef struct ballast_cell {
  int x, y, z;
} ballast_cell;

/* The same on every rank. What is left at 0 has a default. */
typedef struct ballast_layout {
  const char* name; /* Of the model. */
  int dimensions;   /* 2 (default) or 3. */
  double cell_size; /* Default 1. */
  double range;     /* How far a cell's messages are read. Default: one cell. */
  double low[3];    /* The domain. An axis with no length is unbounded. */
  double high[3];
  int periodic[3];
} ballast_layout;
/* NOLINTEND(modernize-use-using) */

/* Returns null unless the environment variable BALLAST_RECORDING names a folder to record into. */
ballast_recorder* ballast_open(int rank, int ranks, const ballast_layout* layout);

/* Every rank calls it once for each step, before the step's other calls. */
void ballast_begin_step(ballast_recorder* recorder);

/* Times the work between the two calls, which must make no MPI call, and books it on the cell. */
void ballast_begin_work(ballast_recorder* recorder, ballast_cell cell);
void ballast_end_work(ballast_recorder* recorder);

/* All counts add up within a step, over calls and over ranks. */
void ballast_count_agents(ballast_recorder* recorder, ballast_cell cell, double agents, double state_bytes);
/* Work as a count, in place of a time or beside it. */
void ballast_count_flops(ballast_recorder* recorder, ballast_cell cell, double flops);
/* What the cell tells all cells in range, counted once, whichever ranks those are on. */
void ballast_count_messages(ballast_recorder* recorder, ballast_cell cell, double messages, double bytes);
/* Agents that leave a cell in this step, and are in another in the next. */
void ballast_count_moves(ballast_recorder* recorder, ballast_cell from, ballast_cell to, double agents);

/* Returns 0, or -1 after a message on stderr if the recording could not be written. */
int ballast_close(ballast_recorder* recorder);

#ifdef __cplusplus
}
#endif

#endif
