#include "support/csv_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <set>

#include "support/numbers.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

constexpr std::size_t most_lines_before_header = 1000;
constexpr std::size_t most_lines_in_a_row = 100;

bool is_digits(std::string_view text) {
  return !text.empty() &&
         std::ranges::all_of(text, [](char letter) { return letter >= '0' && letter <= '9'; });
}

/// A row may start with a spreadsheet's error, which must not pass for one.
bool is_comment(std::string_view line) {
  constexpr std::array errors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!"};
  return line.starts_with('#') &&
         std::ranges::none_of(errors, [=](const char* error) { return line.starts_with(error); });
}

/// Not a sentence that happens to hold the right words, as "X, Y: the agent's coordinates" does.
bool could_be_names(std::span<const std::string> names, char separator) {
  return names.size() > 1 && std::ranges::none_of(names, [=](const std::string& name) {
           return name.find(":_") != std::string::npos ||
                  (separator == ' ' && (name.ends_with(':') || name.ends_with(',')));
         });
}

/// Whether `text` is like "1,234" or "-12,345,678", with `mark` between the groups.
bool is_grouped(std::string_view text, char mark) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  const std::vector<std::string_view> groups = split(text, mark);
  return groups.size() > 1 && groups[0].size() <= 3 && !groups[0].starts_with('0') &&
         std::ranges::all_of(groups, is_digits) &&
         std::all_of(groups.begin() + 1, groups.end(),
                     [](std::string_view group) { return group.size() == 3; });
}

/// For the usual short number, like "-12.345". Both sides of the division are exact, so it rounds as a full
/// parser does.
std::optional<double> parse_short_decimal(std::string_view text) {
  static constexpr std::array powers{1e0, 1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                     1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative ? 1 : 0);
  if (text.empty() || text.size() > powers.size() || text == ".") return std::nullopt;
  std::int64_t digits = 0;
  std::size_t next = 0;
  const auto take_digits = [&] {
    for (; next < text.size() && text[next] >= '0' && text[next] <= '9'; ++next)
      digits = 10 * digits + (text[next] - '0');
  };
  take_digits();
  if (next < text.size() && text[next] == '.') ++next;
  const std::size_t first_decimal = next;
  take_digits();
  if (next < text.size()) return std::nullopt;
  const double value = static_cast<double>(digits) / powers[next - first_decimal];
  return negative ? -value : value;
}

/// Reads `text` with `decimal` as its decimal mark, and any other mark between groups of three digits.
std::optional<double> parse_with_decimal_mark(std::string text, char decimal) {
  const std::size_t whole_end = std::min(text.find(decimal), text.size());
  if (whole_end < text.size()) text[whole_end] = '.';
  std::string whole = text.substr(0, whole_end);
  for (const char mark : {',', '.', ' ', '\''}) {
    if (is_grouped(whole, mark)) std::erase(whole, mark);
  }
  if (whole.find('.') != std::string::npos) return std::nullopt;
  return parse_number(whole + text.substr(whole_end));
}

}  // namespace

CsvReader::CsvReader(const std::filesystem::path& path, std::span<const std::string> required,
                     const std::string& remedy)
    : lines_(path) {
  std::vector<std::string> fewest_missing(required.begin(), required.end());
  Source nearest{source().file};
  const auto has_all = [&](std::span<const std::string> names) {
    std::vector<std::string> missing;
    std::ranges::copy_if(required, std::back_inserter(missing), [&](const std::string& name) {
      return std::ranges::find(names, name) == names.end();
    });
    if (missing.size() < fewest_missing.size()) {
      fewest_missing = missing;
      nearest = source();
    }
    return missing.empty();
  };
  if (find_header(has_all, remedy)) return;
  throw InputError(nearest,
                   fmt::format("no header has the column{} {}", fewest_missing.size() > 1 ? "s" : "",
                               join(fewest_missing)),
                   remedy);
}

CsvReader::CsvReader(const std::filesystem::path& path,
                     const std::function<bool(std::span<const std::string>)>& is_header,
                     const std::string& cause, const std::string& remedy)
    : lines_(path) {
  if (!find_header(is_header, remedy)) throw InputError({source().file}, cause, remedy);
}

bool CsvReader::find_header(const std::function<bool(std::span<const std::string>)>& is_header,
                            const std::string& remedy) {
  while (lines_.line() < most_lines_before_header) {
    const std::optional<std::string_view> line = lines_.next_line();
    if (!line) break;

    for (const char separator : {',', ';', '\t', '|', ' '}) {
      separator_ = separator;
      split_fields(line->substr(line->starts_with('#') ? 1 : 0));
      columns_ = fields_as_names();
      header_line_ = lines_.line();
      if (is_header(columns_) && could_be_names(columns_, separator)) return true;
    }
    const std::size_t start = line->find_first_not_of(",;\t\" ");
    if (start != std::string::npos)
      title_ = line->substr(start, line->find_first_of(",;\t\"", start) - start);
  }
  if (lines_.line() == 0) throw InputError({source().file}, "the file is empty", remedy);
  return false;
}

