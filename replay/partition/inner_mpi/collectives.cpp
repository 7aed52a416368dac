#include <bit>
#include <cstring>
#include <numeric>
#include <stdexcept>

#include "replay/partition/inner_mpi/communicator.hpp"
#include "replay/partition/inner_mpi/datatypes.hpp"

using namespace ballast::inner;

namespace {

using Type = MPI_Datatype;
using Calls = std::span<const Call>;
using Bytes = std::vector<char>;

void copy(void* to, std::size_t to_offset, const void* from, std::size_t bytes) {
  if (bytes > 0) std::memmove(static_cast<char*>(to) + to_offset, from, bytes);
}

const char* own_part(const Call& call) {
  return static_cast<const char*>(call.out == MPI_IN_PLACE ? call.in
                                                           : call.out);  // NOLINT(performance-no-int-to-ptr)
}

Bytes contribution(const Call& call) { return {own_part(call), own_part(call) + call.bytes}; }

/// The members' contributions, from that of `first` on. They last until the next call.
std::vector<char*> copies_of(Calls calls, std::size_t first) {
  static Bytes copies;
  const std::size_t stride = (calls[0].bytes / alignof(std::max_align_t) + 1) * alignof(std::max_align_t);
  copies.resize(std::max(copies.size(), stride * calls.size()));
  std::vector<char*> parts(calls.size());
  for (std::size_t i = 0; i < calls.size(); ++i)
    copy(parts[i] = copies.data() + i * stride, 0, own_part(calls[(first + i) % calls.size()]),
         calls[0].bytes);
  return parts;
}

/// Combines neighbours, then neighbouring pairs, and so on. Sums of floats must round as they do under SMPI,
/// or Zoltan would break ties the other way.
char* combined_by_tree(std::vector<char*> parts, int count, Type type, MPI_Op op) {
  for (std::size_t distance = 1; distance < parts.size(); distance *= 2) {
    for (std::size_t i = 0; i + distance < parts.size(); i += 2 * distance) {
      combine(op, type, count, parts[i], parts[i + distance]);
      parts[i] = parts[i + distance];
    }
  }
  return parts[0];
}

/// In the order of recursive doubling, where members past a power of two first pair off.
std::span<const char> reduced(Calls calls, int count, Type type, MPI_Op op) {
  const std::size_t pairs = calls.size() - std::bit_floor(calls.size());
  std::vector<char*> parts = copies_of(calls, 0);
  for (std::size_t i = 0; i < pairs; ++i) {
    combine(op, type, count, parts[2 * i], parts[2 * i + 1]);
    parts[i] = parts[2 * i + 1];
  }
  parts.erase(parts.begin() + static_cast<std::ptrdiff_t>(pairs),
              parts.begin() + static_cast<std::ptrdiff_t>(2 * pairs));
  return {combined_by_tree(std::move(parts), count, type, op), calls[0].bytes};
}

/// Copies every member's part into the buffer of `receiver`.
void gather_into(const Call& receiver, Calls calls) {
  for (std::size_t i = 0; i < calls.size(); ++i) {
    copy(receiver.in,
         receiver.offsets != nullptr ? receiver.offsets[i] * receiver.item_bytes : i * calls[i].bytes,
         calls[i].out, calls[i].bytes);
  }
}

int gather_to_all(MPI_Comm handle, const Call& call) {
  Communicator& comm = Communicator::of(handle);
  return comm.meet(call, [&](Calls calls) {
    std::vector<double> bytes;
    for (const Call& member : calls) {
      gather_into(member, calls);
      bytes.push_back(static_cast<double>(member.bytes));
    }
    comm.time(&Algorithms::bruck, std::move(bytes));
  });
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
int MPI_Barrier(MPI_Comm handle) { return gather_to_all(handle, {}); }

int MPI_Allgather(const void* out, int count, Type type, void* in, int, Type, MPI_Comm handle) {
  return gather_to_all(handle, {out, in, bytes_of(count, type)});
}

int MPI_Allgatherv(const void* out, int count, Type type, void* in, const int*, const int* offsets,
                   Type in_type, MPI_Comm handle) {
  return gather_to_all(handle, {out, in, bytes_of(count, type), offsets, bytes_of(1, in_type)});
}

int MPI_Gather(const void* out, int count, Type type, void* in, int, Type, int root, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  return comm.meet({out, in, bytes_of(count, type)}, [&](Calls calls) {
    gather_into(calls[root], calls);
    comm.time(&Algorithms::tree_up, root, 0, static_cast<double>(calls[root].bytes));
  });
}

int MPI_Gatherv(const void* out, int count, Type type, void* in, const int*, const int* offsets, Type in_type,
                int root, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  return comm.meet({out, in, bytes_of(count, type), offsets, bytes_of(1, in_type)}, [&](Calls calls) {
    gather_into(calls[root], calls);
    std::vector<Algorithms::Hop> hops;
    for (std::size_t from = 0; from < calls.size(); ++from) {
      if (static_cast<int>(from) != root)
        hops.push_back({from, static_cast<std::size_t>(root), static_cast<double>(calls[from].bytes)});
    }
    comm.time(&Algorithms::direct, std::move(hops));
  });
}

int MPI_Scatter(const void* out, int, Type, void* in, int count, Type type, int root, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  const std::size_t bytes = bytes_of(count, type);
  return comm.meet({out, in}, [&](Calls calls) {
    for (std::size_t i = 0; i < calls.size(); ++i)
      copy(calls[i].in, 0, static_cast<const char*>(calls[root].out) + i * bytes, bytes);
    comm.time(&Algorithms::tree_down, root, 0, static_cast<double>(bytes));
  });
}

int MPI_Bcast(void* data, int count, Type type, int root, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  // Zoltan broadcasts its seed from a global, whose address belongs to whichever rank is running.
  Bytes own = contribution({data, nullptr, bytes_of(count, type)});
  comm.meet({own.data(), own.data(), own.size()}, [&](Calls calls) {
    for (const Call& member : calls) copy(member.in, 0, calls[root].out, calls[root].bytes);
    comm.time(&Algorithms::tree_down, root, static_cast<double>(calls[root].bytes), 0);
  });
  copy(data, 0, own.data(), own.size());
  return MPI_SUCCESS;
}

int MPI_Reduce(const void* out, void* in, int count, Type type, MPI_Op op, int root, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  return comm.meet({out, in, bytes_of(count, type)}, [&](Calls calls) {
    const std::span result(combined_by_tree(copies_of(calls, root), count, type, op), calls[root].bytes);
    copy(calls[root].in, 0, result.data(), result.size());
    comm.time(&Algorithms::tree_up, root, static_cast<double>(result.size()), 0);
  });
}

int MPI_Allreduce(const void* out, void* in, int count, Type type, MPI_Op op, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  return comm.meet({out, in, bytes_of(count, type)}, [&](Calls calls) {
    const std::span result = reduced(calls, count, type, op);
    for (const Call& member : calls) copy(member.in, 0, result.data(), result.size());
    comm.time(&Algorithms::doubling, static_cast<double>(result.size()));
  });
}

int MPI_Reduce_scatter(const void* out, void* in, const int* counts, Type type, MPI_Op op, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  const int count = std::accumulate(counts, counts + comm.size(), 0);
  return comm.meet({out, in, bytes_of(count, type)}, [&](Calls calls) {
    const std::span result = reduced(calls, count, type, op);
    const char* next = result.data();
    for (std::size_t i = 0; i < calls.size(); next += bytes_of(counts[i++], type))
      copy(calls[i].in, 0, next, bytes_of(counts[i], type));
    comm.time(&Algorithms::scattering_doubling, static_cast<double>(result.size()));
  });
}

int MPI_Scan(const void* out, void* in, int count, Type type, MPI_Op op, MPI_Comm handle) {
  Communicator& comm = Communicator::of(handle);
  return comm.meet({out, in, bytes_of(count, type)}, [&](Calls calls) {
    for (std::size_t i = 0; i < calls.size(); ++i) {
      const Bytes own = contribution(calls[i]);
      copy(calls[i].in, 0, own.data(), own.size());
      if (i > 0) combine(op, type, count, calls[i - 1].in, calls[i].in);
    }
    std::vector<Algorithms::Hop> hops;
    for (std::size_t from = 0; from < calls.size(); ++from) {
      for (std::size_t to = from + 1; to < calls.size(); ++to)
        hops.push_back({from, to, static_cast<double>(calls[0].bytes)});
    }
    comm.time(&Algorithms::direct, std::move(hops));
  });
}

int MPI_Alltoallv(const void*, const int*, const int*, Type, void*, const int*, const int*, Type, MPI_Comm) {
  throw std::logic_error("Zoltan's partitioners are not expected to call MPI_Alltoallv");
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
