#include "replay/platform/fabric/benchmarks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>

#include "support/choice.hpp"
#include "support/numbers.hpp"
#include "support/text_reader.hpp"

namespace ballast {
namespace {

using Kind = BenchmarkTable::Kind;

constexpr std::size_t largest_file_bytes = 16 << 20;
constexpr double largest_message_bytes = 0x1p40;

/// By how their titles begin.
constexpr auto kinds_by_title =
    std::to_array<Choice<Kind>>({{"osu mpi latency test", Kind::ping_pong},
                                 {"osu mpi bandwidth test", Kind::stream},
                                 {"osu mpi multiple bandwidth", Kind::crowded_stream},
                                 {"benchmarking pingpong", Kind::ping_pong},
                                 {"benchmarking uniband", Kind::crowded_stream},
                                 {"benchmarking sendrecv ", Kind::ring},
                                 {"benchmarking alltoall ", Kind::alltoall},
                                 {"benchmarking allgather ", Kind::allgather}});

/// In lower case and without the rank that a launcher puts before it. A spreadsheet's separators become
/// blanks.
std::string plain_line(std::string_view line) {
  if (const std::size_t tag = line.find("<stdout>:"); tag != std::string::npos) line.remove_prefix(tag + 9);
  line = trim(line);
  const std::size_t digits = line.find_first_not_of("0123456789");
  if (digits > 0 && digits != std::string::npos && line[digits] == ':') line = trim(line.substr(digits + 1));
  std::string text = with_plain_spaces(line);
  const bool has_decimal_commas =
      digits > 0 && text.find('.') == std::string::npos && text.find_first_of("; \t") != std::string::npos;
  for (char& letter : text) {
    if (letter == ',' && has_decimal_commas) letter = '.';
    if (letter == ',' || letter == ';' || letter == '"' || letter == '#') letter = ' ';
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return text;
}

class TableReader {
 public:
  void take(std::string_view given, const Source& source) {
    const std::string line = plain_line(given);
    split_at_blanks(line, words_);
    if (words_.size() < 2) return;
    const auto count_in = [](std::string_view word) {
      return static_cast<std::size_t>(std::clamp(parse_number(word).value_or(0), 0.0, 1e9));
    };
    if (words_[0] == "osu" || words_[0] == "benchmarking") return begin(source);
    if (words_[0] == "size" || words_[0] == "bytes") return take_heading(line, source);
    if (tables.empty()) return;
    if (words_[0] == "processes") tables.back().ranks = count_in(words_.back());
    if (line.find("additional process") != std::string::npos)
      tables.back().waiting_ranks = count_in(words_[1]);
    if (column_ > 0) take_row(source);
  }

  std::vector<BenchmarkTable> tables;

 private:
  void begin(const Source& source) {
    BenchmarkTable& table = tables.emplace_back(BenchmarkTable{.source = source});
    const std::string text = fmt::format("{} ", fmt::join(words_, " "));
    for (const auto& [start, kind] : kinds_by_title) {
      if (text.starts_with(start)) table.kind = kind;
    }
    column_ = 0;
  }

  /// OSU's figure is in the second column. A table that was cut out of its output has lost its title.
  void take_heading(std::string_view line, const Source& source) {
    is_rate_ = line.find("mb/s") != std::string::npos || line.find("msg/sec") != std::string::npos;
    if (!is_rate_ && line.find("latency") == std::string::npos && line.find("usec") == std::string::npos)
      return;
    if (tables.empty() || !tables.back().seconds.empty()) {
      begin(source);
      if (words_[1].starts_with("latency")) tables.back().kind = Kind::ping_pong;
      if (words_[1].starts_with("bandwidth")) tables.back().kind = Kind::stream;
    }
    column_ = 1;
    for (const std::string_view name : {"mbytes/sec", "t[usec]", "t_avg[usec]"}) {
      const auto found = std::ranges::find(words_, name);
      if (found != words_.end()) column_ = static_cast<std::size_t>(found - words_.begin());
    }
  }

  void take_row(const Source& source) {
    const std::optional<double> bytes = parse_number(words_[0]);
    const std::optional<double> figure =
        column_ < words_.size() ? parse_number(words_[column_]) : std::nullopt;
    BenchmarkTable& table = tables.back();
    if (!bytes || !figure || table.kind == Kind::other || (*bytes == 0 && *figure == 0) ||
        (is_rate_ && (*bytes == 0 || *figure == 0)))
      return;
    if (*bytes < 0 || *bytes > largest_message_bytes || *figure < 1e-4 || *figure > 1e12)
      throw InputError(source,
                       fmt::format("{} bytes cannot take {} {}", *bytes, *figure, is_rate_ ? "MB/s" : "us"),
                       "give the benchmark's output as it was printed");
    if (!table.seconds.empty() && *bytes <= table.seconds.back().first)
      throw InputError(source, "the sizes do not rise here, as if two runs had printed at once",
                       "give each run a file of its own");
    table.seconds.emplace_back(*bytes, is_rate_ ? *bytes / (1e6 * *figure) : 1e-6 * *figure);
  }

  std::vector<std::string_view> words_;
  /// Of the open table's figure, or 0 before its heading.
  std::size_t column_ = 0;
  bool is_rate_ = false;
};

}  // namespace

std::vector<BenchmarkTable> read_benchmarks(const std::filesystem::path& path) {
  const std::string text = read_text(path, largest_file_bytes);
  TableReader reader;
  Source source{path};
  for (const std::string_view line : split(text, '\n')) {
    ++source.line;
    reader.take(line, source);
  }
  std::erase_if(reader.tables, [](const BenchmarkTable& table) {
    return table.kind != Kind::other && table.seconds.size() < 2;
  });
  if (reader.tables.empty())
    throw InputError({path}, "it holds no table of the OSU or the Intel MPI Benchmarks, and is no trace",
                     "give what osu_latency and osu_bw print, or IMB-MPI1, with its lines that begin with #");
  return std::move(reader.tables);
}

}  // namespace ballast
