#include "traces/trace_writer.hpp"

#include <zstd.h>

#include "support/bytes.hpp"
#include "support/json.hpp"
#include "traces/step_codec.hpp"
#include "traces/trace_format.hpp"

namespace ballast {

TraceWriter::TraceWriter(Sink sink, const Header& header) : sink_(std::move(sink)), header_(header) {
  const std::string text =
      fmt::format("{}{}\n{}\n", trace_magic, trace_version, json_text(header_to_json(header)));
  sink_(fmt::format("{}{:016x}\n", text, XXH3_64bits(text.data(), text.size())));
}

void TraceWriter::write(const Step& step) {
  const std::string bytes = encode_step(step, header_);
  if (step.cells.size() > most_cells || bytes.size() > largest_step_bytes) {
    throw InputError({},
                     fmt::format("step {} is past the limit of {} cells or {} MiB", steps_, most_cells,
                                 largest_step_bytes >> 20),
                     "use larger cells or fewer agents");
  }
  std::string frame(ZSTD_compressBound(bytes.size()), '\0');
  const std::size_t size = ZSTD_compress(frame.data(), frame.size(), bytes.data(), bytes.size(), 3);
  if (ZSTD_isError(size) != 0) throw std::runtime_error(ZSTD_getErrorName(size));
  frame.resize(size);
  write_frame(frame);
  ++steps_;
}

void TraceWriter::finish() { write_frame({}); }

void TraceWriter::write_frame(std::string_view frame) {
  std::string bytes;
  append_bytes(bytes,
               FramePrefix{steps_, static_cast<std::uint32_t>(frame.size()), frame_checksum(steps_, frame)});
  sink_(bytes.append(frame));
}

}  // namespace ballast
