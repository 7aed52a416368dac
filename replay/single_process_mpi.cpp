// MPI for a world of one process, in Open MPI's ABI. A replay calls Zoltan alone, where every collective is a
// copy. Starting the real Open MPI for that would take longer than many replays, and leave a daemon and
// files.

#include <mpi.h>

#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <utility>

namespace {

using Type = MPI_Datatype;

std::map<Type, std::size_t>& type_bytes() {
  static std::map<Type, std::size_t> sizes{{MPI_BYTE, 1},
                                           {MPI_CHAR, 1},
                                           {MPI_SHORT, sizeof(short)},
                                           {MPI_INT, sizeof(int)},
                                           {MPI_UNSIGNED, sizeof(int)},
                                           {MPI_LONG, sizeof(long)},
                                           {MPI_LONG_LONG_INT, sizeof(long long)},
                                           {MPI_FLOAT, sizeof(float)},
                                           {MPI_DOUBLE, sizeof(double)},
                                           {MPI_2INT, 2 * sizeof(int)},
                                           {MPI_FLOAT_INT, sizeof(float) + sizeof(int)}};
  return sizes;
}

int copy(const void* out, int count, Type type, void* in, int out_offset = 0, int in_offset = 0) {
  if (out == MPI_IN_PLACE || count == 0) return MPI_SUCCESS;  // NOLINT(performance-no-int-to-ptr)
  const std::size_t bytes = type_bytes().at(type);
  std::memmove(static_cast<char*>(in) + in_offset * bytes, static_cast<const char*>(out) + out_offset * bytes,
               count * bytes);
  return MPI_SUCCESS;
}

template <class Value>
int give(Value* place, Value value) {
  *place = value;
  return MPI_SUCCESS;
}

int new_type(std::size_t bytes, Type* type) {
  *type = reinterpret_cast<Type>(new char);  // Only its address matters.
  type_bytes()[*type] = bytes;
  return MPI_SUCCESS;
}

[[noreturn]] void no_peer() {
  std::fputs("Zoltan tried to talk to another process, but a replay has only one\n", stderr);
  std::abort();
}

/// Zoltan sends to itself only to learn the size of a message, with the receive posted first.
void* posted_receive = nullptr;

int send_to_self(const void* out, int count, Type type) {
  if (posted_receive == nullptr) no_peer();
  return copy(out, count, type, std::exchange(posted_receive, nullptr));
}

int nothing_pending(int count) {
  if (count > 0) no_peer();
  return MPI_SUCCESS;
}

}  // namespace

// clang-format off
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
int MPI_Init(int*, char***) { return MPI_SUCCESS; }
int MPI_Initialized(int* flag) { return give(flag, 1); }
int MPI_Abort(MPI_Comm, int) { std::abort(); }
double MPI_Wtime() { return 0; }
double MPI_Wtick() { return 1; }
int MPI_Error_string(int, char* text, int* length) { return give(text, '\0') | give(length, 0); }
int MPI_Get_processor_name(char* name, int* length) { return give(name, '\0') | give(length, 0); }
int MPI_Get_address(const void* place, MPI_Aint* address) { return give(address, reinterpret_cast<MPI_Aint>(place)); }

int MPI_Comm_rank(MPI_Comm, int* rank) { return give(rank, 0); }
int MPI_Comm_size(MPI_Comm, int* size) { return give(size, 1); }
int MPI_Comm_dup(MPI_Comm comm, MPI_Comm* twin) { return give(twin, comm); }
int MPI_Comm_create(MPI_Comm comm, MPI_Group, MPI_Comm* part) { return give(part, comm); }
int MPI_Comm_split(MPI_Comm comm, int colour, int, MPI_Comm* part) {
  return give(part, colour == MPI_UNDEFINED ? MPI_COMM_NULL : comm);
}
int MPI_Comm_free(MPI_Comm* comm) { return give(comm, MPI_COMM_NULL); }
int MPI_Comm_group(MPI_Comm, MPI_Group* group) { return give(group, MPI_Group{}); }
int MPI_Group_incl(MPI_Group all, int, const int*, MPI_Group* part) { return give(part, all); }
int MPI_Group_excl(MPI_Group all, int, const int*, MPI_Group* part) { return give(part, all); }
int MPI_Group_free(MPI_Group*) { return MPI_SUCCESS; }

