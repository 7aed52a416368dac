#pragma once

// MPI's types and reductions for ranks that are coroutines.

#include <mpi.h>

#include <cstddef>

namespace ballast::inner {

[[nodiscard]] std::size_t bytes_of(int count, MPI_Datatype type);

/// Sets `result` to `first` combined with `result`, item by item, as an MPI reduction does.
void combine(MPI_Op op, MPI_Datatype type, int count, void* first, void* result);

/// Sets an output argument.
template <class Value>
int give(Value* place, Value value) {
  *place = value;
  return MPI_SUCCESS;
}

}  // namespace ballast::inner
