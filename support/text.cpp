#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

namespace ballast {
namespace {

constexpr std::string_view no_break_space = "\xC2\xA0";
constexpr std::size_t longest_quote_bytes = 60;

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n'; }

std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const std::size_t replaced = diagonal + (letter == to[i - 1] ? 0 : 1);
      diagonal = row[i];
      row[i] = std::min({replaced, row[i] + 1, row[i - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string_view trim(std::string_view text) {
  while (!text.empty()) {
    if (is_blank(text.front())) {
      text.remove_prefix(1);
    } else if (is_blank(text.back())) {
      text.remove_suffix(1);
    } else if (text.starts_with(no_break_space)) {
      text.remove_prefix(no_break_space.size());
    } else if (text.ends_with(no_break_space)) {
      text.remove_suffix(no_break_space.size());
    } else {
      break;
    }
  }
  return text;
}

std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view narrow_space = "\xE2\x80\xAF";
  std::string plain;
  while (!text.empty()) {
    const std::size_t odd_bytes = text.starts_with(no_break_space)
                                      ? no_break_space.size()
                                      : (text.starts_with(narrow_space) ? narrow_space.size() : 0);
    plain += odd_bytes > 0 ? ' ' : text.front();
    text.remove_prefix(std::max<std::size_t>(odd_bytes, 1));
  }
  return plain;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

void split_at_blanks(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  for (const char *start = text.data(), *const end = start + text.size(); start != end;) {
    const char* stop = start;
    while (stop != end && *stop != ' ' && *stop != '\t') ++stop;
    if (stop != start) words.emplace_back(start, stop);
    start = stop == end ? end : stop + 1;
  }
}

std::string join(std::span<const std::string> words, std::string_view separator) {
  return fmt::format("{}", fmt::join(words, separator));
}

std::string canonical_name(std::string_view name) {
  std::string result{trim(name)};
  for (char& letter : result) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
    if (letter == ' ' || letter == '-') letter = '_';
  }
  return result;
}

std::string quote(std::string_view text) {
  std::size_t kept = std::min(text.size(), longest_quote_bytes);
  while (kept > 0 && kept < text.size() && (text[kept] & 0xC0) == 0x80) --kept;  // Keep UTF-8 whole.
  std::string shown{text.substr(0, kept)};
  std::ranges::replace_if(
      shown, [](char letter) { return static_cast<unsigned char>(letter) < ' '; }, '?');
  return fmt::format("'{}{}'", shown, kept < text.size() ? "..." : "");
}

std::string suggest(std::string_view word, std::span<const std::string> known) {
  const std::string typed = canonical_name(word.substr(0, longest_quote_bytes));
  const auto distance = [&](const std::string& name) { return edit_distance(typed, canonical_name(name)); };
  const auto nearest = std::ranges::min_element(known, {}, distance);
  if (nearest != known.end() && distance(*nearest) <= 1 + typed.size() / 4) {
    return fmt::format("did you mean '{}'? The choices are: {}", *nearest, join(known));
  }
  return fmt::format("the choices are: {}", join(known));
}

std::string xml_escaped(std::string_view text) {
  constexpr std::array entities{"&amp;", "&lt;", "&gt;", "&quot;"};
  std::string xml;
  for (const char letter : text) {
    const std::size_t special = std::string_view("&<>\"").find(letter);
    special == std::string::npos ? xml += letter : xml += entities[special];
  }
  return xml;
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("/._-=:,%").find(static_cast<char>(letter)) != std::string::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  return fmt::format("'{}'", fmt::join(split(text, '\''), R"('\'')"));
}

std::string count_of(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace ballast
