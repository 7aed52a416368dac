// Prints the one-way time of each size between two ranks, in the form of osu_latency.

#include <mpi.h>
#include <stdio.h>

enum { largest_bytes = 4 << 20, round_trips = 4 };

int main(int argc, char** argv) {
  static char buffer[largest_bytes];
  int rank = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank == 0) printf("# Size Latency (us)\n");
  for (int bytes = 1; bytes <= largest_bytes; bytes *= 2) {
    const double start_s = MPI_Wtime();
    for (int trip = 0; trip < round_trips; ++trip) {
      if (rank == 0) MPI_Send(buffer, bytes, MPI_BYTE, 1, 0, MPI_COMM_WORLD);
      MPI_Recv(buffer, bytes, MPI_BYTE, 1 - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (rank == 1) MPI_Send(buffer, bytes, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
    }
    if (rank == 0) printf("%d %f\n", bytes, 1e6 * (MPI_Wtime() - start_s) / 2 / round_trips);
  }
  return MPI_Finalize();
}
