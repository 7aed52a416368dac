#include "replay/steps/recorded_order.hpp"

#include "replay/steps/group_collectives.hpp"
#include "replay/steps/traffic.hpp"

namespace ballast {
namespace {

/// Every rank goes through every round, so memory goes by their product.
constexpr std::size_t most_rank_rounds = 10'000'000;

/// Takes from the front of `items`.
template <class Item, class Belongs>
std::span<const Item> take_while(std::span<const Item>& items, Belongs belongs) {
  const std::span<const Item> taken(items.begin(), std::ranges::find_if_not(items, belongs));
  items = items.subspan(taken.size());
  return taken;
}

std::vector<Message> packets_of(std::span<const CallOrder::Transfer> transfers,
                                const Placement& rank_of_cell) {
  std::vector<Message> messages;
  for (const CallOrder::Transfer& transfer : transfers) {
    const Message message{rank_of_cell[transfer.from], rank_of_cell[transfer.to], transfer.bytes};
    if (message.from != message.to) messages.push_back(message);
  }
  std::ranges::stable_sort(messages, {}, [](const Message& message) {
    return std::pair{message.from, message.to};
  });
  return messages;
}

Stage work_of(std::span<const CallOrder::Work> works, const Step& step, const Holdings& holdings,
              std::size_t ranks) {
  Stage stage{.flops = std::vector<double>(ranks)};
  for (const CallOrder::Work& work : works) {
    const double cell_flops = step.loads.own_flops(work.cell);
    for (std::uint32_t share = holdings.first_share[work.cell];
         cell_flops > 0 && share < holdings.first_share[work.cell + 1]; ++share)
      stage.flops[holdings.rank[share]] += work.flops * (holdings.loads.own_flops(share) / cell_flops);
  }
  return stage;
}

}  // namespace

std::vector<Stage> stages_in_recorded_order(const Step& step, const Holdings& holdings,
                                            const Contacts& contacts, std::size_t ranks) {
  const std::uint32_t rounds = step.order.rounds();
  if (rounds * ranks > most_rank_rounds)
    throw InputError(
        {},
        fmt::format("a step has {} rounds of messages on {} ranks, past the limit of {} for their product",
                    rounds, ranks, most_rank_rounds),
        "record with shorter steps, by --step-call or MPI_Pcontrol");
  Placement rank_of_cell;
  for (std::size_t cell = 0; cell < holdings.cells(); ++cell)
    rank_of_cell.push_back(holdings.ranks_of(cell)[0]);

  std::span<const CallOrder::Work> works = step.order.work;
  std::span<const CallOrder::Transfer> transfers = step.order.transfers;
  std::span<const CallOrder::Collective> collectives = step.order.collectives;
  std::vector<Stage> stages;
  std::vector<std::size_t> stage_at_moment;
  for (std::uint32_t round = 0; round < rounds; ++round) {
    const auto is_of_round = [=](const auto& item) { return item.round == round; };
    stage_at_moment.push_back(stages.size());
    if (const auto own = take_while(works, is_of_round); !own.empty())
      stages.push_back(work_of(own, step, holdings, ranks));
    std::span<const CallOrder::Transfer> awaited = take_while(transfers, is_of_round);
    contacts.handle(packets_of(awaited, rank_of_cell), stages);
    stage_at_moment.push_back(stages.size());
    while (!awaited.empty()) {
      const CallOrder::Transfer first = awaited[0];
      std::vector<Message> messages =
          packets_of(take_while(awaited,
                                [&](const CallOrder::Transfer& transfer) {
                                  return transfer.sent_moment == first.sent_moment &&
                                         transfer.posted_moment == first.posted_moment;
                                }),
                     rank_of_cell);
      if (messages.empty()) continue;
      append_exchange(std::move(messages), Activity::communication, stage_at_moment[first.posted_moment],
                      stages);
      stages.back().sent_stages_before = stages.size() - 1 - stage_at_moment[first.sent_moment];
    }
    for (std::vector<Message>& messages :
         collective_rounds(take_while(collectives, is_of_round), rank_of_cell))
      append_exchange(std::move(messages), Activity::communication, stages.size(), stages);
  }
  return stages;
}

}  // namespace ballast
