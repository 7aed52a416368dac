#pragma once

// Which messages stock FLAME sends only to the ranks that can want them.

#include "emulation/flame/description.hpp"
#include "emulation/model/mail_notes.hpp"

namespace ballast::flame {

/// If every reader of a message has a filter, and some equate a constant variable of theirs with one of the
/// message, FLAME sends it only to the ranks that hold such a value. Each such variable is an address book.
class Addresses {
 public:
  explicit Addresses(const Description& model);

  [[nodiscard]] std::vector<std::uint32_t> kind_of_book() const;
  [[nodiscard]] std::vector<std::uint32_t> books_of(std::size_t message) const;
  [[nodiscard]] bool is_addressed(std::size_t message) const { return !fields_[message].empty(); }

  void note_agent(std::size_t type, const char* memory, std::span<std::uint32_t> row) const;
  void note_letter(std::size_t message, const char* content, std::size_t agent,
                   std::vector<std::uint32_t>& letters) const;

 private:
  using Book = std::pair<std::uint32_t, const Variable*>;
  /// A book, and the message's variable that is looked up in it.
  using Field = std::pair<std::uint32_t, const Variable*>;

  std::vector<Book> books_;
  /// For each message.
  std::vector<std::vector<Field>> fields_;
};

}  // namespace ballast::flame
