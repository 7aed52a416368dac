// Offers Open MPI's ABI and forwards to SMPI, so that code built for Open MPI runs under smpirun: our engine,
// and Debian's Zoltan and LAMMPS. In both MPIs a handle is a pointer, so only the predefined ones need
// translating.

#include <mpi.h>

#include <algorithm>
#include <map>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "balance/zoltan_globals.hpp"
#include "emulation/bridge/smpi_side.hpp"
#include "emulation/engine/host.hpp"
#include "emulation/model/work_meter.hpp"

namespace {

namespace smpi = ballast::smpi;

template <class Value>
Value to_smpi(Value value) {
  if constexpr (std::is_same_v<Value, MPI_Datatype> || std::is_same_v<Value, MPI_Op>) {
    static const smpi::Handles predefined{BALLAST_PREDEFINED_HANDLES};
    const auto* const found = std::ranges::find(predefined, static_cast<void*>(value));
    if (found == predefined.end()) return value;
    return static_cast<Value>(smpi::constants().predefined_handles[found - predefined.begin()]);
  } else if constexpr (std::is_same_v<Value, MPI_Comm>) {
    if (value == MPI_COMM_WORLD) return static_cast<MPI_Comm>(smpi::world());
    if (value == MPI_COMM_SELF) return static_cast<MPI_Comm>(smpi::self());
    return value == MPI_COMM_NULL ? nullptr : value;
  } else if constexpr (std::is_same_v<Value, const void*> || std::is_same_v<Value, void*>) {
    return value == MPI_IN_PLACE ? smpi::constants().in_place : value;  // NOLINT(performance-no-int-to-ptr)
  } else {
    return value;
  }
}

/// All ranks share this library and Zoltan, and SMPI switches between them inside its own calls.
struct RankState {
  double metered_flops_per_s = 0;
  double unspent_flops = 0;
  /// Made when the rank first comes to Zoltan, so that a run without it copies nothing.
  std::optional<ballast::ZoltanGlobals> zoltan_globals;
  /// The function of the user-defined operation in the current call.
  MPI_User_function* reducing = nullptr;
};

RankState& running() {
  static std::map<int, RankState> ranks;
  RankState& own = ranks[smpi::process()];
  if (own.zoltan_globals) own.zoltan_globals->activate();
  return own;
}

ballast::WorkMeter meter;
std::map<MPI_Op, MPI_User_function*> user_operations;

/// SMPI calls an operation in the middle of a collective, when other ranks have had their turns.
void reduce_as_own_rank(void* in, void* result, int* count, MPI_Datatype* type) {
  running().reducing(in, result, count, type);
}

template <class Value>
void note_operation([[maybe_unused]] Value value) {
  if constexpr (std::is_same_v<Value, MPI_Op>) {
    if (const auto found = user_operations.find(value); found != user_operations.end())
      running().reducing = found->second;
  }
}

/// Work of less than this is saved up, since each computation costs the simulator more than that.
constexpr double least_spent_s = 0.5e-6;

template <class Call>
auto switching_ranks(Call smpi_call) {
  RankState& own = running();
  if (own.metered_flops_per_s > 0) own.unspent_flops += meter.lap_s() * own.metered_flops_per_s;
  if (own.unspent_flops > least_spent_s * own.metered_flops_per_s)
    smpi::execute_flops(std::exchange(own.unspent_flops, 0));
  const auto result = smpi_call();
  running();
  if (own.metered_flops_per_s > 0) meter.lap_s();
  return result;
}

template <class Function, class... Arguments>
auto call(Function* function, Arguments... arguments) {
  (note_operation(arguments), ...);
  return switching_ranks([&] { return function(to_smpi(arguments)...); });
}

#define FORWARD(name, ...)                                                                \
  call([] {                                                                               \
    static auto* const target = reinterpret_cast<decltype(&name)>(smpi::function(#name)); \
    return target;                                                                        \
  }() __VA_OPT__(, ) __VA_ARGS__)

int peer(int rank) {
  if (rank == MPI_ANY_SOURCE) return smpi::constants().any_source;
  return rank == MPI_PROC_NULL ? smpi::constants().no_process : rank;
}

int any_tag(int tag) { return tag == MPI_ANY_TAG ? smpi::constants().any_tag : tag; }

/// Gives a communicator that SMPI wrote Open MPI's form of "none".
int with_communicator(int error, MPI_Comm* communicator) {
  if (*communicator == nullptr) *communicator = MPI_COMM_NULL;
  return error;
}

int with_index(int error, int* index) {
  if (*index == smpi::constants().undefined) *index = MPI_UNDEFINED;
  return error;
}

/// Has SMPI's form for the length of one call, then writes the result back in Open MPI's.
class Statuses {
 public:
  Statuses(MPI_Status* statuses, int count)
      : statuses_(statuses), theirs_(statuses == MPI_STATUSES_IGNORE ? 0 : count) {}
  Statuses(const Statuses&) = delete;
  Statuses& operator=(const Statuses&) = delete;
  ~Statuses() {
    for (std::size_t i = 0; i < theirs_.size(); ++i) {
      const smpi::Status& status = theirs_[i];
      statuses_[i] = {status.source, status.tag, status.error, status.cancelled,
                      static_cast<std::size_t>(status.count_bytes)};
    }
  }
  MPI_Status* get() { return theirs_.empty() ? nullptr : reinterpret_cast<MPI_Status*>(theirs_.data()); }

 private:
  MPI_Status* statuses_;
  std::vector<smpi::Status> theirs_;
};

/// Likewise for requests, which differ in their null value.
class Requests {
 public:
  Requests(MPI_Request* requests, int count) : begin_(requests), end_(requests + count) {
    std::replace(begin_, end_, MPI_REQUEST_NULL, MPI_Request{});
  }
  Requests(const Requests&) = delete;
  Requests& operator=(const Requests&) = delete;
  ~Requests() { std::replace(begin_, end_, MPI_Request{}, MPI_REQUEST_NULL); }
  MPI_Request* get() { return begin_; }

 private:
  MPI_Request* begin_;
  MPI_Request* end_;
};

using Type = MPI_Datatype;

}  // namespace

void ballast::host::line_up() {}

void ballast::host::make_zoltan_private() { running().zoltan_globals.emplace().activate(); }

void ballast::host::spend_flops(double flops) {
  running().unspent_flops += flops;
  switching_ranks([] { return 0; });
}

void ballast::host::meter_cpu(double flops_per_s) {
  running().metered_flops_per_s = flops_per_s;
  meter.restart();
}

// clang-format off
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
int MPI_Init(int* count, char*** arguments) { return FORWARD(MPI_Init, count, arguments); }
int MPI_Initialized(int* flag) { return FORWARD(MPI_Initialized, flag); }
int MPI_Finalized(int* flag) { return FORWARD(MPI_Finalized, flag); }
int MPI_Finalize() { return FORWARD(MPI_Finalize); }
int MPI_Abort(MPI_Comm comm, int code) { return FORWARD(MPI_Abort, comm, code); }
double MPI_Wtime() { return FORWARD(MPI_Wtime); }
double MPI_Wtick() { return FORWARD(MPI_Wtick); }
int MPI_Error_string(int code, char* text, int* length) { return FORWARD(MPI_Error_string, code, text, length); }
int MPI_Get_processor_name(char* name, int* length) { return FORWARD(MPI_Get_processor_name, name, length); }
int MPI_Get_address(const void* place, MPI_Aint* address) { return FORWARD(MPI_Get_address, place, address); }

int MPI_Comm_rank(MPI_Comm comm, int* rank) { return FORWARD(MPI_Comm_rank, comm, rank); }
int MPI_Comm_size(MPI_Comm comm, int* size) { return FORWARD(MPI_Comm_size, comm, size); }
int MPI_Comm_group(MPI_Comm comm, MPI_Group* group) { return FORWARD(MPI_Comm_group, comm, group); }
int MPI_Comm_dup(MPI_Comm comm, MPI_Comm* copy) { return FORWARD(MPI_Comm_dup, comm, copy); }
int MPI_Comm_free(MPI_Comm* comm) { return with_communicator(FORWARD(MPI_Comm_free, comm), comm); }
int MPI_Comm_create(MPI_Comm comm, MPI_Group group, MPI_Comm* part) {
  return with_communicator(FORWARD(MPI_Comm_create, comm, group, part), part);
}
int MPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm* part) {
  if (colour == MPI_UNDEFINED) colour = smpi::constants().undefined;
  return with_communicator(FORWARD(MPI_Comm_split, comm, colour, key, part), part);
}
int MPI_Cart_create(MPI_Comm comm, int axes, const int* sides, const int* periodic, int reorder, MPI_Comm* grid) {
  return with_communicator(FORWARD(MPI_Cart_create, comm, axes, sides, periodic, reorder, grid), grid);
}
int MPI_Cart_get(MPI_Comm grid, int axes, int* sides, int* periodic, int* place) {
  return FORWARD(MPI_Cart_get, grid, axes, sides, periodic, place);
}
int MPI_Cart_rank(MPI_Comm grid, const int* place, int* rank) { return FORWARD(MPI_Cart_rank, grid, place, rank); }
int MPI_Cart_shift(MPI_Comm grid, int axis, int distance, int* from, int* to) {
  const int error = FORWARD(MPI_Cart_shift, grid, axis, distance, from, to);
  for (int* rank : {from, to}) *rank = *rank == smpi::constants().no_process ? MPI_PROC_NULL : *rank;
  return error;
}
int MPI_Group_incl(MPI_Group all, int count, const int* ranks, MPI_Group* part) {
  return FORWARD(MPI_Group_incl, all, count, ranks, part);
}
int MPI_Group_excl(MPI_Group all, int count, const int* ranks, MPI_Group* part) {
  return FORWARD(MPI_Group_excl, all, count, ranks, part);
}
int MPI_Group_free(MPI_Group* group) { return FORWARD(MPI_Group_free, group); }

int MPI_Op_create(MPI_User_function* combine, int commutes, MPI_Op* op) {
  const int error = FORWARD(MPI_Op_create, reduce_as_own_rank, commutes, op);
  user_operations[*op] = combine;
  return error;
}
int MPI_Op_free(MPI_Op* op) { return FORWARD(MPI_Op_free, op); }
int MPI_Type_size(Type type, int* size) { return FORWARD(MPI_Type_size, type, size); }
int MPI_Type_commit(Type* type) { return FORWARD(MPI_Type_commit, type); }
int MPI_Type_free(Type* type) { return FORWARD(MPI_Type_free, type); }
int MPI_Type_contiguous(int count, Type item, Type* type) { return FORWARD(MPI_Type_contiguous, count, item, type); }
int MPI_Type_create_struct(int count, const int* lengths, const MPI_Aint* offsets, const Type* fields, Type* type) {
  std::vector<Type> theirs(count);
  std::transform(fields, fields + count, theirs.begin(), to_smpi<Type>);
  return FORWARD(MPI_Type_create_struct, count, lengths, offsets, theirs.data(), type);
}

int MPI_Send(const void* data, int count, Type type, int to, int tag, MPI_Comm comm) {
  return FORWARD(MPI_Send, data, count, type, peer(to), tag, comm);
}
int MPI_Rsend(const void* data, int count, Type type, int to, int tag, MPI_Comm comm) {
  return FORWARD(MPI_Rsend, data, count, type, peer(to), tag, comm);
}
int MPI_Isend(const void* data, int count, Type type, int to, int tag, MPI_Comm comm, MPI_Request* request) {
  return FORWARD(MPI_Isend, data, count, type, peer(to), tag, comm, request);
}
int MPI_Recv(void* data, int count, Type type, int from, int tag, MPI_Comm comm, MPI_Status* status) {
  return FORWARD(MPI_Recv, data, count, type, peer(from), any_tag(tag), comm, Statuses(status, 1).get());
}
int MPI_Irecv(void* data, int count, Type type, int from, int tag, MPI_Comm comm, MPI_Request* request) {
  return FORWARD(MPI_Irecv, data, count, type, peer(from), any_tag(tag), comm, request);
}
int MPI_Sendrecv(const void* out, int out_count, Type out_type, int to, int out_tag, void* in, int in_count,
                 Type in_type, int from, int in_tag, MPI_Comm comm, MPI_Status* status) {
  return FORWARD(MPI_Sendrecv, out, out_count, out_type, peer(to), out_tag, in, in_count, in_type, peer(from),
                 any_tag(in_tag), comm, Statuses(status, 1).get());
}
int MPI_Request_free(MPI_Request* request) { return FORWARD(MPI_Request_free, Requests(request, 1).get()); }
int MPI_Get_count(const MPI_Status* status, Type type, int* count) {
  const int error = MPI_Type_size(type, count);
  if (*count > 0) *count = static_cast<int>(status->_ucount) / *count;
  return error;
}
int MPI_Wait(MPI_Request* request, MPI_Status* status) {
  return FORWARD(MPI_Wait, Requests(request, 1).get(), Statuses(status, 1).get());
}
int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  return FORWARD(MPI_Waitall, count, Requests(requests, count).get(), Statuses(statuses, count).get());
}
int MPI_Waitany(int count, MPI_Request* requests, int* index, MPI_Status* status) {
  return with_index(FORWARD(MPI_Waitany, count, Requests(requests, count).get(), index, Statuses(status, 1).get()),
                    index);
}
int MPI_Waitsome(int count, MPI_Request* requests, int* done, int* indices, MPI_Status* statuses) {
  return with_index(FORWARD(MPI_Waitsome, count, Requests(requests, count).get(), done, indices,
                            Statuses(statuses, count).get()),
                    done);
}

