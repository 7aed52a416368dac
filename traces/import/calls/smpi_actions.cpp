#include "traces/import/calls/smpi_actions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

/// By SimGrid's numbers for MPI's own types.
constexpr std::array<std::uint8_t, 60> bytes_of_type{
    8, 4,  1,  2, 8, 4, 1,  8,  1, 1, 2, 4,  8, 8,  16, 4, 1, 1, 2, 4,  8,  1, 2, 4,  8,  8, 16, 32, 8, 8,
    8, 16, 16, 8, 8, 8, 16, 16, 4, 4, 8, 16, 8, 16, 16, 4, 2, 4, 8, 16, 32, 1, 8, 16, 32, 0, 0,  1,  8, 8};
constexpr double derived_type_bytes = 8;
constexpr std::size_t most_action_names = 1000;

bool is_among(const std::string& action, std::initializer_list<std::string_view> names) {
  return std::ranges::find(names, action) != names.end();
}

}  // namespace

double SmpiActions::number(std::size_t word, double least, double most) const {
  if (word >= words_.size())
    throw InputError(source_, fmt::format("the action {} has too few values", quote(words_[0])),
                     "give the files of all ranks as smpirun -trace-ti wrote them");
  return read_number(fmt::format("value {} of the action", word), words_[word], {least, most}, source_);
}

int SmpiActions::peer(std::size_t word, bool may_be_any) const {
  const double rank = number(word, may_be_any ? -1e9 : 0, 1e9);
  if (rank >= ranks_)
    throw InputError(
        source_,
        fmt::format("the action names rank {}, but the files hold {}", rank, count_of(ranks_, "rank")),
        "give the list of all ranks' files that smpirun -trace-ti wrote");
  return rank < 0 ? ballast_any : static_cast<int>(rank);
}

int SmpiActions::tag(std::size_t word) const {
  return std::max<int>(ballast_any, static_cast<int>(number(word, INT32_MIN, INT32_MAX)));
}

double SmpiActions::type_bytes(std::size_t word) {
  if (word >= words_.size()) return default_type_bytes_;
  const double type = number(word, -1, bytes_of_type.size() - 1);
  derived_types += type < 0 ? 1 : 0;
  return type < 0 ? derived_type_bytes : bytes_of_type[static_cast<std::size_t>(type)];
}

void SmpiActions::put(CallEntry entry) {
  const auto [known, is_new] = numbers_.try_emplace(call_, numbers_.size());
  if (numbers_.size() > most_action_names)
    throw InputError(source_, "this is no trace of SimGrid's: its actions are of no known kinds",
                     "write one with smpirun -trace-ti");
  entry.call = known->second;
  if (is_new) {
    ballast_call_name naming{.deed = ballast_naming, .call = entry.call};
    call_.copy(naming.name, sizeof naming.name);
    entries.push_back(std::bit_cast<CallEntry>(naming));
  }
  if (std::exchange(begins_call_, false)) {
    entry.flags |= ballast_begins_call;
    entry.work_s = std::exchange(flops_, 0);
  }
  entries.push_back(entry);
}

void SmpiActions::put_started(CallEntry entry, const Key& key) {
  entry.flags |= ballast_has_request;
  entry.request = requests_;
  open_[key].push_back(requests_);
  put(entry);
}

bool SmpiActions::read_message(const std::string& action) {
  if (action == "sendrecv") {
    put({.deed = ballast_send,
         .peer = peer(2, false),
         .tag = ballast_any,
         .bytes = number(1) * type_bytes(5)});
    put({.deed = ballast_receive, .peer = peer(4, true), .tag = ballast_any});
    return true;
  }
  const bool receives = is_among(action, {"recv", "irecv"});
  if (!receives && !is_among(action, {"send", "isend", "ssend", "issend", "bsend", "ibsend"})) return false;
  CallEntry entry{.deed = static_cast<std::uint8_t>(receives ? ballast_receive : ballast_send),
                  .peer = peer(1, receives),
                  .tag = tag(2)};
  if (!receives) entry.bytes = number(3) * type_bytes(4);
  action[0] == 'i'
      ? put_started(entry, {receives ? entry.peer : rank_, receives ? rank_ : entry.peer, entry.tag})
      : put(entry);
  return true;
}

/// Without a key, it is the oldest request, or all.
void SmpiActions::complete(const std::optional<Key>& key, bool all) {
  const auto finish = [&](std::uint64_t request) {
    put({.deed = ballast_complete, .flags = ballast_may_vary, .peer = ballast_any, .request = request});
  };
  if (all) {
    for (const auto& [its_key, requests] : std::exchange(open_, {})) std::ranges::for_each(requests, finish);
    return;
  }
  auto found = key ? open_.find(*key)
                   : std::ranges::min_element(open_, {}, [](const auto& entry) { return entry.second[0]; });
  if (key && found == open_.end()) found = open_.find({ballast_any, rank_, (*key)[2]});
  if (key && found == open_.end()) found = open_.find({ballast_any, rank_, ballast_any});
  if (found == open_.end()) return;
  finish(found->second[0]);
  found->second.pop_front();
  if (found->second.empty()) open_.erase(found);
}

void SmpiActions::settle_test() {
  if (!tested_) return;
  call_ = "MPI_Test";
  begins_call_ = true;
  complete(tested_->first, tested_->second);
  tested_.reset();
}

