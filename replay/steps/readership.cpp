#include "replay/steps/readership.hpp"

#include <algorithm>

namespace ballast {

namespace {

using Residents = std::vector<std::pair<std::uint32_t, Rank>>;

template <class Item>
void sort_out(std::vector<Item>& items) {
  std::ranges::sort(items);
  items.erase(std::unique(items.begin(), items.end()), items.end());
}

void append_holders(const Residents& residents, std::uint32_t key, std::vector<Rank>& ranks) {
  for (auto entry = std::ranges::lower_bound(residents, std::pair<std::uint32_t, Rank>{key, 0});
       entry != residents.end() && entry->first == key; ++entry)
    ranks.push_back(entry->second);
}

}  // namespace

Readership::Readership(const Header& header, const Step& step, const Holdings& holdings,
                       const LoadTable& loads)
    : header_(header), step_(step), loads_(loads), rank_of_row_(holdings.rank_of_agent) {
  if (!header.mail || step.mail.columns.empty()) return;
  for (std::size_t row = rank_of_row_.size(); row < step.agents.size(); ++row)
    rank_of_row_.push_back(holdings.ranks_of(step.agents.cell[row])[0]);
  const std::vector<std::uint32_t>& kind = step.mail.columns[MailColumns::kind];
  for (std::size_t row = 0; row < kind.size(); ++row) kinds_.emplace_back(kind[row], rank_of_row_[row]);
  sort_out(kinds_);
  for (const std::uint32_t kind_of_book : header.mail->kind_of_book) {
    const std::vector<std::uint32_t>& address = step.mail.columns[MailColumns::address(books_.size())];
    Residents& book = books_.emplace_back();
    for (std::size_t row = 0; row < kind.size(); ++row) {
      if (kind[row] == kind_of_book) book.emplace_back(address[row], rank_of_row_[row]);
    }
    sort_out(book);
  }
}

bool Readership::is_addressed(std::size_t board) const {
  return !kinds_.empty() && !header_.boards[board].addressed_by.empty();
}

std::vector<double> Readership::openings(std::size_t board) const {
  std::vector<double> counts(loads_.rows());
  const std::vector<std::uint32_t>& of_row = step_.mail.columns[MailColumns(header_).openings(board)];
  for (std::size_t row = 0; row < of_row.size(); ++row) counts[rank_of_row_[row]] += of_row[row];
  return counts;
}

std::vector<Rank> Readership::ranks_with(std::span<const std::uint32_t> kinds, std::size_t column) const {
  std::vector<Rank> ranks;
  for (const std::uint32_t kind : kinds) append_holders(kinds_, kind, ranks);
  for (Rank rank = 0; kinds_.empty() && rank < loads_.rows(); ++rank) {
    if (loads_[rank][column] > 0) ranks.push_back(rank);
  }
  sort_out(ranks);
  return ranks;
}

std::vector<std::pair<Rank, Rank>> Readership::letters(std::size_t board,
                                                       std::vector<double>& leaving) const {
  const std::vector<std::uint32_t>& books = header_.boards[board].addressed_by;
  const std::vector<std::uint32_t>& posted = step_.mail.letters[board];
  std::vector<std::pair<Rank, Rank>> ways;
  std::vector<Rank> receivers;
  for (std::size_t first = 0; first < posted.size(); first += 1 + books.size()) {
    const Rank from = rank_of_row_[posted[first]];
    receivers.clear();
    for (std::size_t i = 0; i < books.size(); ++i)
      append_holders(books_[books[i]], posted[first + 1 + i], receivers);
    sort_out(receivers);
    std::erase(receivers, from);
    for (const Rank to : receivers) ways.emplace_back(from, to);
    if (!receivers.empty()) ++leaving[from];
  }
  std::ranges::sort(ways);
  return ways;
}

BoardTraffic Readership::deliver(std::size_t board) const {
  const BoardInfo& info = header_.boards[board];
  const Columns& columns = loads_.columns();
  // An import may not know who reads, and then everyone does.
  const bool knows_readers = loads_.total(columns.readers(board)) > 0;
  const std::vector<Rank> readers =
      ranks_with(info.readers, knows_readers ? columns.readers(board) : Columns::agents);
  const std::vector<Rank> writers = ranks_with(info.writers, columns.messages(board));
  check_message_count(readers.size() * writers.size());

  BoardTraffic traffic{.visible = std::vector<double>(loads_.rows()),
                       .external = std::vector<double>(loads_.rows())};
  const bool has_addresses = is_addressed(board);
  std::vector<std::pair<Rank, Rank>> ways;
  if (has_addresses) ways = letters(board, traffic.external);
  for (const Rank from : writers) {
    const double posted = loads_[from][columns.messages(board)];
    const double bytes = loads_[from][columns.message_bytes(board)];
    const std::span own(std::ranges::lower_bound(ways, from, {}, &std::pair<Rank, Rank>::first),
                        std::ranges::upper_bound(ways, from, {}, &std::pair<Rank, Rank>::first));
    // Where the copies would outnumber the messages, one buffer serves all, and its receivers sort it out.
    const bool sends_all = !has_addresses || static_cast<double>(own.size()) > std::round(posted);
    for (const Rank to : readers) {
      const double wanted = has_addresses && to != from
                                ? static_cast<double>(std::ranges::upper_bound(own, std::pair{from, to}) -
                                                      std::ranges::lower_bound(own, std::pair{from, to}))
                                : posted;
      traffic.visible[to] += wanted;
      if (to == from) continue;
      traffic.messages.push_back(sends_all || posted == 0
                                     ? Message{from, to, bytes, posted}
                                     : Message{from, to, wanted * bytes / posted, wanted});
      if (sends_all) traffic.external[from] = posted;
    }
  }
  return traffic;
}

}  // namespace ballast