int MPI_Barrier(MPI_Comm comm) { return FORWARD(MPI_Barrier, comm); }
int MPI_Bcast(void* data, int count, Type type, int root, MPI_Comm comm) {
  if (type != MPI_UNSIGNED || count != 1) return FORWARD(MPI_Bcast, data, count, type, root, comm);
  // Zoltan broadcasts its seed from a global, whose address belongs to whichever rank is running.
  unsigned seed = *static_cast<unsigned*>(data);
  const int error = FORWARD(MPI_Bcast, &seed, count, type, root, comm);
  *static_cast<unsigned*>(data) = seed;
  return error;
}
int MPI_Reduce(const void* out, void* in, int count, Type type, MPI_Op op, int root, MPI_Comm comm) {
  return FORWARD(MPI_Reduce, out, in, count, type, op, root, comm);
}
int MPI_Allreduce(const void* out, void* in, int count, Type type, MPI_Op op, MPI_Comm comm) {
  return FORWARD(MPI_Allreduce, out, in, count, type, op, comm);
}
int MPI_Scan(const void* out, void* in, int count, Type type, MPI_Op op, MPI_Comm comm) {
  return FORWARD(MPI_Scan, out, in, count, type, op, comm);
}
int MPI_Reduce_scatter(const void* out, void* in, const int* counts, Type type, MPI_Op op, MPI_Comm comm) {
  return FORWARD(MPI_Reduce_scatter, out, in, counts, type, op, comm);
}
int MPI_Gather(const void* out, int out_count, Type out_type, void* in, int in_count, Type in_type, int root,
               MPI_Comm comm) {
  return FORWARD(MPI_Gather, out, out_count, out_type, in, in_count, in_type, root, comm);
}
int MPI_Scatter(const void* out, int out_count, Type out_type, void* in, int in_count, Type in_type, int root,
                MPI_Comm comm) {
  return FORWARD(MPI_Scatter, out, out_count, out_type, in, in_count, in_type, root, comm);
}
int MPI_Gatherv(const void* out, int out_count, Type out_type, void* in, const int* in_counts, const int* offsets,
                Type in_type, int root, MPI_Comm comm) {
  return FORWARD(MPI_Gatherv, out, out_count, out_type, in, in_counts, offsets, in_type, root, comm);
}
int MPI_Allgather(const void* out, int out_count, Type out_type, void* in, int in_count, Type in_type, MPI_Comm comm) {
  return FORWARD(MPI_Allgather, out, out_count, out_type, in, in_count, in_type, comm);
}
int MPI_Allgatherv(const void* out, int out_count, Type out_type, void* in, const int* in_counts, const int* offsets,
                   Type in_type, MPI_Comm comm) {
  return FORWARD(MPI_Allgatherv, out, out_count, out_type, in, in_counts, offsets, in_type, comm);
}
int MPI_Scatterv(const void* out, const int* out_counts, const int* offsets, Type out_type, void* in, int in_count,
                 Type in_type, int root, MPI_Comm comm) {
  return FORWARD(MPI_Scatterv, out, out_counts, offsets, out_type, in, in_count, in_type, root, comm);
}
int MPI_Alltoall(const void* out, int out_count, Type out_type, void* in, int in_count, Type in_type, MPI_Comm comm) {
  return FORWARD(MPI_Alltoall, out, out_count, out_type, in, in_count, in_type, comm);
}
int MPI_Alltoallv(const void* out, const int* out_counts, const int* out_offsets, Type out_type, void* in,
                  const int* in_counts, const int* in_offsets, Type in_type, MPI_Comm comm) {
  return FORWARD(MPI_Alltoallv, out, out_counts, out_offsets, out_type, in, in_counts, in_offsets, in_type, comm);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
// clang-format on
