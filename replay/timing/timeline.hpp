#pragma once

// When each rank goes through each stage.

#include <queue>

#include "replay/timing/lap.hpp"
#include "replay/timing/network/machine.hpp"
#include "replay/timing/target.hpp"

namespace ballast {

/// Takes every rank through a lap's stages on a machine.
class Timeline {
 public:
  Timeline(Machine& machine, const Target& target, bool keeps_spells = false);

  [[nodiscard]] Lap run(std::vector<Stage> stages);

 private:
  /// One rank's side of an exchange.
  struct Port {
    std::uint32_t receives_left = 0;
    std::uint32_t blocking_sends_left = 0;
    std::optional<double> posted_s;  ///< When it posted its receives.
    bool entered = false;
    bool has_sent = false;
    double sent_s = 0;
    double cause_s = 0;  ///< When the last rank that its messages waited for stopped working.
    double heard_s = 0;  ///< The latest cause among the messages to it.
    double received_s = 0;
    double sends_done_s = 0;
    /// Arrival and overhead of each small message, if the platform charges for receiving.
    std::vector<std::pair<double, double>> receipts;
    /// Until it posts: the bundles that would rather wait for it, and the messages that must.
    std::vector<std::uint32_t> held_bundles;
    std::vector<std::uint32_t> held_messages;
  };
  struct OpenStage {
    Stage stage;
    ExchangePlan plan;
    std::vector<Port> ports;
    /// For each bundle: the receives that it still waits for before it starts, and then its running flows.
    std::vector<std::uint32_t> posts_left;
    std::vector<std::uint32_t> flows_left;
    /// The stages whose receives are posted on entering this one.
    std::vector<OpenStage*> posts_for;
  };
  struct RankState {
    std::size_t stage = 0;
    double entered_s = 0;
    double cause_s = 0;
    /// The time of repeats, by which its clock is ahead of the machine's.
    double skipped_s = 0;
  };
  struct Event {
    enum class Kind : std::uint8_t { leave_stage, send, start_flows, flow_ends };
    double time_s = 0;
    std::uint64_t order = 0;
    Kind kind = Kind::leave_stage;
    std::uint32_t subject = 0;  ///< A rank or a bundle.
    OpenStage* stage = nullptr;

    bool operator>(const Event& other) const {
      return std::pair{time_s, order} > std::pair{other.time_s, other.order};
    }
  };

  void open_stages(std::vector<Stage> stages);
  void book(Rank rank, Activity activity, double seconds);
  void schedule(double time_s, Event::Kind kind, std::uint32_t subject, OpenStage* stage);
  Machine::Ticket ticket_for(Event::Kind kind, std::uint32_t subject, OpenStage* stage);
  void handle(const Event& event);

  void enter_stage(Rank rank);
  void leave_stage(Rank rank, OpenStage& open);
  void send(Rank rank, OpenStage& open);
  [[nodiscard]] bool must_wait(const Message& message, const OpenStage& open) const;
  void post_receives(Rank rank, OpenStage& open);
  void launch(std::uint32_t bundle, OpenStage& open);
  void start_flows(std::uint32_t bundle, OpenStage& open);
  void deliver(std::uint32_t bundle, OpenStage& open);
  void deliver_message(std::uint32_t index, OpenStage& open);
  void wake_if_ready(Rank rank, OpenStage& open);

  Machine& machine_;
  const NetworkSettings& network_;
  ExchangePlanner planner_;
  std::vector<std::uint32_t> host_of_rank_;
  std::vector<double> speed_of_rank_;
  bool keeps_spells_;

  Lap lap_;
  double now_s_ = 0;
  std::vector<OpenStage> stages_;
  std::size_t ranks_left_ = 0;
  std::vector<RankState> ranks_;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  std::uint64_t events_made_ = 0;
  /// What happens when each of the machine's tickets ends, and the tickets free for use.
  std::vector<Event> on_end_;
  std::vector<Machine::Ticket> free_tickets_;
};

}  // namespace ballast
