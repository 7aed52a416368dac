#include "support/json_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <span>

#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast {

namespace {

/// Keeps its line ends, and returns where it ends.
std::size_t blank_comment(std::string& text, std::size_t start) {
  const std::string_view mark = text[start + 1] == '*' ? "*/" : "\n";
  const std::size_t end = std::min(text.find(mark, start + 2), text.size() - mark.size()) + mark.size();
  for (char& letter : std::span(text).subspan(start, end - start)) letter = letter == '\n' ? '\n' : ' ';
  return end;
}

std::size_t closing_quote(std::string_view text, std::size_t opening) {
  std::size_t i = opening + 1;
  while (i < text.size() && text[i] != '"') i += text[i] == '\\' ? 2 : 1;
  return i;
}

/// Blanks what JSON forbids but people leave: comments, Markdown's fences, and a comma before a closing
/// bracket.
void blank_extras(std::string& text) {
  std::size_t comma = std::string::npos;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '`' || (text[i] == '/' && (text[i + 1] == '/' || text[i + 1] == '*'))) {
      i = blank_comment(text, i) - 1;
    } else if (static_cast<unsigned char>(text[i]) > ' ') {
      if ((text[i] == ']' || text[i] == '}') && comma != std::string::npos) text[comma] = ' ';
      comma = text[i] == ',' ? i : std::string::npos;
      if (text[i] == '"') i = closing_quote(text, i);
    }
  }
}

}  // namespace

nlohmann::json read_json(const std::filesystem::path& path, const nlohmann::json::parser_callback_t& keep) {
  using Event = nlohmann::json::parse_event_t;
  TextReader reader(path, Expected::json);
  std::string text;
  while (const std::optional<std::string_view> block = reader.next_block()) {
    if (text.size() + block->size() > largest_json_bytes)
      throw InputError({path},
                       fmt::format("the file holds more than the limit of {} MiB", largest_json_bytes >> 20),
                       "write fewer phases to it");
    // Doubling up to the limit would need half as much again.
    if (text.size() > largest_json_bytes / 16) text.reserve(largest_json_bytes);
    text += *block;
  }
  blank_extras(text);
  try {
    return nlohmann::json::parse(text, [&](int depth, Event event, nlohmann::json& part) {
      if (depth > deepest_json)
        throw InputError({path}, fmt::format("it is nested past the limit of {} levels", deepest_json),
                         "check that this is the right file");
      return keep(depth, event, part);
    });
  } catch (const nlohmann::json::parse_error& error) {
    const std::string_view before = std::string_view(text).substr(0, error.byte > 0 ? error.byte - 1 : 0);
    const std::string_view message = error.what();
    throw InputError({path, 1 + static_cast<std::size_t>(std::ranges::count(before, '\n'))},
                     error.byte > text.size() ? "the JSON is cut short"
                                              : fmt::format("the JSON is not valid: {}",
                                                            quote(message.substr(message.find(" - ") + 3))),
                     "correct it, or write the file again as UTF-8");
  } catch (const nlohmann::json::out_of_range&) {
    throw InputError({path}, "a number in it is too large", "correct it");
  }
}

}  // namespace ballast
