#include "emulation/model/mail_notes.hpp"

#include <algorithm>

namespace ballast {

MailNotes::MailNotes(const Header& header) : columns_(header), letters_(header.boards.size()) {
  for (const BoardInfo& board : header.boards) letter_widths_.push_back(1 + board.addressed_by.size());
}

void MailNotes::clear(std::size_t agents) {
  rows_.assign(agents * columns_.count(), 0);
  for (std::vector<std::uint32_t>& letters : letters_) letters.clear();
}

void MailNotes::append_to(std::string& bytes) const {
  append_list(bytes, rows_);
  for (const std::vector<std::uint32_t>& letters : letters_) append_list(bytes, letters);
}

void MailNotes::add(ByteReader& bytes) {
  const std::size_t agents_before = rows_.size() / columns_.count();
  std::ranges::copy(bytes.list<std::uint32_t>(), std::back_inserter(rows_));
  for (std::size_t board = 0; board < letters_.size(); ++board) {
    std::vector<std::uint32_t> more = bytes.list<std::uint32_t>();
    for (std::size_t i = 0; i < more.size(); i += letter_widths_[board]) more[i] += agents_before;
    letters_[board].insert(letters_[board].end(), more.begin(), more.end());
  }
}

Mail MailNotes::by_row(std::span<const std::uint32_t> row_of_agent) const {
  Mail mail{std::vector(columns_.count(), std::vector<std::uint32_t>(row_of_agent.size()))};
  for (std::size_t i = 0; i < rows_.size(); ++i)
    mail.columns[i % columns_.count()][row_of_agent[i / columns_.count()]] = rows_[i];
  for (std::size_t board = 0; board < letters_.size(); ++board) {
    // The order must not depend on the ranks that recorded them.
    std::vector<std::span<const std::uint32_t>> letters;
    for (std::size_t i = 0; i < letters_[board].size(); i += letter_widths_[board])
      letters.emplace_back(&letters_[board][i], letter_widths_[board]);
    radix_sort(letters, [&](std::span<const std::uint32_t> letter) { return row_of_agent[letter[0]]; });
    std::vector<std::uint32_t>& sorted = mail.letters.emplace_back();
    for (const std::span<const std::uint32_t> letter : letters) {
      sorted.push_back(row_of_agent[letter[0]]);
      sorted.insert(sorted.end(), letter.begin() + 1, letter.end());
    }
  }
  return mail;
}

}  // namespace ballast