std::vector<std::string> CsvReader::fields_as_names() const {
  std::vector<std::string> names;
  std::ranges::transform(fields_, std::back_inserter(names), canonical_name);
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

std::optional<std::size_t> CsvReader::column(std::string_view name) const {
  const auto found = std::ranges::find(columns_, name);
  if (found == columns_.end()) return std::nullopt;
  if (std::ranges::count(columns_, name) > 1) {
    throw InputError(source(), fmt::format("two columns are named {}", quote(name)), "rename or remove one");
  }
  return found - columns_.begin();
}

bool CsvReader::split_fields(std::string_view line) {
  fields_.clear();
  if (line.find('"') != std::string::npos || separator_ == ' ') return split_quoted_fields(line);
  for (const char *start = line.data(), *const end = start + line.size();;) {
    const char* stop = start;
    while (stop != end && *stop != separator_) ++stop;
    const bool is_trim =
        stop != start && static_cast<signed char>(*start) > ' ' && static_cast<signed char>(stop[-1]) > ' ';
    is_trim ? fields_.emplace_back(start, stop) : fields_.emplace_back(trim({start, stop}));
    if (stop == end) return true;
    start = stop + 1;
  }
}

bool CsvReader::split_quoted_fields(std::string_view line) {
  std::size_t start = 0;
  bool in_quotes = false;
  for (std::size_t i = 0; i <= line.size(); ++i) {
    if (i < line.size() && line[i] == '"') {
      // A quote in the middle of plain text, as in 5" disk, opens nothing.
      if (in_quotes || i == start || line[i - 1] == '"' || line[i - 1] == ' ') in_quotes = !in_quotes;
    } else if (i == line.size() || (line[i] == separator_ && !in_quotes)) {
      std::string_view field = trim(line.substr(start, i - start));
      start = i + 1;
      if (field.empty() && separator_ == ' ') continue;
      if (field.size() >= 2 && field.front() == '"' && field.back() == '"') {
        field = trim(field.substr(1, field.size() - 2));
      }
      fields_.push_back(field);
    }
  }
  return !in_quotes;
}

void CsvReader::read_on_to_closing_quote(std::string_view first_line) {
  const Source start = source();
  joined_lines_ = first_line;
  do {
    const std::optional<std::string_view> more = lines_.next_line();
    if (!more || lines_.line() > start.line + most_lines_in_a_row) {
      throw InputError(start, "a quote opens here and never closes", "close or remove it");
    }
    joined_lines_.append("\n").append(*more);
  } while (!split_fields(joined_lines_));
}

bool CsvReader::next_row() {
  while (const std::optional<std::string_view> line = lines_.next_line()) {
    if (is_comment(*line) || *line == "\x1A") continue;
    if (!split_fields(*line)) read_on_to_closing_quote(*line);
    if (std::ranges::all_of(fields_, &std::string_view::empty)) continue;
    if (ends_at_title_ &&
        std::all_of(fields_.begin() + 1, fields_.end(), [](std::string_view field) { return field.empty(); }))
      return false;
    while (fields_.size() > columns_.size() && fields_.back().empty()) fields_.pop_back();
    if (fields_.size() != columns_.size()) {
      throw InputError(source(),
                       fmt::format("the row has {}, but the header has {}", count_of(fields_.size(), "field"),
                                   columns_.size()),
                       "give every row a value for each column, and put quotes around a decimal comma");
    }
    const bool may_be_header = fields_.back().size() == columns_.back().size() &&
                               fields_.back().front() > '9' &&
                               canonical_name(fields_.back()) == columns_.back();
    if (!may_be_header || fields_as_names() != columns_) return true;
  }
  return false;
}

double CsvReader::number(std::size_t column) const {
  const std::string_view field = fields_[column];
  // Where ';' separates the fields, a point may be a thousands separator.
  const bool doubtful = separator_ == ';' && field.size() > 4 && field[field.size() - 4] == '.';
  if (doubtful) return formatted_number(column);
  if (const std::optional<double> usual = parse_short_decimal(field)) return *usual;
  double value = 0;
  const auto [end, error] = std::from_chars(field.data(), field.data() + field.size(), value);
  if (error == std::errc{} && end == field.data() + field.size() && std::isfinite(value)) return value;
  return formatted_number(column);
}

char CsvReader::find_decimal_mark(std::size_t column) const {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(source().file, ignored)) return 0;
  std::set<char> in_column;
  std::set<char> anywhere;
  CsvReader again(source().file, separator_);
  while (const std::optional<std::string_view> line = again.lines_.next_line()) {
    if (again.line() <= header_line_ || is_comment(*line)) continue;
    again.split_fields(*line);
    for (std::size_t i = 0; i < again.fields_.size(); ++i) {
      if (again.fields_[i].find_first_of(".,") == std::string::npos) continue;
      const std::string field = with_plain_spaces(again.fields_[i]);
      const bool has_point = parse_with_decimal_mark(field, '.').has_value();
      if (has_point == parse_with_decimal_mark(field, ',').has_value()) continue;
      anywhere.insert(has_point ? '.' : ',');
      if (i == column) in_column.insert(has_point ? '.' : ',');
    }
  }
  const std::set<char>& marks = in_column.empty() ? anywhere : in_column;
  return marks.size() == 1 ? *marks.begin() : '\0';
}

double CsvReader::formatted_number(std::size_t column) const {
  const std::string field = with_plain_spaces(fields_[column]);
  const std::optional<double> with_point = parse_with_decimal_mark(field, '.');
  const std::optional<double> with_comma = parse_with_decimal_mark(field, ',');
  if (with_point && with_comma && *with_point != *with_comma) {
    if (!decimal_marks_.contains(column)) decimal_marks_[column] = find_decimal_mark(column);
    if (const char mark = decimal_marks_[column]; mark != 0) return mark == '.' ? *with_point : *with_comma;
    throw InputError(source(),
                     fmt::format("{} is {}, which could be {} or {}", columns_[column], quote(field),
                                 *with_point, *with_comma),
                     "save the file with commas between fields, decimal points and no thousands separators");
  }
  if (with_point) return *with_point;
  if (with_comma) return *with_comma;
  throw InputError(source(),
                   fmt::format("{} is {}, but must be a finite number", columns_[column],
                               field.empty() ? "empty" : quote(field)),
                   "correct the value or remove the row");
}

}  // namespace ballast
