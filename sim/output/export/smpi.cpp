#include <fmt/format.h>

#include <fstream>

#include "sim/output/export/exports.hpp"
#include "support/output_folder.hpp"
#include "support/temporary_directory.hpp"
#include "support/text.hpp"

namespace ballast {

namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_held_bytes = 64 << 20;
constexpr double most_exported_bytes = 20e9;

std::string file_of(Rank rank) { return fmt::format("rank-{}.txt", rank); }

[[noreturn]] void refuse_size() {
  throw InputError({}, fmt::format("the export would pass the limit of {} GB", most_exported_bytes / 1e9),
                   "export fewer steps or ranks");
}

/// Each rank's actions, in a file of its own.
class Actions {
 public:
  Actions(fs::path folder, std::size_t ranks)
      : folder_(std::move(folder)), held_(ranks), open_requests_(ranks) {
    add_for_all("init");
  }

  void add_step(std::span<const Stage> stages) {
    while (!stages.empty()) {
      const std::uint64_t repeats = stages[0].repeats;
      const std::size_t count =
          std::ranges::find_if(stages, [=](const Stage& stage) { return stage.repeats != repeats; }) -
          stages.begin();
      for (std::uint64_t round = 0; round < repeats; ++round) {
        const double bytes_before = total_bytes_;
        for (std::size_t i = 0; i < count; ++i) {
          // Collectives in a row are played round by round.
          for (std::uint64_t time = 0; time <= (stages[i].joins_all ? stages[i].extra_hops : 0) &&
                                       total_bytes_ <= most_exported_bytes;
               ++time) {
            add_stage(stages.first(count), i);
            if (total_bytes_ - written_bytes_ > most_held_bytes) flush();
          }
        }
        if (total_bytes_ + (total_bytes_ - bytes_before) * static_cast<double>(repeats - round - 1) >
            most_exported_bytes)
          refuse_size();
      }
      stages = stages.subspan(count);
    }
  }

  void finish() {
    add_for_all("finalize");
    flush();
  }

 private:
  void add(Rank rank, std::string_view action) {
    const std::size_t before = held_[rank].size();
    fmt::format_to(std::back_inserter(held_[rank]), "{} {}\n", rank, action);
    total_bytes_ += static_cast<double>(held_[rank].size() - before);
  }

  void add_for_all(std::string_view action) {
    for (Rank rank = 0; rank < held_.size(); ++rank) add(rank, action);
  }

  /// Adds the action, for the message's `side`, once for each MPI message that it stands for.
  template <class ActionOf>
  void add_for_each(const Stage& stage, Rank Message::*side, ActionOf action_of) {
    for (const Message& message : stage.messages) {
      const double count = std::round(message.count);
      const std::string action = action_of(message, message.bytes / count);
      if (total_bytes_ + count * static_cast<double>(action.size()) > most_exported_bytes) refuse_size();
      for (auto left = static_cast<std::uint64_t>(count); left > 0; --left) add(message.*side, action);
    }
  }

  void start(const Stage& stage, std::size_t tag, Rank Message::*side) {
    const bool sends = side == &Message::from;
    add_for_each(stage, side, [=](const Message& message, double bytes) {
      return fmt::format("{} {} {} {:.0f}", sends ? "isend" : "irecv", sends ? message.to : message.from, tag,
                         bytes);
    });
    for (const Message& message : stage.messages) open_requests_[message.*side] += std::round(message.count);
  }

  /// `waitall` takes messages as they come, as the real code does, but it cannot leave later stages' open.
  void wait_for(const Stage& stage, std::size_t tag, std::initializer_list<Rank Message::*> sides) {
    const std::vector<double> before = open_requests_;
    for (const auto side : sides) {
      for (const Message& message : stage.messages)
        open_requests_[message.*side] -= std::round(message.count);
    }
    for (Rank rank = 0; rank < before.size(); ++rank) {
      if (before[rank] > 0 && open_requests_[rank] == 0) add(rank, "waitall");
    }
    for (const auto side : sides) {
      Stage singly{.messages = stage.messages};
      std::erase_if(singly.messages,
                    [&](const Message& message) { return open_requests_[message.*side] == 0; });
      add_for_each(singly, side, [=](const Message& message, double) {
        return fmt::format("wait {} {} {}", message.from, message.to, tag);
      });
    }
  }

