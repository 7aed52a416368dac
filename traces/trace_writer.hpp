#pragma once

#include <functional>
#include <string_view>

#include "traces/step.hpp"

namespace ballast {

/// Streams a trace into `sink`, a step at a time. A trace without `finish` reads as cut short.
class TraceWriter {
 public:
  using Sink = std::function<void(std::string_view)>;

  TraceWriter(Sink sink, const Header& header);
  void write(const Step& step);
  void finish();

 private:
  void write_frame(std::string_view frame);

  Sink sink_;
  Header header_;
  std::uint32_t steps_ = 0;
};

}  // namespace ballast
