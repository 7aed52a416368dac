#pragma once

// When each rank goes through each stage.

#include <deque>
#include <queue>

#include "replay/timing/lap.hpp"
#include "replay/timing/network/machine.hpp"
#include "replay/timing/target.hpp"

namespace ballast {

/// Takes every rank through the stages of laps on a machine. A rank that ends one lap goes on to the next.
class Timeline {
 public:
  Timeline(Machine& machine, const Target& target, bool keeps_intervals = false);

  /// One lap by itself, from time 0.
  [[nodiscard]] Lap run(std::vector<Stage> stages);

  /// Back to time 0, once all laps have been taken.
  void restart();
  /// Adds a lap, and goes on until some rank needs another.
  void feed(std::vector<Stage> stages);
  /// Goes on until every rank has ended every lap.
  void drain();
  /// The oldest lap, if all ranks have ended it.
  [[nodiscard]] std::optional<Lap> take();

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
    /// The stages whose receives are posted, and those whose messages are sent, on entering this one.
    std::vector<OpenStage*> posts_for;
    std::vector<OpenStage*> sends_for;
    /// Of a pause that joins all.
    std::size_t ranks_in = 0;
  };
  struct OpenLap {
    Lap lap;
    std::vector<OpenStage> stages;
    std::size_t ranks_left = 0;
    /// Its ports and messages, by which its memory goes.
    std::size_t size = 0;
  };
  struct RankState {
    std::size_t lap = 0;
    std::size_t stage = 0;
    double entered_s = 0;
    double cause_s = 0;
    /// The time of repeats, by which its clock is ahead of the machine's.
    double skipped_s = 0;
  };
  struct Event {
    enum class Kind : std::uint8_t { begin_stage, leave_stage, send, start_flows, flow_ends };
    double time_s = 0;
    std::uint64_t order = 0;
    Kind kind = Kind::leave_stage;
    std::uint32_t subject = 0;  ///< A rank or a bundle.
    OpenStage* stage = nullptr;

    bool operator>(const Event& other) const {
      return std::pair{time_s, order} > std::pair{other.time_s, other.order};
    }
  };

  void open_lap(std::vector<Stage> stages);
  [[nodiscard]] OpenLap& lap_of(Rank rank) { return laps_[ranks_[rank].lap - laps_taken_]; }
  /// False if nothing is left to happen.
  bool advance();
  void book(Rank rank, Activity activity, double seconds);
  void schedule(double time_s, Event::Kind kind, std::uint32_t subject, OpenStage* stage);
  Machine::Ticket ticket_for(Event::Kind kind, std::uint32_t subject, OpenStage* stage);
  void handle(const Event& event);

  void enter_stage(Rank rank);
  void begin_stage(Rank rank, OpenStage& open);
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
  bool keeps_intervals_;

  double now_s_ = 0;
  std::deque<OpenLap> laps_;
  std::size_t laps_taken_ = 0;
  /// Of the laps that some rank has yet to end.
  std::size_t open_laps_ = 0;
  std::size_t open_size_ = 0;
  /// The ranks that have ended the last lap.
  std::vector<Rank> waiting_;
  std::vector<RankState> ranks_;
  std::priority_queue<Event, std::vector<Event>, std::greater<>> events_;
  std::uint64_t events_made_ = 0;
  /// What happens when each of the machine's tickets ends, and the tickets free for use.
  std::vector<Event> on_end_;
  std::vector<Machine::Ticket> free_tickets_;
  std::vector<Machine::Ticket> ended_;
};

}  // namespace ballast
