/* A balancer as a plug-in: it cuts the domain into stripes along x, whose work follows the ranks' speeds. */

#include <ballast_balancer.h>

int ballast_place(const struct ballast_problem* problem, uint32_t* rank_of_cell) {
  double total_flops = 0;
  double total_speed = 0;
  for (size_t cell = 0; cell < problem->cells; ++cell) total_flops += problem->work_flops[cell];
  for (size_t rank = 0; rank < problem->ranks; ++rank) total_speed += problem->speed_flops_per_s[rank];

  /* The cells come sorted by x, so each rank takes a run of them. */
  const double even_s = total_flops / total_speed;
  uint32_t rank = 0;
  double room_flops = even_s * problem->speed_flops_per_s[0];
  for (size_t cell = 0; cell < problem->cells; ++cell) {
    while (problem->work_flops[cell] / 2 > room_flops && rank + 1 < problem->ranks) {
      room_flops += even_s * problem->speed_flops_per_s[++rank];
    }
    rank_of_cell[cell] = rank;
    room_flops -= problem->work_flops[cell];
  }
  return 0;
}

double ballast_place_flops(size_t cells, size_t ranks) { return 50.0 * (double)(cells + ranks); }
