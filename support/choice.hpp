#pragma once

// Maps a setting's words to values and back, with a suggestion for a misspelt one.

#include <fmt/core.h>

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "support/input_error.hpp"
#include "support/text.hpp"

namespace ballast {

/// One row of a table of words that a setting may take. Any row type with a `name` will do below.
template <class Value>
struct Choice {
  std::string_view name;
  Value value;
};

inline constexpr std::array<Choice<bool>, 4> truths{
    {{"true", true}, {"false", false}, {"yes", true}, {"no", false}}};

template <class Table>
[[nodiscard]] std::vector<std::string> names_in(const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& row : table) names.emplace_back(row.name);
  return names;
}

/// The row that `word` names, or an InputError that lists the choices for this `kind` of thing.
template <class Table>
[[nodiscard]] const auto& choose(const Table& table, std::string_view kind, std::string_view word,
                                 const Source& source = {}) {
  for (const auto& row : table) {
    if (canonical_name(row.name) == canonical_name(word)) return row;
  }
  throw InputError(source, fmt::format("there is no {} named {}", kind, quote(word)),
                   suggest(word, names_in(table)));
}

template <class Table, class Value>
[[nodiscard]] std::string name_of(const Table& table, const Value& value) {
  for (const auto& row : table) {
    if (row.value == value) return std::string(row.name);
  }
  throw std::logic_error("a value is missing from its table of names");
}

}  // namespace ballast
