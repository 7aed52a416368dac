#include <algorithm>
#include <array>
#include <deque>
#include <string>
#include <utility>

#include "replay/partition/inner_mpi/communicator.hpp"
#include "replay/partition/inner_mpi/datatypes.hpp"

using namespace ballast;
using namespace ballast::inner;

namespace {

using Type = MPI_Datatype;

using Noted = MessageTimer::Call;

/// What an MPI_Request points to. A send is copied at once, so only its timing is left to wait for.
struct Request {
  MessageTimer::Id message = 0;
  Noted await = Noted::await_send;
  bool is_done = true;
  bool is_awaited = false;
  MPI_Comm comm = MPI_COMM_NULL;
  int source = 0;
  int tag = 0;
  void* buffer = nullptr;
};

struct Envelope {
  MPI_Comm comm;
  int source;
  int tag;
  MessageTimer::Id message = 0;

  [[nodiscard]] bool is_for(const Request& receive) const {
    return receive.comm == comm && (receive.source == MPI_ANY_SOURCE || receive.source == source) &&
           (receive.tag == MPI_ANY_TAG || receive.tag == tag);
  }

  void hand_to(Request& receive, std::string_view content) const {
    content.copy(static_cast<char*>(receive.buffer), content.size());
    receive.source = source;
    receive.tag = tag;
    receive.message = message;
    receive.is_done = true;
  }
};

/// A message that came before its receive.
struct Letter {
  Envelope envelope;
  std::string content;
};

struct Mailbox {
  std::vector<Letter> letters;
  /// Each with its source, so that most need not be fetched to be passed over.
  std::vector<std::pair<int, Request*>> receives;
};

Mailbox& mailbox_of(Rank rank) {
  static std::vector<Mailbox> mailboxes;
  if (rank >= mailboxes.size()) mailboxes.resize(rank + 1);
  return mailboxes[rank];
}

/// A call makes millions of requests, so they are used again.
class Requests {
 public:
  Request* add(const Request& request) {
    if (free_.empty()) return &all_.emplace_back(request);
    Request* place = free_.back();
    free_.pop_back();
    *place = request;
    return place;
  }
  void remove(Request* request) { free_.push_back(request); }

