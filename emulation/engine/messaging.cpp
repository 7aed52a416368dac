#include "emulation/engine/messaging.hpp"

#include <climits>

#include "support/bytes.hpp"

namespace ballast {
namespace {

int count_for_mpi(std::size_t bytes) {
  if (bytes > INT_MAX) throw InputError({}, "a message between two ranks is past 2 GiB", "use more ranks");
  return static_cast<int>(bytes);
}

/// Bounds what is reserved for a message whose size is only guessed.
std::size_t first_part_bytes(std::size_t likely_bytes) {
  return std::min(likely_bytes, std::size_t{1} << 28U);
}

void wait_for(std::vector<MPI_Request>& requests) {
  if (!requests.empty()) MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  requests.clear();
}

}  // namespace

World::World() {
  int value = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &value);
  rank = static_cast<Rank>(value);
  MPI_Comm_size(MPI_COMM_WORLD, &value);
  ranks = static_cast<std::size_t>(value);
}

Exchange::Exchange(Ledger& ledger, Channel channel, std::size_t board)
    : ledger_(&ledger), tag_(2 * (static_cast<int>(channel) + static_cast<int>(board))) {}

void Exchange::expect(Rank from, std::size_t likely_bytes) {
  const std::size_t room_bytes = sizeof(Envelope) + first_part_bytes(likely_bytes);
  arrivals_.push_back(
      {from, first_part_bytes(likely_bytes), std::make_unique_for_overwrite<char[]>(room_bytes)});
  MPI_Irecv(arrivals_.back().buffer.get(), count_for_mpi(room_bytes), MPI_BYTE, static_cast<int>(from), tag_,
            MPI_COMM_WORLD, &receives_.emplace_back());
}

void Exchange::send(Rank to, std::string_view payload, std::size_t likely_bytes) {
  std::string& message = *departures_.emplace_back(std::make_unique<std::string>());
  message.reserve(sizeof(Envelope) + payload.size());
  append_bytes(message, Envelope{payload.size(), ledger_->cause_s()});
  message += payload;
  const std::size_t first_bytes = std::min(message.size(), sizeof(Envelope) + first_part_bytes(likely_bytes));
  MPI_Isend(message.data(), count_for_mpi(first_bytes), MPI_BYTE, static_cast<int>(to), tag_, MPI_COMM_WORLD,
            &sends_.emplace_back());
  if (first_bytes == message.size()) return;
  MPI_Isend(message.data() + first_bytes, count_for_mpi(message.size() - first_bytes), MPI_BYTE,
            static_cast<int>(to), tag_ + 1, MPI_COMM_WORLD, &sends_.emplace_back());
}

std::vector<std::string_view> Exchange::finish() {
  wait_for(receives_);
  std::vector<std::string_view> payloads;
  for (Arrival& arrival : arrivals_) {
    const auto envelope = ByteReader({arrival.buffer.get(), sizeof(Envelope)}).value<Envelope>();
    ledger_->hear(envelope.cause_s);
    if (envelope.payload_bytes > arrival.likely_bytes) {
      const std::size_t first_bytes = sizeof(Envelope) + arrival.likely_bytes;
      auto whole = std::make_unique_for_overwrite<char[]>(sizeof(Envelope) + envelope.payload_bytes);
      std::copy_n(arrival.buffer.get(), first_bytes, whole.get());
      arrival.buffer = std::move(whole);
      MPI_Irecv(arrival.buffer.get() + first_bytes,
                count_for_mpi(envelope.payload_bytes - arrival.likely_bytes), MPI_BYTE,
                static_cast<int>(arrival.from), tag_ + 1, MPI_COMM_WORLD, &receives_.emplace_back());
    }
    payloads.emplace_back(arrival.buffer.get() + sizeof(Envelope), envelope.payload_bytes);
  }
  wait_for(receives_);
  wait_for(sends_);
  departures_.clear();
  return payloads;
}

std::vector<std::string_view> Exchange::finish(Activity activity) {
  std::vector<std::string_view> payloads = finish();
  ledger_->book(activity);
  return payloads;
}

std::vector<std::string> share_with_all(Ledger& ledger, Activity activity, std::string_view part,
                                        std::size_t likely_total_bytes) {
  const World world;
  const std::size_t likely_bytes = likely_total_bytes + world.ranks * tree::part_prefix_bytes;
  const std::vector<Rank> children = tree::children(world.rank, world.ranks);
  Exchange from_children(ledger, Channel::up_tree);
  for (const Rank child : children) from_children.expect(child, likely_bytes);
  Exchange with_parent(ledger, Channel::down_tree);
  if (world.rank != 0) with_parent.expect(tree::parent(world.rank), likely_bytes);

  std::string parts;
  append_bytes(parts, std::uint64_t{part.size()});
  parts += part;
  for (const std::string_view branch : from_children.finish()) parts += branch;
  if (world.rank != 0) {
    Exchange to_parent(ledger, Channel::up_tree);
    to_parent.send(tree::parent(world.rank), parts, likely_bytes);
    to_parent.finish();
    parts = with_parent.finish()[0];
  }
  Exchange to_children(ledger, Channel::down_tree);
  for (const Rank child : children) to_children.send(child, parts, likely_bytes);
  to_children.finish(activity);

  std::vector<std::string> each(world.ranks);
  ByteReader reader(parts);
  for (std::string& one : each) one = reader.bytes(reader.value<std::uint64_t>());
  return each;
}

std::vector<std::string> collect_at_root(Ledger& ledger, std::string_view part) {
  const World world;
  Exchange exchange(ledger, Channel::samples);
  std::vector<std::string> parts;
  if (world.rank == 0) {
    parts.emplace_back(part);
    for (Rank from = 1; from < world.ranks; ++from) exchange.expect(from, 0);
  } else {
    exchange.send(0, part, 0);
  }
  for (const std::string_view payload : exchange.finish()) parts.emplace_back(payload);
  return parts;
}

}  // namespace ballast
