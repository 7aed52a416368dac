#include <algorithm>
#include <deque>
#include <list>
#include <optional>
#include <string>

#include "replay/partition/inner_mpi/communicator.hpp"
#include "replay/partition/inner_mpi/datatypes.hpp"

using namespace ballast;
using namespace ballast::inner;

namespace {

using Type = MPI_Datatype;

struct Letter {
  MPI_Comm comm;
  Rank from;
  int source;
  int tag;
  std::string content;
  double sent_s;
};

/// What an MPI_Request points to. A send is copied at once, so it needs none.
struct Receive {
  MPI_Comm comm;
  int source;
  int tag;
  void* buffer;
  double posted_s;
  std::optional<double> arrival_s;

  [[nodiscard]] bool takes(const Letter& letter) const {
    return comm == letter.comm && (source == MPI_ANY_SOURCE || source == letter.source) &&
           (tag == MPI_ANY_TAG || tag == letter.tag);
  }

  void take(const Letter& letter, Rank self) {
    letter.content.copy(static_cast<char*>(buffer), letter.content.size());
    source = letter.source;
    tag = letter.tag;
    arrival_s = InnerRanks::current().arrival_s(letter.from, self, static_cast<double>(letter.content.size()),
                                                std::max(posted_s, letter.sent_s));
  }
};

struct Mailbox {
  std::list<Letter> letters;
  std::list<Receive*> receives;
};

Mailbox& mailbox_of(Rank rank) {
  static std::deque<Mailbox> mailboxes;
  if (rank >= mailboxes.size()) mailboxes.resize(rank + 1);
  return mailboxes[rank];
}

Receive* receive_of(MPI_Request request) {
  return request == MPI_REQUEST_NULL ? nullptr : reinterpret_cast<Receive*>(request);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
int MPI_Send(const void* data, int count, Type type, int position, int tag, MPI_Comm handle) {
  InnerRanks& ranks = InnerRanks::current();
  const Communicator& comm = Communicator::of(handle);
  const Rank to = comm.members().at(position);
  const auto* first = static_cast<const char*>(data);
  Letter letter{handle,
                ranks.self(),
                static_cast<int>(comm.position_of(ranks.self())),
                tag,
                std::string(first, bytes_of(count, type)),
                ranks.clock_s(ranks.self())};
  Mailbox& mailbox = mailbox_of(to);
  const auto posted =
      std::ranges::find_if(mailbox.receives, [&](const Receive* receive) { return receive->takes(letter); });
  if (posted == mailbox.receives.end()) {
    mailbox.letters.push_back(std::move(letter));
  } else {
    (*posted)->take(letter, to);
    mailbox.receives.erase(posted);
  }
  return MPI_SUCCESS;
}

int MPI_Irecv(void* data, int, Type, int source, int tag, MPI_Comm handle, MPI_Request* request) {
  InnerRanks& ranks = InnerRanks::current();
  auto* receive = new Receive{handle, source, tag, data, ranks.clock_s(ranks.self())};
  Mailbox& mailbox = mailbox_of(ranks.self());
  const auto waiting =
      std::ranges::find_if(mailbox.letters, [&](const Letter& letter) { return receive->takes(letter); });
  if (waiting == mailbox.letters.end()) {
    mailbox.receives.push_back(receive);
  } else {
    receive->take(*waiting, ranks.self());
    mailbox.letters.erase(waiting);
  }
  return give(request, reinterpret_cast<MPI_Request>(receive));
}

int MPI_Wait(MPI_Request* request, MPI_Status* status) {
  const std::unique_ptr<Receive> receive(receive_of(*request));
  if (!receive) return MPI_SUCCESS;
  InnerRanks& ranks = InnerRanks::current();
  ranks.wait_until([&] { return receive->arrival_s.has_value(); });
  double& clock_s = ranks.clock_s(ranks.self());
  clock_s = std::max(clock_s, receive->arrival_s.value_or(0));
  if (status != MPI_STATUS_IGNORE) *status = {receive->source, receive->tag};
  return give(request, MPI_REQUEST_NULL);
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  for (int i = 0; i < count; ++i)
    MPI_Wait(requests + i, statuses == MPI_STATUSES_IGNORE ? MPI_STATUS_IGNORE : statuses + i);
  return MPI_SUCCESS;
}

/// Zoltan goes on to wait for all the others, so the first will do.
int MPI_Waitany(int count, MPI_Request* requests, int* index, MPI_Status* status) {
  MPI_Request* first = std::find_if(requests, requests + count, receive_of);
  if (first == requests + count) return give(index, MPI_UNDEFINED);
  return give(index, static_cast<int>(first - requests)) | MPI_Wait(first, status);
}

int MPI_Waitsome(int count, MPI_Request* requests, int* done, int* indices, MPI_Status* statuses) {
  MPI_Waitany(count, requests, indices, statuses);
  return give(done, indices[0] == MPI_UNDEFINED ? MPI_UNDEFINED : 1);
}

int MPI_Rsend(const void* data, int count, Type type, int to, int tag, MPI_Comm comm) {
  return MPI_Send(data, count, type, to, tag, comm);
}

int MPI_Isend(const void* data, int count, Type type, int to, int tag, MPI_Comm comm, MPI_Request* request) {
  return MPI_Send(data, count, type, to, tag, comm) | give(request, MPI_REQUEST_NULL);
}

int MPI_Recv(void* data, int count, Type type, int source, int tag, MPI_Comm comm, MPI_Status* status) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(data, count, type, source, tag, comm, &request);
  return MPI_Wait(&request, status);
}

int MPI_Sendrecv(const void* out, int out_count, Type out_type, int to, int out_tag, void* in, int in_count,
                 Type in_type, int source, int in_tag, MPI_Comm comm, MPI_Status* status) {
  MPI_Send(out, out_count, out_type, to, out_tag, comm);
  return MPI_Recv(in, in_count, in_type, source, in_tag, comm, status);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