  /// A stage's position is the tag of its messages.
  void add_stage(std::span<const Stage> stages, std::size_t tag) {
    for (std::size_t later = tag; later < stages.size(); ++later) {
      if (later - stages[later].posted_stages_before == tag) start(stages[later], later, &Message::to);
    }
    const Stage& stage = stages[tag];
    if (stage.kind == Stage::Kind::relay) wait_for(stage, tag, {&Message::to});
    for (std::size_t later = tag; later < stages.size(); ++later) {
      if (later - stages[later].sent_stages_before == tag) start(stages[later], later, &Message::from);
    }
    const double joint_s = stage.joins_all && !stage.pause_s.empty() ? std::ranges::max(stage.pause_s) : 0;
    for (Rank rank = 0; rank < stage.pause_s.size(); ++rank)
      add(rank, fmt::format("sleep {}", std::max(joint_s, stage.pause_s[rank])));
    for (Rank rank = 0; rank < stage.flops.size(); ++rank) {
      if (stage.flops[rank] > 0) add(rank, fmt::format("compute {}", stage.flops[rank]));
    }
    if (stage.kind == Stage::Kind::exchange) wait_for(stage, tag, {&Message::to, &Message::from});
    if (stage.kind == Stage::Kind::relay) wait_for(stage, tag, {&Message::from});
  }

  void flush() {
    for (Rank rank = 0; rank < held_.size(); ++rank) {
      if (!(std::ofstream(folder_ / file_of(rank), std::ios::app)
            << std::exchange(held_[rank], {}) << std::flush))
        throw InputError({folder_.parent_path()}, "cannot write the ranks' files",
                         "check that the disk has room");
    }
    written_bytes_ = total_bytes_;
  }

  fs::path folder_;
  std::vector<std::string> held_;
  std::vector<double> open_requests_;
  double total_bytes_ = 0;
  double written_bytes_ = 0;
};

}  // namespace

Run export_smpi(const Scenario& scenario, const fs::path& output) {
  OutputFolder folder(output);
  const TemporaryDirectory draft(output);
  Actions actions(draft.path(), scenario.allocation.ranks());
  Run run =
      watch_replay(scenario, {.staged = [&](std::span<const Stage> stages) { actions.add_step(stages); },
                              .ended = [&] { actions.finish(); }});

  const std::vector<std::uint32_t> host_of_rank = scenario.allocation.host_of_rank();
  const fs::path rank_folder = fs::absolute(output).lexically_normal() / "ranks";
  for (Rank rank = 0; rank < host_of_rank.size(); ++rank) {
    folder.file("traces.txt").write((rank_folder / file_of(rank)).string() + "\n");
    folder.file("hostfile").write(scenario.allocation.hosts[host_of_rank[rank]].name + "\n");
  }
  folder.file("platform.xml").write(scenario.platform.xml);
  folder.lock();
  fs::create_directories(rank_folder);
  for (Rank rank = 0; rank < host_of_rank.size(); ++rank)
    fs::rename(draft.path() / file_of(rank), rank_folder / file_of(rank));
  folder.commit();
  return run;
}

std::string smpi_replay_command(const Scenario& scenario, const fs::path& folder) {
  const auto path = [&](const char* name) { return shell_word((folder / name).string()); };
  std::string command =
      fmt::format("smpirun -np {} -platform {} -hostfile {} -replay {}", scenario.allocation.ranks(),
                  path("platform.xml"), path("hostfile"), path("traces.txt"));
  for (const auto& [key, value] : scenario.platform.smpi_config())
    command += " " + shell_word(fmt::format("--cfg={}:{}", key, value));

  return command;
}

}  // namespace ballast