 private:
  std::deque<Request> all_;
  std::vector<Request*> free_;
};

Requests& open_requests() {
  static Requests requests;
  return requests;
}

Request* request_of(MPI_Request handle) {
  return handle == MPI_REQUEST_NULL ? nullptr : reinterpret_cast<Request*>(handle);
}

MessageTimer::Id open_message() {
  CallFeed* timer = InnerRanks::current().timer();
  return timer != nullptr ? timer->open() : 0;
}

void note(Noted call, MessageTimer::Id message = 0) {
  const InnerRanks& ranks = InnerRanks::current();
  if (ranks.timer() != nullptr) ranks.timer()->note(ranks.self(), call, message);
}

/// A rank that waits for several takes each as it comes, whatever their order here.
void time_waiting(int count, MPI_Request* handles) {
  for (int i = 0; i < count; ++i) {
    Request* request = request_of(handles[i]);
    if (request != nullptr && !std::exchange(request->is_awaited, true))
      note(request->await, request->message);
  }
  note(Noted::block);
}

MessageTimer::Id send(Noted call, const void* data, std::size_t bytes, int position, int tag,
                      MPI_Comm handle) {
  const InnerRanks& ranks = InnerRanks::current();
  const Communicator& comm = Communicator::of(handle);
  const Rank to = comm.members().at(position);
  Envelope envelope{handle, static_cast<int>(comm.position_of(ranks.self())), tag};
  const std::string_view content(static_cast<const char*>(data), bytes);
  Mailbox& mailbox = mailbox_of(to);
  const auto posted = std::ranges::find_if(mailbox.receives, [&](const std::pair<int, Request*>& receive) {
    return (receive.first == envelope.source || receive.first == MPI_ANY_SOURCE) &&
           envelope.is_for(*receive.second);
  });
  const MessageTimer::Id message = envelope.message =
      posted == mailbox.receives.end() ? open_message() : posted->second->message;
  if (posted == mailbox.receives.end()) {
    mailbox.letters.push_back({envelope, std::string(content)});
  } else {
    envelope.hand_to(*posted->second, content);
    mailbox.receives.erase(posted);
  }
  if (ranks.timer() != nullptr)
    ranks.timer()->describe(message, ranks.self(), to, static_cast<double>(bytes));
  note(call, message);
  return message;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
int MPI_Send(const void* data, int count, Type type, int to, int tag, MPI_Comm comm) {
  note(Noted::await_send, send(Noted::send, data, bytes_of(count, type), to, tag, comm));
  note(Noted::block);
  return MPI_SUCCESS;
}

int MPI_Isend(const void* data, int count, Type type, int to, int tag, MPI_Comm comm, MPI_Request* handle) {
  return give(handle, reinterpret_cast<MPI_Request>(open_requests().add(
                          {send(Noted::isend, data, bytes_of(count, type), to, tag, comm)})));
}

int MPI_Irecv(void* data, int, Type, int source, int tag, MPI_Comm comm, MPI_Request* handle) {
  auto* receive = open_requests().add({0, Noted::await_receive, false, false, comm, source, tag, data});
  Mailbox& mailbox = mailbox_of(InnerRanks::current().self());
  const auto waiting = std::ranges::find_if(
      mailbox.letters, [&](const Letter& letter) { return letter.envelope.is_for(*receive); });
  if (waiting == mailbox.letters.end()) {
    receive->message = open_message();
    mailbox.receives.emplace_back(source, receive);
  } else {
    waiting->envelope.hand_to(*receive, waiting->content);
    mailbox.letters.erase(waiting);
  }
  note(Noted::post, receive->message);
  return give(handle, reinterpret_cast<MPI_Request>(receive));
}

int MPI_Wait(MPI_Request* handle, MPI_Status* status) {
  Request* request = request_of(*handle);
  if (request == nullptr) return MPI_SUCCESS;
  if (!request->is_awaited) time_waiting(1, handle);
  if (!request->is_done) InnerRanks::current().wait_until([&] { return request->is_done; });
  if (status != MPI_STATUS_IGNORE) *status = {request->source, request->tag};
  open_requests().remove(request);
  return give(handle, MPI_REQUEST_NULL);
}

int MPI_Waitall(int count, MPI_Request* requests, MPI_Status* statuses) {
  time_waiting(count, requests);
  for (int i = 0; i < count; ++i)
    MPI_Wait(requests + i, statuses == MPI_STATUSES_IGNORE ? MPI_STATUS_IGNORE : statuses + i);
  return MPI_SUCCESS;
}

/// Zoltan goes on to wait for all the others, so the first will do.
int MPI_Waitany(int count, MPI_Request* requests, int* index, MPI_Status* status) {
  MPI_Request* first = std::find_if(requests, requests + count, request_of);
  if (first == requests + count) return give(index, MPI_UNDEFINED);
  if (!request_of(*first)->is_awaited) time_waiting(count, requests);
  return give(index, static_cast<int>(first - requests)) | MPI_Wait(first, status);
}

int MPI_Waitsome(int count, MPI_Request* requests, int* done, int* indices, MPI_Status* statuses) {
  MPI_Waitany(count, requests, indices, statuses);
  return give(done, indices[0] == MPI_UNDEFINED ? MPI_UNDEFINED : 1);
}

int MPI_Rsend(const void* data, int count, Type type, int to, int tag, MPI_Comm comm) {
  return MPI_Send(data, count, type, to, tag, comm);
}

int MPI_Recv(void* data, int count, Type type, int source, int tag, MPI_Comm comm, MPI_Status* status) {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(data, count, type, source, tag, comm, &request);
  return MPI_Wait(&request, status);
}

int MPI_Sendrecv(const void* out, int out_count, Type out_type, int to, int out_tag, void* in, int in_count,
                 Type in_type, int source, int in_tag, MPI_Comm comm, MPI_Status* status) {
  std::array<MPI_Request, 2> requests{};
  MPI_Isend(out, out_count, out_type, to, out_tag, comm, &requests.front());
  MPI_Irecv(in, in_count, in_type, source, in_tag, comm, &requests.back());
  time_waiting(2, requests.data());
  return MPI_Wait(&requests.front(), MPI_STATUS_IGNORE) | MPI_Wait(&requests.back(), status);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name,readability-non-const-parameter)
