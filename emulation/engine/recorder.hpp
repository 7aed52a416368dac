#pragma once

// Measures a model's work and messages as it runs, and writes them as a trace.

#include <future>
#include <optional>

#include "emulation/engine/cell_links.hpp"
#include "emulation/engine/messaging.hpp"
#include "emulation/engine/population.hpp"
#include "emulation/job.hpp"
#include "emulation/model/work_meter.hpp"
#include "support/files.hpp"
#include "traces/step_builder.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {

/// Notes what each agent of this rank does. Rank 0 puts the notes together and streams the trace.
class Recorder {
 public:
  Recorder(const Job& job, const Model& model, Ledger& ledger);

  void begin_step(const Population& population);
  /// Null unless the trace has mail.
  [[nodiscard]] MailNotes* mail() { return header_.mail ? &mail_ : nullptr; }
  /// Whether it is time to measure the loops over this phase's boards again.
  [[nodiscard]] bool wants_trial(std::size_t step, std::size_t phase) const;
  void add_trial(std::span<const LoopTiming> timings);
  /// Before the phase's first agent. Measures the boards that the phase reads.
  void begin_phase(std::size_t phase, const Population& population, const std::vector<MessageBoard>& boards);
  /// `effort` is the agent's counted work before the model's work factor.
  void agent_done(std::size_t agent, double effort, const Deeds& deeds);
  /// After the agents from `first` up to `end`, which make one cell.
  void cell_done(std::size_t first, std::size_t end);
  /// A collective call.
  void end_step(const CellLinks& links, const std::vector<double>& link_messages,
                const std::vector<MessageBoard>& boards);
  void finish();

 private:
  struct ScanTiming {
    double cpu_s = 0;
    double looks = 0;
  };

  /// Of one step, on one rank or on all.
  struct Notes {
    MailNotes mail;
    std::vector<AgentSample> agents;
    std::vector<std::array<float, 2>> places;
    std::vector<LoopTiming> loops;
    std::vector<PhaseSample> work;
    std::vector<std::uint32_t> posts;
    std::vector<ScanTiming> scans;
    std::vector<double> link_messages;

    [[nodiscard]] std::string packed() const;
    void add(std::string_view packed_notes);
  };

  void time_board(std::size_t board, const MessageBoard& messages, const Population& population);
  void write_step(const CellLinks& links, const std::vector<std::string>& parts);
  [[nodiscard]] LoopCost loop_cost(const LoopTiming& timing) const;
  void write(std::string_view bytes);

  const Model& model_;
  Ledger& ledger_;
  Header header_;
  std::size_t phase_ = 0;
  std::vector<AgentSample> agents_;
  std::vector<PhaseSample> work_;
  MailNotes mail_;
  /// Only in the first step.
  std::vector<std::array<float, 2>> places_;
  bool is_first_step_ = true;

  WorkMeter meter_;
  /// For each board: the scans timed so far, and what the index costs a reader, which a real run does not
  /// pay.
  std::vector<ScanTiming> scans_;
  std::vector<double> look_up_s_;
  std::vector<LoopTiming> loops_;

  File file_;
  std::optional<TraceWriter> writer_;
  StepBuilder builder_;
  /// The last step, while it is built and written.
  Notes notes_;
  std::future<void> written_;
};

}  // namespace ballast
