#pragma once

// Trims, splits, compares and quotes strings, and words the common parts of messages.

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace ballast {

/// Removes spaces, tabs, line ends and no-break spaces from both ends.
[[nodiscard]] std::string_view trim(std::string_view text);
/// Turns no-break spaces, which word processors and web pages put in, into ordinary ones.
[[nodiscard]] std::string with_plain_spaces(std::string_view text);
[[nodiscard]] std::vector<std::string_view> split(std::string_view text, char separator);
/// At runs of spaces and tabs. It fills `words` anew, to reuse their memory.
void split_at_blanks(std::string_view text, std::vector<std::string_view>& words);
[[nodiscard]] std::string join(std::span<const std::string> words, std::string_view separator = ", ");

/// The form in which names are compared: "Message Bytes" and "message-bytes" are "message_bytes".
[[nodiscard]] std::string canonical_name(std::string_view name);

/// The user's text in quotes, cut short and free of control characters, for a message.
[[nodiscard]] std::string quote(std::string_view text);

/// A remedy for an unknown word: the nearest known one if any is near, and the whole list.
[[nodiscard]] std::string suggest(std::string_view word, std::span<const std::string> known);

/// For XML text, or an attribute in double quotes.
[[nodiscard]] std::string xml_escaped(std::string_view text);

/// As one word of a shell command.
[[nodiscard]] std::string shell_word(std::string_view text);

/// "1 rank", "2 ranks".
[[nodiscard]] std::string count_of(std::size_t count, std::string_view noun);

}  // namespace ballast
