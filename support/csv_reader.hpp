#pragma once

// Reads a user's CSV row by row, whatever its separator and decimal mark.

#include <filesystem>
#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "support/text_reader.hpp"

namespace ballast {

/// Streams a table as spreadsheets and scripts save it. The header is the first line that names the
/// required columns, and it settles the separator. Empty rows, comments and repeated headers are skipped.
class CsvReader {
 public:
  /// `remedy` ends the message for a missing column.
  CsvReader(const std::filesystem::path& path, std::span<const std::string> required,
            const std::string& remedy);

  /// The same for a header that is the first line whose canonical names pass a test.
  CsvReader(const std::filesystem::path& path,
            const std::function<bool(std::span<const std::string>)>& is_header, const std::string& cause,
            const std::string& remedy);

  /// The first field of the last line before the header that held anything.
  [[nodiscard]] const std::string& title() const { return title_; }
  /// For a file of several tables: a row with nothing but a first field ends this one.
  void end_at_next_title() { ends_at_title_ = true; }

  /// Column names in their canonical form.
  [[nodiscard]] const std::vector<std::string>& columns() const { return columns_; }
  [[nodiscard]] std::optional<std::size_t> column(std::string_view name) const;

  [[nodiscard]] bool next_row();
  [[nodiscard]] std::string_view text(std::size_t column) const { return fields_[column]; }
  /// Reads decimal commas and digit groups. Where a number could have either, the file's other numbers settle
  /// it, or it is refused.
  [[nodiscard]] double number(std::size_t column) const;

  [[nodiscard]] Source source() const { return lines_.source(); }
  [[nodiscard]] std::size_t line() const { return lines_.line(); }
  [[nodiscard]] std::size_t bytes_read() const { return lines_.bytes_read(); }

 private:
  bool find_header(const std::function<bool(std::span<const std::string>)>& is_header,
                   const std::string& remedy);
  /// False if a quoted field is still open at the end.
  bool split_fields(std::string_view line);
  bool split_quoted_fields(std::string_view line);
  void read_on_to_closing_quote(std::string_view first_line);
  [[nodiscard]] std::vector<std::string> fields_as_names() const;
  [[nodiscard]] double formatted_number(std::size_t column) const;
  /// Reads the whole file again. 0 if its numbers have both marks, or neither.
  [[nodiscard]] char find_decimal_mark(std::size_t column) const;
  /// Only splits the lines of another's file.
  CsvReader(const std::filesystem::path& path, char separator) : lines_(path), separator_(separator) {}

  TextReader lines_;
  char separator_ = ',';
  std::vector<std::string> columns_;
  std::vector<std::string_view> fields_;
  std::string joined_lines_;
  std::string title_;
  bool ends_at_title_ = false;
  std::size_t header_line_ = 0;
  mutable std::map<std::size_t, char> decimal_marks_;
};

}  // namespace ballast