int MPI_Op_create(MPI_User_function*, int, MPI_Op* op) { return give(op, MPI_Op{}); }
int MPI_Op_free(MPI_Op*) { return MPI_SUCCESS; }
int MPI_Type_size(Type type, int* size) { return give(size, static_cast<int>(type_bytes().at(type))); }
int MPI_Type_commit(Type*) { return MPI_SUCCESS; }
int MPI_Type_contiguous(int count, Type item, Type* type) { return new_type(count * type_bytes().at(item), type); }
int MPI_Type_create_struct(int count, const int* lengths, const MPI_Aint* offsets, const Type* fields, Type* type) {
  return new_type(offsets[count - 1] + lengths[count - 1] * type_bytes().at(fields[count - 1]), type);
}
int MPI_Type_free(Type* type) {
  type_bytes().erase(*type);
  delete reinterpret_cast<char*>(*type);
  return MPI_SUCCESS;
}

int MPI_Rsend(const void*, int, Type, int, int, MPI_Comm) { no_peer(); }
int MPI_Isend(const void*, int, Type, int, int, MPI_Comm, MPI_Request*) { no_peer(); }
int MPI_Recv(void*, int, Type, int, int, MPI_Comm, MPI_Status*) { no_peer(); }
int MPI_Irecv(void* in, int, Type, int, int, MPI_Comm, MPI_Request*) { return give(&posted_receive, in); }
int MPI_Send(const void* out, int count, Type type, int, int, MPI_Comm) { return send_to_self(out, count, type); }
int MPI_Wait(MPI_Request*, MPI_Status* status) { return nothing_pending(posted_receive == nullptr ? 0 : 1) | give(status, {}); }
int MPI_Waitall(int count, MPI_Request*, MPI_Status*) { return nothing_pending(count); }
int MPI_Waitany(int count, MPI_Request*, int* index, MPI_Status*) { return nothing_pending(count) | give(index, MPI_UNDEFINED); }
int MPI_Waitsome(int count, MPI_Request*, int* done, int*, MPI_Status*) { return nothing_pending(count) | give(done, MPI_UNDEFINED); }
int MPI_Sendrecv(const void* out, int count, Type type, int, int, void* in, int, Type, int, int, MPI_Comm, MPI_Status*) {
  return copy(out, count, type, in);
}

int MPI_Barrier(MPI_Comm) { return MPI_SUCCESS; }
int MPI_Bcast(void*, int, Type, int, MPI_Comm) { return MPI_SUCCESS; }
int MPI_Reduce(const void* out, void* in, int count, Type type, MPI_Op, int, MPI_Comm) { return copy(out, count, type, in); }
int MPI_Allreduce(const void* out, void* in, int count, Type type, MPI_Op, MPI_Comm) { return copy(out, count, type, in); }
int MPI_Scan(const void* out, void* in, int count, Type type, MPI_Op, MPI_Comm) { return copy(out, count, type, in); }
int MPI_Reduce_scatter(const void* out, void* in, const int* counts, Type type, MPI_Op, MPI_Comm) {
  return copy(out, counts[0], type, in);
}
int MPI_Gather(const void* out, int count, Type type, void* in, int, Type, int, MPI_Comm) { return copy(out, count, type, in); }
int MPI_Scatter(const void* out, int count, Type type, void* in, int, Type, int, MPI_Comm) { return copy(out, count, type, in); }
int MPI_Allgather(const void* out, int count, Type type, void* in, int, Type, MPI_Comm) { return copy(out, count, type, in); }
int MPI_Gatherv(const void* out, int count, Type type, void* in, const int*, const int* offsets, Type, int, MPI_Comm) {
  return copy(out, count, type, in, 0, offsets[0]);
}
int MPI_Allgatherv(const void* out, int count, Type type, void* in, const int*, const int* offsets, Type, MPI_Comm) {
  return copy(out, count, type, in, 0, offsets[0]);
}
int MPI_Alltoallv(const void* out, const int* counts, const int* out_offsets, Type type, void* in, const int*,
                  const int* in_offsets, Type, MPI_Comm) {
  return copy(out, counts[0], type, in, out_offsets[0], in_offsets[0]);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
// clang-format on