bool SmpiActions::read_completion(const std::string& action) {
  if (!is_among(action, {"wait", "waitall", "waitany"})) return false;
  const bool has_key = action == "wait" && words_.size() > 1;
  complete(has_key ? std::optional(Key{peer(1, true), peer(2, true), tag(3)}) : std::nullopt,
           action == "waitall");
  return true;
}

std::optional<CallEntry> SmpiActions::collective(const std::string& action) {
  const auto of = [&](ballast_collective_kind kind, double bytes, std::size_t root_word = 0) {
    const int root = root_word > 0 && root_word < words_.size() ? peer(root_word, false) : 0;
    const bool varies = action.ends_with('v') || kind == ballast_reduce_scatter;
    return CallEntry{.deed = ballast_collective,
                     .flags = static_cast<std::uint8_t>(varies ? ballast_may_vary : 0),
                     .peer = root,
                     .tag = kind,
                     .bytes = bytes};
  };
  if (action == "barrier") return of(ballast_barrier, 0);
  if (action == "bcast") return of(ballast_broadcast, number(1) * type_bytes(3), 2);
  if (action == "reduce") return of(ballast_reduce, number(1) * type_bytes(4), 3);
  if (action == "allreduce") return of(ballast_allreduce, number(1) * type_bytes(3));
  if (is_among(action, {"scan", "exscan"})) return of(ballast_scan, number(1) * type_bytes(3));
  // SimGrid leaves out a received count of 0.
  const std::size_t count_words = words_.size() == 5 ? 0 : 1;
  if (action == "gather") return of(ballast_gather, number(1) * type_bytes(3 + count_words), 2 + count_words);
  if (action == "scatter")
    return of(ballast_scatter, number(1 + count_words) * type_bytes(3 + 2 * count_words), 2 + count_words);
  if (is_among(action, {"allgather", "alltoall"}))
    return of(action == "alltoall" ? ballast_alltoall : ballast_allgather,
              words_.size() == 4 ? 0 : number(2) * type_bytes(4));
  if (action == "gatherv") return of(ballast_gather, number(1) * type_bytes(after_list(3)), after_list(2));
  if (action == "scatterv")
    return of(ballast_scatter, number(after_list(1)) * type_bytes(after_list(4)), after_list(2));
  if (action == "allgatherv") return of(ballast_allgather, number(2 + rank_) * type_bytes(after_list(3)));
  // Its form for equal blocks has no true counts, and is left unaccounted.
  if (action == "reducescatter" && words_.size() > after_list(1))
    return of(ballast_reduce_scatter, number(1 + rank_) * type_bytes(after_list(2)));
  return std::nullopt;
}

bool SmpiActions::read_collective(const std::string& action, bool is_started) {
  const Key unnamed{ballast_any, ballast_any, ballast_any};
  if (action != "alltoallv") {
    const std::optional<CallEntry> entry = collective(action);
    if (entry) is_started ? put_started(*entry, unnamed) : put(*entry);
    has_collectives = has_collectives || entry;
    return entry.has_value();
  }
  const double item_bytes = type_bytes(after_list(after_list(3)));
  for (const bool sends : {true, false}) {
    for (int other = 0; other < ranks_; ++other) {
      const CallEntry entry{
          .deed = static_cast<std::uint8_t>(sends ? ballast_send : ballast_receive),
          .flags = static_cast<std::uint8_t>(ballast_may_vary | (is_started ? ballast_has_request : 0)),
          .peer = other,
          .tag = ballast_collective_tag,
          .request = requests_,
          .bytes = item_bytes * number((sends ? 2 : after_list(3)) + other)};
      if (entry.bytes > 0) put(entry);
    }
  }
  if (is_started) open_[unnamed].push_back(requests_);
  return has_collectives = true;
}

void SmpiActions::read(std::span<const std::string_view> words, const Source& source) {
  words_ = words;
  source_ = source;
  const std::string action = canonical_name(words[0]);
  if (action == "compute") flops_ += number(1);
  if (action == "init" && words.size() > 1) default_type_bytes_ = sizeof(double);
  if (is_among(action, {"compute", "init", "location", "comm_size"})) return;
  if (action.starts_with("test")) {
    const auto key =
        action == "test" ? std::optional(Key{peer(1, true), peer(2, true), tag(3)}) : std::nullopt;
    if (tested_ && tested_->first != key) settle_test();
    tested_ = {key, action == "testall" || action == "testsome"};
    return;
  }
  if (action.starts_with("wait")) tested_.reset();
  settle_test();

  ++requests_;
  begins_call_ = true;
  call_ = action == "sleep" ? action : "MPI_" + action;
  if (action != "sleep") call_[4] = static_cast<char>(std::toupper(static_cast<unsigned char>(call_[4])));
  if (action == "finalize") {
    put({.deed = ballast_finalize});
    has_ended_ = true;
  } else if (is_among(action, {"iteration_in", "iteration_out"})) {
    put({.deed = ballast_mark, .tag = action == "iteration_in" ? 1 : 0});
  } else if (action == "migrate") {
    entries.push_back({.deed = ballast_memory, .bytes = number(1)});
  } else if (!read_message(action) && !read_completion(action) && !read_collective(action, false) &&
             !(action[0] == 'i' && read_collective(action.substr(1), true))) {
    put({.deed = ballast_unaccounted, .bytes = 1});
  }
}

void SmpiActions::end() {
  settle_test();
  call_ = "MPI_Finalize";
  begins_call_ = true;
  if (!has_ended_ && flops_ > 0) put({.deed = ballast_waiting});
}

}  // namespace ballast
