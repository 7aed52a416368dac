#include "traces/trace_writer.hpp"

#include <zstd.h>

#include "support/bytes.hpp"
#include "support/json.hpp"
#include "traces/step_codec.hpp"
#include "traces/trace_format.hpp"

namespace ballast {
namespace {

std::string with_prefix(std::uint32_t step, std::string_view frame) {
  std::string bytes;
  append_bytes(bytes,
               FramePrefix{step, static_cast<std::uint32_t>(frame.size()), frame_checksum(step, frame)});
  return bytes.append(frame);
}

}  // namespace

std::string trace_head(std::string_view header_json) {
  const std::string text = fmt::format("{}{}\n{}\n", trace_magic, trace_version, header_json);
  return fmt::format("{}{:016x}\n", text, XXH3_64bits(text.data(), text.size()));
}

std::string trace_frame(std::uint32_t step, std::string_view encoded) {
  std::string frame(ZSTD_compressBound(encoded.size()), '\0');
  const std::size_t size = ZSTD_compress(frame.data(), frame.size(), encoded.data(), encoded.size(), 3);
  if (ZSTD_isError(size) != 0) throw std::runtime_error(ZSTD_getErrorName(size));
  return with_prefix(step, {frame.data(), size});
}

std::string trace_end(std::uint32_t steps) { return with_prefix(steps, {}); }

TraceWriter::TraceWriter(Sink sink, const Header& header) : sink_(std::move(sink)), header_(header) {
  sink_(trace_head(json_text(header_to_json(header))));
}

void TraceWriter::write(const Step& step) {
  const std::string bytes = encode_step(step, header_);
  if (step.cells.size() > most_cells || bytes.size() > largest_step_bytes) {
    throw InputError({},
                     fmt::format("step {} is past the limit of {} cells or {} MiB", steps_, most_cells,
                                 largest_step_bytes >> 20),
                     "use larger cells or fewer agents");
  }
  sink_(trace_frame(steps_++, bytes));
}

void TraceWriter::finish() { sink_(trace_end(steps_)); }

}  // namespace ballast
