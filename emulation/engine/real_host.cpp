#include <mpi.h>

#include "emulation/engine/host.hpp"

namespace ballast::host {

void line_up() { MPI_Barrier(MPI_COMM_WORLD); }

void make_zoltan_private() {}

void spend_flops(double /*flops*/) {}

void meter_cpu(double /*flops_per_s*/) {}

}  // namespace ballast::host
