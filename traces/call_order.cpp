#include "traces/call_order.hpp"

#include <algorithm>

#include "traces/column_codec.hpp"

namespace ballast {
namespace {

using Transfer = CallOrder::Transfer;

template <class Item>
void put_list(std::string& bytes, const std::vector<Item>& items,
              std::initializer_list<std::uint32_t Item::*> numbers, double Item::*amount) {
  append_varint(bytes, items.size());
  for (const auto number : numbers)
    put_differences(bytes, items.size(), [&](std::size_t i) { return items[i].*number; });
  put_amounts(bytes, items.size(), [&](std::size_t i) { return items[i].*amount; });
}

template <class Item>
std::vector<Item> take_list(ByteReader& bytes, std::initializer_list<std::uint32_t Item::*> numbers,
                            double Item::*amount) {
  std::vector<Item> items(take_length(bytes));
  for (const auto number : numbers)
    take_differences(bytes, items.size(),
                     [&](std::size_t i, std::uint32_t value) { items[i].*number = value; });
  take_amounts(bytes, items.size(), [&](std::size_t i, double value) { items[i].*amount = value; });
  return items;
}

CallOrder::Collective take_collective(ByteReader& bytes, std::size_t cells) {
  using Kind = CallOrder::Collective::Kind;
  const std::uint64_t round = bytes.varint();
  const std::uint64_t kind = bytes.varint();
  const std::uint64_t root = bytes.varint();
  expect(round < most_rounds && kind <= static_cast<std::uint64_t>(Kind::reduce_scatter) && root < cells,
         "a collective is of no known kind");
  CallOrder::Collective collective{static_cast<std::uint32_t>(round), static_cast<Kind>(kind),
                                   static_cast<std::uint32_t>(root)};
  collective.members = take_list(bytes, {&CallOrder::Member::cell}, &CallOrder::Member::bytes);
  for (const CallOrder::Member& member : collective.members)
    expect(member.cell < cells, "a member is no task");
  return collective;
}

}  // namespace

std::uint32_t CallOrder::rounds() const {
  const auto end_of = [](const auto& items) { return items.empty() ? 0 : items.back().round + 1; };
  return std::max({end_of(work), end_of(transfers), end_of(collectives)});
}

void put_call_order(std::string& bytes, const CallOrder& order) {
  put_list(bytes, order.work, {&CallOrder::Work::round, &CallOrder::Work::cell}, &CallOrder::Work::flops);
  put_list(
      bytes, order.transfers,
      {&Transfer::round, &Transfer::sent_moment, &Transfer::posted_moment, &Transfer::from, &Transfer::to},
      &Transfer::bytes);
  append_varint(bytes, order.collectives.size());
  for (const CallOrder::Collective& collective : order.collectives) {
    for (const std::uint32_t number :
         {collective.round, static_cast<std::uint32_t>(collective.kind), collective.root})
      append_varint(bytes, number);
    put_list(bytes, collective.members, {&CallOrder::Member::cell}, &CallOrder::Member::bytes);
  }
}

CallOrder take_call_order(ByteReader& bytes, std::size_t cells) {
  CallOrder order;
  order.work = take_list(bytes, {&CallOrder::Work::round, &CallOrder::Work::cell}, &CallOrder::Work::flops);
  for (const CallOrder::Work& work : order.work)
    expect(work.round < most_rounds && work.cell < cells, "work is done by no task");
  order.transfers = take_list(
      bytes,
      {&Transfer::round, &Transfer::sent_moment, &Transfer::posted_moment, &Transfer::from, &Transfer::to},
      &Transfer::bytes);
  for (const Transfer& transfer : order.transfers)
    expect(
        transfer.round < most_rounds && std::max(transfer.from, transfer.to) < cells &&
            std::max(transfer.sent_moment, transfer.posted_moment) <= CallOrder::after_work(transfer.round),
        "a transfer joins no two tasks, or comes before it is sent");
  for (std::size_t left = take_length(bytes); left > 0; --left)
    order.collectives.push_back(take_collective(bytes, cells));
  expect(std::ranges::is_sorted(order.work, {}, &CallOrder::Work::round) &&
             std::ranges::is_sorted(order.transfers, {}, &Transfer::round) &&
             std::ranges::is_sorted(order.collectives, {}, &CallOrder::Collective::round),
         "the rounds are out of order");
  return order;
}

}  // namespace ballast
