#pragma once

// The steps of a trace, as the planner needs them.

#include <map>

#include "balance/policy.hpp"
#include "replay/engine/description.hpp"
#include "traces/regrid.hpp"
#include "traces/trace_reader.hpp"
#include "traces/zones.hpp"

namespace ballast {

/// Slides over a trace at a policy's grid size, with an engine's heads and way of reading. It shows a step
/// with the ones before and after it.
class StepWindow {
 public:
  StepWindow(const std::filesystem::path& trace, const EngineDescription& engine, const Policy& policy);

  [[nodiscard]] const EngineDescription& engine() const { return engine_; }

  /// With the policy's grid.
  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const std::string& trace_name() const { return reader_.name(); }
  [[nodiscard]] std::size_t steps() const { return reader_.steps(); }

  /// It starts on the first step. False if it was on the last.
  bool advance();
  [[nodiscard]] std::size_t index() const { return index_; }
  [[nodiscard]] const Step& before() const { return before_; }
  [[nodiscard]] const Step& now() const { return now_; }
  [[nodiscard]] const std::optional<Step>& next() const { return next_; }
  [[nodiscard]] const Zones& zones(std::int32_t reach);

 private:
  std::optional<Step> read();
  void size_messages(std::size_t board, Step& step) const;

  TraceReader reader_;
  EngineDescription engine_;
  Regridder regridder_;
  Header header_;
  bool trims_messages_;
  std::size_t index_ = 0;
  Step before_;
  Step now_;
  std::optional<Step> next_;
  std::map<std::int32_t, Zones> zones_by_reach_;
};

}  // namespace ballast
