#pragma once

// Flows and computations on SimGrid.

#include <memory>
#include <vector>

#include "replay/timing/network/route.hpp"
#include "replay/timing/target.hpp"

namespace ballast {

/// The platform in SimGrid, driven without actors: the caller starts flows and computations, and steps the
/// clock from one event to the next. There is one in a process, which must be a child process.
class Machine {
 public:
  /// The caller's name for a flow or a computation.
  using Ticket = std::uint64_t;

  explicit Machine(const Target& target);
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;
  ~Machine();

  /// Hosts are numbered as in the allocation.
  [[nodiscard]] Route route(std::uint32_t from, std::uint32_t to);
  /// It lasts as long as the machine, and changes only with a profile.
  [[nodiscard]] const Path& path(std::uint32_t from, std::uint32_t to);

  /// Starts moving bytes, their latency being past. The flow competes as `weight` messages would.
  void start_flow(std::uint32_t from, std::uint32_t to, double wire_bytes, double weight, Ticket ticket);
  /// False where flops / speed is the whole answer: each rank has a core of constant speed.
  [[nodiscard]] bool must_simulate_compute() const;
  void start_compute(std::uint32_t host, double flops, Ticket ticket);

  /// Flows that end within this time of each other end together, which saves solving for each.
  void set_resolution(double resolution_s);
  [[nodiscard]] bool busy() const;
  /// SimGrid's date, which is the run's only on a platform with profiles.
  [[nodiscard]] static double clock_s();
  /// Runs from `now_s` until something ends, or until `limit_s`. Returns the new time and fills `ended`.
  double advance(double now_s, double limit_s, std::vector<Ticket>& ended);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace ballast
