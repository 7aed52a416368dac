#include "traces/trace_reader.hpp"

#include <zstd.h>

#include "support/interrupt.hpp"
#include "support/json.hpp"
#include "support/numbers.hpp"
#include "support/text.hpp"
#include "traces/trace_format.hpp"

namespace ballast {
namespace {

constexpr int deepest_header = 8;

std::string decompress(const std::string& frame) {
  const unsigned long long size = ZSTD_getFrameContentSize(frame.data(), frame.size());
  if (size > largest_step_bytes) throw std::out_of_range("it unpacks to more than the limit");
  std::string bytes(size, '\0');
  if (ZSTD_decompress(bytes.data(), bytes.size(), frame.data(), frame.size()) != size) {
    throw std::out_of_range("it does not unpack");
  }
  return bytes;
}

/// Only a FLAME model's boards had a needed fraction, and their head was a sender and a position.
void upgrade_from_version_1(Header& header) {
  for (BoardInfo& board : header.boards) {
    if (board.needed_fraction) board.head_bytes = board.trimmed_head_bytes = 32;
  }
}

bool refuse_deep_nesting(int depth, Json::parse_event_t /*event*/, Json& /*parsed*/) {
  if (depth > deepest_header) throw std::invalid_argument("it is nested too deeply");
  return true;
}

}  // namespace

bool is_trace(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(trace_magic.size(), ' ');
  return std::fread(start.data(), start.size(), 1, open_for_reading(path).get()) == 1 && start == trace_magic;
}

TraceReader::TraceReader(const std::filesystem::path& path, Detail detail) : name_(path), detail_(detail) {
  std::error_code ignored;
  if (std::filesystem::is_other(path, ignored)) {
    throw InputError({name_}, "a trace must be an ordinary file", "save it to a file first");
  }
  file_ = open_for_reading(path);
  bytes_left_ = std::filesystem::file_size(path);
  read_header();
  read_step_count();
}

std::string TraceReader::read_line() {
  std::string line;
  while (line.size() < largest_header_bytes && !line.ends_with('\n')) {
    const int letter = std::fgetc(file_.get());
    if (letter == EOF) break;
    line.push_back(static_cast<char>(letter));
  }
  bytes_left_ -= line.size();
  return line;
}

void TraceReader::read_header() {
  const std::string first_line = read_line();
  if (!first_line.starts_with(trace_magic)) {
    throw InputError({name_}, "this is not a Ballast trace",
                     "make one with 'ballast record' or 'ballast import'");
  }
  const std::optional<double> version = parse_number(std::string_view(first_line).substr(trace_magic.size()));
  if (version > trace_version) {
    throw InputError({name_},
                     fmt::format("the trace has format version {}, but this Ballast reads up to version {}",
                                 version.value_or(0), trace_version),
                     "use a newer Ballast");
  }
  const std::string json = read_line();
  const std::string text = first_line + json;
  if (read_line() != fmt::format("{:016x}\n", XXH3_64bits(text.data(), text.size()))) {
    fail("the header is damaged: its checksum does not match");
  }
  try {
    header_ = header_from_json(Json::parse(json, refuse_deep_nesting));
  } catch (const std::exception& error) {
    fail(fmt::format("the header is not valid: {}", split(error.what(), '\n')[0]));
  }
  header_.format_version = version == 1 ? 1 : trace_version;
  if (version == 1) upgrade_from_version_1(header_);
}

void TraceReader::read_step_count() {
  const long first_frame = std::ftell(file_.get());
  FramePrefix last;
  has_end_ = bytes_left_ >= sizeof last && std::fseek(file_.get(), -long{sizeof last}, SEEK_END) == 0 &&
             std::fread(&last, sizeof last, 1, file_.get()) == 1 && last.frame_bytes == 0 &&
             last.checksum == frame_checksum(last.step, {});
  std::fseek(file_.get(), first_frame, SEEK_SET);
  steps_ = has_end_ ? last.step : count_finished_steps();
  std::fseek(file_.get(), first_frame, SEEK_SET);

  header_.cut_short = header_.cut_short || !has_end_;
  if (steps_ == 0) fail("the trace has no whole step");
}

/// For a trace whose writer stopped, perhaps in the middle of a step.
std::size_t TraceReader::count_finished_steps() {
  std::size_t left = bytes_left_;
  for (std::uint32_t step = 0;; ++step) {
    FramePrefix prefix;
    if (left < sizeof prefix || std::fread(&prefix, sizeof prefix, 1, file_.get()) != 1) return step;
    left -= sizeof prefix;
    if (prefix.step != step || prefix.frame_bytes == 0 || prefix.checksum == frame_checksum(step, {}))
      fail(fmt::format("the trace is damaged after {}, or other data follows", count_of(step, "step")));
    if (prefix.frame_bytes > left) return step;
    left -= prefix.frame_bytes;
    std::fseek(file_.get(), prefix.frame_bytes, SEEK_CUR);
  }
}

std::optional<std::string> TraceReader::read_frame() {
  FramePrefix prefix;
  if (std::fread(&prefix, sizeof prefix, 1, file_.get()) != 1 ||
      sizeof prefix + prefix.frame_bytes > bytes_left_) {
    fail(fmt::format("step {} is damaged: it is longer than the file", next_step_));
  }
  bytes_left_ -= sizeof prefix + prefix.frame_bytes;
  std::string frame(prefix.frame_bytes, '\0');
  if (std::fread(frame.data(), 1, frame.size(), file_.get()) != frame.size() || prefix.step != next_step_ ||
      prefix.checksum != frame_checksum(next_step_, frame)) {
    fail(fmt::format("step {} is damaged: its checksum does not match", next_step_));
  }
  if (frame.empty()) return std::nullopt;
  return frame;
}

std::optional<Step> TraceReader::next() {
  stop_if_interrupted();
  if (next_step_ == steps_) {
    if (has_end_ && bytes_left_ != sizeof(FramePrefix)) fail("other data follows the last step");
    return std::nullopt;
  }
  const std::optional<std::string> frame = read_frame();
  if (!frame) fail("other data follows the last step");
  try {
    Step step = decode_step(decompress(*frame), header_, previous_, detail_);
    previous_ = {step.cells.size(), step.agents.size()};
    ++next_step_;
    return step;
  } catch (const std::out_of_range& error) {
    fail(fmt::format("step {} is not valid: {}", next_step_, error.what()));
  }
}

void TraceReader::fail(const std::string& cause) const {
  throw InputError({name_}, cause, "copy the trace again, or record or import it again");
}

}  // namespace ballast
