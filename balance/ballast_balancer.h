/* The interface of a balancer that Ballast loads from a shared library. docs/balancers.md shows its use. */
#ifndef BALLAST_BALANCER_H
#define BALLAST_BALANCER_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* All cells and ranks. Later versions only add members at the end. */
struct ballast_problem {
  size_t cells;
  size_t ranks;

  /* For each cell. Cells are sorted by x, then y, then z. */
  const int32_t* xyz; /* Three ids; z is 0 in two dimensions. */
  const double* work_flops;
  const double* state_bytes;
  const uint32_t* current_rank;

  /* The partners of cell i are entries first_partner[i] up to first_partner[i + 1] of the next two lists. */
  const size_t* first_partner;
  const uint32_t* partner;
  const double* partner_bytes; /* In a step, both ways together. */

  /* For each rank. */
  const double* speed_flops_per_s;
  const uint32_t* host;

  double tolerance_fraction;
  size_t lifetime_steps; /* How long the placement is expected to last. */
  uint32_t seed;
};

/* Sets the rank of each cell, which starts as its current one, and returns 0. Any other value is a failure.
   It runs on one rank and must not call MPI. It must keep no state, since answers are reused. */
int ballast_place(const struct ballast_problem* problem, uint32_t* rank_of_cell);

/* Optional: the work of one call. Without it, only the gathering of the cells takes simulated time. */
double ballast_place_flops(size_t cells, size_t ranks);

#ifdef __cplusplus
}
#endif

#endif
