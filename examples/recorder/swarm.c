/* An MPI simulation that records its load for Ballast: a swarm drifts over a torus, and its members push each
 * other apart. Each rank moves those in its own stripe of cells.
 *
 * swarm [MEMBERS [STEPS]] */
#include <ballast_record.h>
#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

/* Cells along a side. A member sees one cell far. */
enum { side = 48, cells = side * side };

typedef struct {
  double x, y;
} Member;

static double wrapped(double coordinate) { return coordinate - side * floor(coordinate / side); }
static int cell_of(Member member) { return (int)member.x % side * side + (int)member.y % side; }
static ballast_cell id_of(int cell) { return (ballast_cell){cell / side + 1, cell % side + 1, 0}; }

/* The members of cell c end up from starts[c] to starts[c + 1]. */
static void sort_by_cell(const Member* from, int count, Member* to, int* starts) {
  for (int cell = 0; cell <= cells; ++cell) starts[cell] = 0;
  for (int i = 0; i < count; ++i) ++starts[cell_of(from[i])];
  for (int cell = 1; cell <= cells; ++cell) starts[cell] += starts[cell - 1];
  for (int i = count - 1; i >= 0; --i) to[--starts[cell_of(from[i])]] = from[i];
}

static Member moved(Member self, const Member* members, const int* starts) {
  const int home = cell_of(self);
  Member push = {0.1, 0.04};
  for (int near = 0; near < 9; ++near) {
    const int cell = (home / side + near / 3 + side - 1) % side * side + (home + near % 3 + side - 1) % side;
    for (int i = starts[cell]; i < starts[cell + 1]; ++i) {
      const double dx = wrapped(self.x - members[i].x + side / 2.0) - side / 2.0;
      const double dy = wrapped(self.y - members[i].y + side / 2.0) - side / 2.0;
      const double strength = 0.004 * fmax(0, 1 - (dx * dx + dy * dy));
      push.x += strength * dx;
      push.y += strength * dy;
    }
  }
  return (Member){wrapped(self.x + push.x), wrapped(self.y + push.y)};
}

static void step_cell(int cell, const Member* members, const int* starts, Member* next,
                      ballast_recorder* recorder) {
  const int count = starts[cell + 1] - starts[cell];
  if (count == 0) return;
  ballast_begin_work(recorder, id_of(cell));
  for (int i = starts[cell]; i < starts[cell + 1]; ++i) next[i] = moved(members[i], members, starts);
  ballast_end_work(recorder);
  ballast_count_agents(recorder, id_of(cell), count, count * (double)sizeof(Member));
  ballast_count_messages(recorder, id_of(cell), count, count * (double)sizeof(Member));
  for (int i = starts[cell]; recorder && i < starts[cell + 1]; ++i) {
    if (cell_of(next[i]) != cell) ballast_count_moves(recorder, id_of(cell), id_of(cell_of(next[i])), 1);
  }
}

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int count = argc > 1 ? atoi(argv[1]) : 10000;
  const int steps = argc > 2 ? atoi(argv[2]) : 50;

  const ballast_layout layout = {
      .name = "swarm", .cell_size = 1, .range = 1, .high = {side, side}, .periodic = {1, 1}};
  ballast_recorder* recorder = ballast_open(rank, ranks, &layout);

  Member* members = calloc(count, sizeof *members);
  Member* next = calloc(count, sizeof *next);
  int* starts = calloc(cells + 1, sizeof *starts);
  int* sizes = calloc(ranks, sizeof *sizes);
  int* offsets = calloc(ranks, sizeof *offsets);
  for (int i = 0; i < count; ++i) {
    const double distance = side / 4.0 * sqrt((i + 0.5) / count);
    next[i] = (Member){side / 3.0 + distance * cos(2.39996 * i), side / 3.0 + distance * sin(2.39996 * i)};
  }

  const double start_s = MPI_Wtime();
  for (int step = 0; step < steps; ++step) {
    ballast_begin_step(recorder);
    sort_by_cell(next, count, members, starts);
    for (int cell = cells * rank / ranks; cell < cells * (rank + 1) / ranks; ++cell)
      step_cell(cell, members, starts, next, recorder);
    /* For brevity every rank gets every member. The recorder is told only what a cell's neighbours need. */
    for (int other = 0; other < ranks; ++other) {
      offsets[other] = 2 * starts[cells * other / ranks];
      sizes[other] = 2 * starts[cells * (other + 1) / ranks] - offsets[other];
    }
    MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, next, sizes, offsets, MPI_DOUBLE, MPI_COMM_WORLD);
  }
  const int status = ballast_close(recorder) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
  if (rank == 0) printf("%.4f s\n", MPI_Wtime() - start_s);

  free(members);
  free(next);
  free(starts);
  free(sizes);
  free(offsets);
  MPI_Finalize();
  return status;
}
