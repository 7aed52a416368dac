// The calls that start MPI and that make communicators.

#include <algorithm>
#include <cstdlib>
#include <map>

#include "replay/partition/inner_mpi/communicator.hpp"
#include "replay/partition/inner_mpi/datatypes.hpp"

using namespace ballast;
using namespace ballast::inner;

namespace {

using Group = std::vector<Rank>;

const Group& group_of(MPI_Group handle) { return *reinterpret_cast<const Group*>(handle); }

int new_group(Group members, MPI_Group* handle) {
  return give(handle, reinterpret_cast<MPI_Group>(new Group(std::move(members))));
}

/// Member 0 hears every member's colour, and tells each its group.
void time_split(const Communicator& whole, std::span<const Call> calls) {
  constexpr double bytes = 8;
  std::vector<Algorithms::Hop> asking;
  std::vector<Algorithms::Hop> telling;
  for (std::size_t i = 1; i < calls.size(); ++i) {
    asking.push_back({i, 0, bytes});
    if (calls[i].colour != MPI_UNDEFINED) telling.push_back({0, i, bytes});
  }
  std::ranges::stable_sort(telling, {}, [&](const Algorithms::Hop& hop) { return calls[hop.to].colour; });
  whole.time(&Algorithms::direct, asking);
  whole.time(&Algorithms::direct, telling);
}

/// Only a split that the caller asked for has to talk; the others follow from what each member knows.
int split(MPI_Comm handle, int colour, int key, MPI_Comm* part, bool talks) {
  Communicator& whole = Communicator::of(handle);
  *part = MPI_COMM_NULL;
  return whole.meet({.in = part, .colour = colour, .key = key}, [&](std::span<const Call> calls) {
    if (talks) time_split(whole, calls);
    std::map<int, std::vector<std::size_t>> by_colour;
    for (std::size_t i = 0; i < calls.size(); ++i) {
      if (calls[i].colour != MPI_UNDEFINED) by_colour[calls[i].colour].push_back(i);
    }
    for (auto& entry : by_colour) {
      std::ranges::stable_sort(entry.second, {}, [&](std::size_t i) { return calls[i].key; });
      Group members;
      for (const std::size_t i : entry.second) members.push_back(whole.members()[i]);
      auto* made = new Communicator(members);
      made->time(&Algorithms::tree_down, 0, sizeof(int), 0);  // Its number.
      for (const std::size_t i : entry.second) *static_cast<MPI_Comm*>(calls[i].in) = made->handle();
    }
  });
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
int MPI_Init(int*, char***) { return MPI_SUCCESS; }
int MPI_Initialized(int* flag) { return give(flag, 1); }
int MPI_Abort(MPI_Comm, int) { std::abort(); }
double MPI_Wtime() { return 0; }
double MPI_Wtick() { return 1; }
int MPI_Error_string(int, char* text, int* length) { return give(text, '\0') | give(length, 0); }
int MPI_Get_processor_name(char* name, int* length) { return give(name, '\0') | give(length, 0); }

int MPI_Comm_size(MPI_Comm comm, int* size) {
  return give(size, static_cast<int>(Communicator::of(comm).size()));
}

int MPI_Comm_rank(MPI_Comm comm, int* rank) {
  return give(rank, static_cast<int>(Communicator::of(comm).position_of(InnerRanks::current().self())));
}

int MPI_Comm_split(MPI_Comm comm, int colour, int key, MPI_Comm* part) {
  return split(comm, colour, key, part, true);
}
int MPI_Comm_dup(MPI_Comm comm, MPI_Comm* twin) { return split(comm, 0, 0, twin, false); }

int MPI_Comm_create(MPI_Comm comm, MPI_Group group, MPI_Comm* part) {
  const Group& members = group_of(group);
  const auto own = std::ranges::find(members, InnerRanks::current().self());
  return split(comm, own == members.end() ? MPI_UNDEFINED : static_cast<int>(members[0]),
               static_cast<int>(own - members.begin()), part, false);
}

int MPI_Comm_free(MPI_Comm* comm) {
  Communicator::of(*comm).release();
  return give(comm, MPI_COMM_NULL);
}

int MPI_Comm_group(MPI_Comm comm, MPI_Group* group) {
  return new_group(Communicator::of(comm).members(), group);
}

int MPI_Group_incl(MPI_Group all, int count, const int* positions, MPI_Group* part) {
  Group members;
  for (int i = 0; i < count; ++i) members.push_back(group_of(all)[positions[i]]);
  return new_group(members, part);
}

int MPI_Group_excl(MPI_Group all, int count, const int* positions, MPI_Group* part) {
  Group members = group_of(all);
  for (int i = 0; i < count; ++i) std::erase(members, group_of(all)[positions[i]]);
  return new_group(members, part);
}

int MPI_Group_free(MPI_Group* group) {
  delete &group_of(*group);
  return MPI_SUCCESS;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
