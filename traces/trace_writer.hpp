#pragma once

// Writes a trace as a header, a compressed frame for each step, and an end mark.

#include <functional>
#include <string_view>

#include "traces/step.hpp"

namespace ballast {

// The three kinds of piece in a trace file.
[[nodiscard]] std::string trace_head(std::string_view header_json);
[[nodiscard]] std::string trace_frame(std::uint32_t step, std::string_view encoded);
[[nodiscard]] std::string trace_end(std::uint32_t steps);

/// Streams a trace into `sink`, a step at a time. A trace without `finish` reads as cut short.
class TraceWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  TraceWriter(Sink sink, const Header& header);
  void write(const Step& step);
  void finish();

 private:
  Sink sink_;
  Header header_;
  std::uint32_t steps_ = 0;
};

}  // namespace ballast
