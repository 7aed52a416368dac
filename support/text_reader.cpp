#include "support/text_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <utility>

namespace ballast {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t block_bytes = 1 << 16;
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// The encoding that the first bytes show, or null for UTF-8.
const char* encoding_of(std::string_view start) {
  if (start.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (start.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (start.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (start.starts_with("\xFE\xFF")) return "UTF-16BE";
  if (start.size() >= 4) {  // No mark: Latin letters in UTF-16 have every other byte zero.
    if (start[0] != 0 && start[1] == 0 && start[2] != 0 && start[3] == 0) return "UTF-16LE";
    if (start[0] == 0 && start[1] != 0 && start[2] == 0 && start[3] != 0) return "UTF-16BE";
  }
  // XML may declare a code page. Windows-1252 holds every printable letter of Latin-1.
  const std::string_view declaration = start.substr(0, std::min(start.find("?>"), std::size_t{100}));
  if (declaration.starts_with("<?xml")) {
    for (const std::string_view name : {R"(8859-1")"sv, "8859-1'"sv, "1252"sv, "atin"sv}) {
      if (declaration.find(name) != std::string_view::npos) return "WINDOWS-1252";
    }
  }
  return nullptr;
}

}  // namespace

TextReader::TextReader(const std::filesystem::path& path, Expected expected)
    : name_(path), bytes_(path, expected) {}

TextReader::~TextReader() {
  if (decoder_) iconv_close(*decoder_);
}

std::optional<std::string_view> TextReader::next_line() {
  std::size_t length = 0;
  for (;;) {
    if (after_carriage_return_ && position_ < text_.size()) {
      if (text_[position_] == '\n') ++position_;
      after_carriage_return_ = false;
    }
    const char* start = text_.data() + position_;
    const std::size_t available = text_.size() - position_;
    // Two searches by the C library are quicker than one loop for either.
    const std::string_view rest(start + length, available - length);
    const std::string_view to_line_feed = rest.substr(0, rest.find('\n'));
    length += std::min(to_line_feed.find('\r'), to_line_feed.size());
    if (length < available) break;
    if (length > longest_line_bytes) {
      throw InputError({name_, line_ + 1},
                       fmt::format("the line is longer than the limit of {} MiB", longest_line_bytes >> 20),
                       "check that this is the right file");
    }
    if (!read_block()) {
      if (length == 0) return std::nullopt;
      text_ += '\n';
    }
  }
  std::string_view line(text_.data() + position_, length);
  after_carriage_return_ = text_[position_ + length] == '\r';
  position_ += length + 1;
  ++line_;
  // Files that were joined end to end have a mark on later lines too.
  while (line.starts_with(byte_order_mark)) line.remove_prefix(byte_order_mark.size());
  return line.starts_with("```") ? std::string_view()
                                 : line;  // Text that was pasted with its Markdown fence.
}

std::optional<std::string_view> TextReader::next_block() {
  const bool is_first = !has_begun_;
  position_ = text_.size();
  if (!read_block()) return std::nullopt;
  std::string_view block = text_;
  while (is_first && block.starts_with(byte_order_mark)) block.remove_prefix(byte_order_mark.size());
  return block;
}

bool TextReader::read_block() {
  text_.erase(0, position_);
  position_ = 0;
  const std::size_t kept = undecoded_.size();
  undecoded_.resize(kept + block_bytes);
  const std::size_t count = bytes_.read(std::span(undecoded_).subspan(kept));
  undecoded_.resize(kept + count);
  if (count == 0 && kept > 0) {
    throw InputError({name_, line_ + 1}, "the file ends in the middle of a character",
                     "save it again as UTF-8");
  }
  if (!std::exchange(has_begun_, true)) detect_encoding();

  const std::size_t checked = text_.size();
  decode_block();
  if (text_.find('\0', checked) != std::string::npos) {
    throw InputError({name_}, "this is a binary file, not text",
                     "export it as text; of compressed forms, gzip and zstd are read");
  }
  return count > 0;
}

void TextReader::detect_encoding() {
  const char* encoding = encoding_of(undecoded_);
  if (encoding == nullptr) return;
  iconv_t decoder = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(decoder) == -1) {
    throw InputError({name_}, fmt::format("this system cannot decode {}", encoding), "save it as UTF-8");
  }
  decoder_ = decoder;
}

void TextReader::decode_block() {
  if (!decoder_) {
    text_ += undecoded_;
    undecoded_.clear();
    return;
  }
  char* input = undecoded_.data();
  std::size_t input_left = undecoded_.size();
  std::size_t output_left = 3 * input_left;
  text_.resize(text_.size() + output_left);
  char* output = text_.data() + text_.size() - output_left;
  const bool failed = iconv(*decoder_, &input, &input_left, &output, &output_left) == std::size_t(-1);
  if (failed && errno != EINVAL) {  // EINVAL is a character that goes on in the next block.
    throw InputError({name_}, "the text is not valid in the encoding that it starts in", "save it as UTF-8");
  }
  text_.resize(text_.size() - output_left);
  undecoded_.erase(0, undecoded_.size() - input_left);
}

std::string read_text(const std::filesystem::path& path, std::size_t most_bytes) {
  TextReader reader(path);
  std::string text;
  while (const std::optional<std::string_view> line = reader.next_line()) {
    text.append(*line).push_back('\n');
    if (text.size() > most_bytes) {
      throw InputError({path}, fmt::format("the file is larger than the limit of {} MiB", most_bytes >> 20),
                       "check that this is the right file");
    }
  }
  return text;
}

}  // namespace ballast
