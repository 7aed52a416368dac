#pragma once

// What the engine needs of any model, built-in or FLAME, without its agents' types.

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "emulation/model/board.hpp"
#include "emulation/model/mail_notes.hpp"
#include "emulation/model/random.hpp"
#include "traces/header.hpp"

namespace ballast {

/// The part of an agent that the engine knows.
struct AgentHead {
  std::uint64_t id = 0;
  std::uint64_t parent_id = 0;
  Point position{};
  /// Its counted work in the last step and the boards that it used, one bit each, for the balancer.
  double flops = 0;
  std::uint32_t posted = 0;
  std::uint32_t read = 0;
};

/// The id of a newborn agent that has died in the step of its birth.
inline constexpr std::uint64_t stillborn_id = UINT64_MAX;

/// What an agent has done so far in this step. Moves, births and deaths take effect when the step ends,
/// so that an agent posts and reads from within one cell.
struct Deeds {
  Point displacement{};
  double flops = 0;
  std::uint32_t posted = 0;  ///< One bit for each board.
  std::uint32_t read = 0;
  bool died = false;
};

struct Model;

/// One call of an agent function, without the model's types. `Agent` is its typed face.
struct Turn {
  const Model& model;
  std::size_t step;
  std::size_t phase;
  /// Its position in this rank's population.
  std::size_t agent;
  const AgentHead& head;
  void* state;
  Deeds& deeds;
  Random random;
  std::vector<MessageBoard>& boards;
  Records<AgentHead>& newborn;
  /// For foreign code, in a recording.
  MailNotes* mail = nullptr;
  /// For each board, in a copy of the process whose agents are thrown away.
  std::span<LoopTiming> trial;
  std::size_t neighbours_read = 0;
  /// Counted work on top of the phase's declared cost.
  double effort = 0;

  /// Each returns the place for the body. They throw std::logic_error if the model breaks its declaration.
  void* post(std::size_t board, const std::optional<Point>& address);
  void* spawn(const Point& offset);
  std::span<const Sighting> read(std::size_t board);

  /// For foreign code, which may use a board any number of times, in several phases, and sees its own
  /// messages.
  void* post_again(std::size_t board);
  std::span<const Sighting> read_again(std::size_t board);
};

/// The counted cost of a phase, in flops.
struct PhaseCost {
  double per_agent = 0;
  double per_neighbour = 0;
};

struct Phase {
  std::string name;
  PhaseCost cost;
  std::function<void(Turn&)> act;
};

/// Takes each founding agent's position and returns the place for its state.
using AddFounder = std::function<void*(const Point&)>;

/// A user's compiled code, whose agents differ in size and hold memory of their own.
class ForeignCode {
 public:
  virtual ~ForeignCode() = default;

  /// Before the first turn, and only in the engine.
  virtual void start() = 0;

  /// An agent's state as it travels. `unpack` fills a zeroed one.
  virtual void pack(const void* state, std::string& bytes) const = 0;
  virtual void unpack(ByteReader& bytes, void* state) const = 0;
  virtual void release(void* state) const = 0;
  /// A size that few packed states will pass.
  [[nodiscard]] virtual std::size_t likely_packed_bytes() const = 0;

  [[nodiscard]] virtual bool has_position(const void* state) const = 0;
  /// What the agent posted in its last step, to a board that has a range.
  [[nodiscard]] virtual double posts(const void* state, std::size_t board) const = 0;
  /// How often an agent used a board so far from where it began the step that messages may have been missed.
  [[nodiscard]] virtual std::uint64_t strays() const = 0;
  /// The user's function that is running, or null.
  [[nodiscard]] virtual const char* running() const = 0;

  virtual void write_snapshot(const std::filesystem::path& folder, std::size_t steps_done,
                              std::span<const void* const> states) const = 0;
};

/// A whole model with its parameters applied. `ModelBuilder` makes one.
struct Model {
  std::string name;
  std::vector<std::pair<std::string, double>> parameters;
  Grid grid;
  std::size_t steps = 0;
  std::uint64_t seed = 0;
  /// Multiplies all counted work, to stand in for agents that are heavier than these.
  double work_factor = 1;
  std::size_t state_bytes = 0;
  std::vector<BoardInfo> boards;
  std::vector<std::size_t> message_bytes;
  /// The pairs of places that the linked board joins.
  std::vector<std::pair<Point, Point>> links;
  std::vector<Phase> phases;
  /// Makes all the founders, the same on every rank.
  std::function<void(const AddFounder&)> found;
  /// Null for a built-in model.
  std::shared_ptr<ForeignCode> foreign;
  std::optional<MailInfo> mail;
  /// For the trace's header.
  std::string assumptions;

  [[nodiscard]] Header header() const;
  /// The size of an agent on the wire.
  [[nodiscard]] std::size_t travelling_bytes(const Records<AgentHead>& agents, std::size_t agent) const;
  /// The size of a message on the wire.
  [[nodiscard]] double message_record_bytes(std::size_t board) const {
    return static_cast<double>(Records<MessageHead>(message_bytes[board]).record_bytes());
  }
};

}  // namespace ballast
