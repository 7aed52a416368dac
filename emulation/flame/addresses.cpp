#include "emulation/flame/addresses.hpp"

#include <algorithm>
#include <climits>

namespace ballast::flame {
namespace {

/// FLAME's index maps hold an int.
std::uint32_t address_in(const Variable& variable, const char* memory) {
  const double number = number_at(variable.scalar, memory + variable.offset);
  return number >= INT_MIN && number <= INT_MAX ? static_cast<std::uint32_t>(static_cast<int>(number)) : 0;
}

template <class Item>
std::uint32_t place_among(std::vector<Item>& items, const Item& item) {
  const auto place = static_cast<std::uint32_t>(std::ranges::find(items, item) - items.begin());
  if (place == items.size()) items.push_back(item);
  return place;
}

}  // namespace

Addresses::Addresses(const Description& model) : fields_(model.messages.size()) {
  std::vector<bool> is_read_whole(model.messages.size());
  for (const Function& function : model.functions) {
    for (const Input& input : function.inputs)
      is_read_whole[input.message] = is_read_whole[input.message] || input.filter.code.empty();
  }
  for (const Function& function : model.functions) {
    for (const Input& input : function.inputs) {
      if (is_read_whole[input.message] || !input.equated) continue;
      const Variable* own = model.agents[function.agent].memory.find(input.equated->first);
      const Variable* carried = model.messages[input.message].find(input.equated->second);
      if (own == nullptr || carried == nullptr || !own->constant || !own->is_number() ||
          !carried->is_number())
        continue;
      place_among(fields_[input.message], Field(place_among(books_, Book(function.agent, own)), carried));
    }
  }
}

std::vector<std::uint32_t> Addresses::kind_of_book() const {
  std::vector<std::uint32_t> kinds(books_.size());
  std::ranges::transform(books_, kinds.begin(), &Book::first);
  return kinds;
}

std::vector<std::uint32_t> Addresses::books_of(std::size_t message) const {
  std::vector<std::uint32_t> books(fields_[message].size());
  std::ranges::transform(fields_[message], books.begin(), &Field::first);
  return books;
}

void Addresses::note_agent(std::size_t type, const char* memory, std::span<std::uint32_t> row) const {
  row[MailColumns::kind] = static_cast<std::uint32_t>(type);
  for (std::size_t book = 0; book < books_.size(); ++book) {
    if (books_[book].first == type)
      row[MailColumns::address(book)] = address_in(*books_[book].second, memory);
  }
}

void Addresses::note_letter(std::size_t message, const char* content, std::size_t agent,
                            std::vector<std::uint32_t>& letters) const {
  if (!is_addressed(message)) return;
  letters.push_back(static_cast<std::uint32_t>(agent));
  for (const Field& field : fields_[message]) letters.push_back(address_in(*field.second, content));
}

}  // namespace ballast::flame
