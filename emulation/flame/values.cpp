#include "emulation/flame/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "support/text.hpp"
#include "traces/flame_states.hpp"

// NOLINTBEGIN(misc-no-recursion): data types nest, to a depth that the reader limits.
namespace ballast::flame {

namespace {

constexpr std::size_t largest_record_bytes = 64 << 20;

// As flame_support.h has every dynamic array.
constexpr std::size_t least_room = 10;
struct DynamicArray {
  int size;
  int capacity;
  char* elements;
};

template <class Value>
Value load(const char* place) {
  Value value;
  std::memcpy(&value, place, sizeof value);
  return value;
}

template <class Value>
void store(char* place, const Value& value) {
  std::memcpy(place, &value, sizeof value);
}

/// Calls `use` with a zero of the scalar's own type.
template <class Use>
auto with_type(Scalar scalar, const Use& use) {
  switch (scalar) {
    case Scalar::real:
      return use(double{});
    case Scalar::single:
      return use(float{});
    case Scalar::letter:
      return use(char{});
    case Scalar::byte:
      return use(std::uint8_t{});
    case Scalar::half:
      return use(std::int16_t{});
    case Scalar::unsigned_half:
      return use(std::uint16_t{});
    case Scalar::unsigned_integer:
      return use(std::uint32_t{});
    case Scalar::wide:
      return use(std::int64_t{});
    case Scalar::unsigned_wide:
      return use(std::uint64_t{});
    default:
      return use(int{});
  }
}

std::size_t bytes_of(Scalar scalar) {
  return with_type(scalar, [](auto zero) { return sizeof zero; });
}

/// The first element, and how many there are.
template <class Byte>
std::pair<Byte*, std::size_t> elements_of(const Variable& variable, Byte* memory) {
  if (!variable.dynamic) return {memory + variable.offset, std::max<std::size_t>(variable.length, 1)};
  const auto array = load<DynamicArray>(memory + variable.offset);
  return {array.elements, static_cast<std::size_t>(std::max(array.size, 0))};
}

/// Gives an empty dynamic array so many zeroed elements.
void allocate(const Variable& variable, std::size_t count, char* memory) {
  const std::size_t room = std::max(count, least_room);
  char* elements = static_cast<char*>(std::calloc(room, variable.element_bytes()));
  if (elements == nullptr) throw std::bad_alloc();
  store(memory + variable.offset, DynamicArray{static_cast<int>(count), static_cast<int>(room), elements});
}

/// The parts of "{a, {b, c}}" between its own commas, or nothing if it is not so formed.
std::optional<std::vector<std::string_view>> parts_in_braces(std::string_view text) {
  if (!text.starts_with('{') || !text.ends_with('}')) return std::nullopt;
  std::vector<std::string_view> parts;
  std::size_t depth = 0;
  for (std::size_t i = 1, start = 1; i < text.size(); ++i) {
    if (depth == 0 && (text[i] == ',' || i + 1 == text.size())) {
      parts.push_back(trim(text.substr(start, i - start)));
      start = i + 1;
    } else if (text[i] == '{') {
      ++depth;
    } else if (text[i] == '}' && depth-- == 0) {
      return std::nullopt;
    }
  }
  if (parts.empty()) return std::nullopt;
  if (parts.back().empty()) parts.pop_back();
  return parts;
}

[[noreturn]] void refuse(const Variable& variable, std::string_view text, const Source& source,
                         const std::string& rule) {
  throw InputError(source, fmt::format("{} has {}, but needs {}", variable.name, quote(text), rule),
                   "correct the value");
}

void parse_element(const Variable& variable, std::string_view text, const Source& source, char* place) {
  if (variable.record != nullptr) {
    const std::vector<Variable>& members = variable.record->variables;
    const auto parts = parts_in_braces(text);
    if (!parts || parts->size() > members.size())
      refuse(variable, text, source,
             fmt::format("the {} of a {} in braces", count_of(members.size(), "value"), variable.type));
    for (std::size_t i = 0; i < parts->size(); ++i) parse_value(members[i], (*parts)[i], source, place);
    return;
  }
  if (text.empty()) return;
  if (variable.scalar == Scalar::letter) return store(place, text[0]);
  const std::optional<double> number = parse_c_number(text);
  if (!number) refuse(variable, text, source, "a finite number");
  if (variable.scalar == Scalar::real) return store(place, *number);
  if (variable.scalar == Scalar::single) return store(place, static_cast<float>(*number));
  // Ids are often unsigned hashes, which FLAME lets wrap.
  const double most = bytes_of(variable.scalar) == sizeof(std::int64_t) ? 0x1p53 : UINT32_MAX;
  if (*number < -(most + 1) / 2 || *number > most)
    refuse(variable, text, source, "a value that fits " + variable.type);
  with_type(variable.scalar, [&](auto zero) {
    store(place, static_cast<decltype(zero)>(static_cast<std::int64_t>(*number)));
  });
}

std::string element_text(const Variable& variable, const char* place) {
  if (variable.record == nullptr)
    return with_type(variable.scalar,
                     [&](auto zero) { return fmt::format("{}", +load<decltype(zero)>(place)); });
  std::vector<std::string> members;
  members.reserve(variable.record->variables.size());
  for (const Variable& member : variable.record->variables) members.push_back(value_text(member, place));
  return "{" + join(members) + "}";
}

}  // namespace

std::size_t Variable::element_bytes() const { return record != nullptr ? record->bytes : bytes_of(scalar); }

std::size_t Variable::bytes() const {
  return dynamic ? sizeof(DynamicArray) : std::max<std::size_t>(length, 1) * element_bytes();
}

void Record::lay_out() {
  const auto round_up = [](std::size_t size, std::size_t unit) { return (size + unit - 1) / unit * unit; };
  for (Variable& variable : variables) {
    const std::size_t of_element =
        variable.record != nullptr ? variable.record->alignment : variable.element_bytes();
    const std::size_t unit = variable.dynamic ? alignof(DynamicArray) : of_element;
    variable.offset = round_up(bytes, unit);
    bytes = variable.offset + variable.bytes();
    alignment = std::max(alignment, unit);
    has_dynamic_arrays = has_dynamic_arrays || variable.dynamic ||
                         (variable.record != nullptr && variable.record->has_dynamic_arrays);
    if (bytes > largest_record_bytes)
      throw InputError(variable.source,
                       fmt::format("{} is larger than the limit of {} MiB", name, largest_record_bytes >> 20),
                       "shorten its arrays");
  }
  bytes = round_up(bytes, alignment);
}

const Variable* Record::find(std::string_view wanted) const {
  const auto found = std::ranges::find(variables, wanted, &Variable::name);
  return found == variables.end() ? nullptr : &*found;
}

Scalar scalar_named(std::string_view type, bool is_dynamic) {
  static const std::map<std::string_view, Scalar> scalars{{"int", Scalar::integer},
                                                          {"float", Scalar::single},
                                                          {"double", Scalar::real},
                                                          {"char", Scalar::letter},
                                                          {"unsigned char", Scalar::byte},
                                                          {"short int", Scalar::half},
                                                          {"unsigned short int", Scalar::unsigned_half},
                                                          {"unsigned int", Scalar::unsigned_integer},
                                                          {"long int", Scalar::wide},
                                                          {"unsigned long int", Scalar::unsigned_wide}};
  const auto found = scalars.find(type);
  return found == scalars.end() || (is_dynamic && found->second > Scalar::letter) ? Scalar::none
                                                                                  : found->second;
}

double number_at(Scalar scalar, const char* place) {
  return with_type(scalar, [&](auto zero) { return static_cast<double>(load<decltype(zero)>(place)); });
}

double Coordinate::in(const char* memory) const {
  const char* elements = memory + offset;
  std::size_t end = first + count;
  if (dynamic) {
    const auto array = load<DynamicArray>(elements);
    elements = array.elements;
    end = std::min(end, static_cast<std::size_t>(std::max(array.size, 0)));
  }
  double sum = 0;
  for (std::size_t i = first; i < end; ++i) sum += number_at(scalar, elements + i * bytes_of(scalar));
  return end > first ? sum / static_cast<double>(end - first) : 0;
}

void pack(const Record& record, const char* memory, std::string& bytes) {
  for (const Variable& variable : record.variables) {
    const auto [first, count] = elements_of(variable, memory);
    if (variable.dynamic) append_varint(bytes, count);
    if (variable.record == nullptr) bytes.append(first, first + count * variable.element_bytes());
    for (std::size_t i = 0; i < count && variable.record != nullptr; ++i)
      pack(*variable.record, first + i * variable.record->bytes, bytes);
  }
}

void unpack(const Record& record, ByteReader& bytes, char* memory) {
  for (const Variable& variable : record.variables) {
    if (variable.dynamic) allocate(variable, bytes.varint(), memory);
    const auto [first, count] = elements_of(variable, memory);
    if (variable.record == nullptr) std::ranges::copy(bytes.bytes(count * variable.element_bytes()), first);
    for (std::size_t i = 0; i < count && variable.record != nullptr; ++i)
      unpack(*variable.record, bytes, first + i * variable.record->bytes);
  }
}

void release(const Record& record, char* memory) {
  if (!record.has_dynamic_arrays) return;
  for (const Variable& variable : record.variables) {
    const auto [first, count] = elements_of(variable, memory);
    for (std::size_t i = 0; i < count && variable.record != nullptr; ++i)
      release(*variable.record, first + i * variable.record->bytes);
    if (!variable.dynamic) continue;
    std::free(first);
    store(memory + variable.offset, DynamicArray{});
  }
}

void parse_value(const Variable& variable, std::string_view text, const Source& source, char* memory) {
  if (variable.length == 0 && !variable.dynamic)
    return parse_element(variable, text, source, memory + variable.offset);
  if (text.empty()) return;
  std::optional<std::vector<std::string_view>> parts = parts_in_braces(text);
  if (variable.scalar == Scalar::letter) {
    parts.emplace();
    for (std::size_t i = 0; i < text.size(); ++i) parts->push_back(text.substr(i, 1));
  }
  if (!parts) refuse(variable, text, source, "a list in braces");
  if (variable.dynamic) allocate(variable, parts->size(), memory);
  const auto [first, count] = elements_of(variable, memory);
  if (parts->size() > count)
    refuse(variable, text, source, fmt::format("at most {}", count_of(count, "value")));
  for (std::size_t i = 0; i < parts->size(); ++i)
    parse_element(variable, (*parts)[i], source, first + i * variable.element_bytes());
}

std::string value_text(const Variable& variable, const char* memory) {
  const auto [first, count] = elements_of(variable, memory);
  if (variable.scalar == Scalar::letter) return {first, std::find(first, first + count, '\0')};
  if (variable.length == 0 && !variable.dynamic) return element_text(variable, first);
  std::vector<std::string> elements;
  elements.reserve(count);
  for (std::size_t i = 0; i < count; ++i)
    elements.push_back(element_text(variable, first + i * variable.element_bytes()));
  return "{" + join(elements) + "}";
}

}  // namespace ballast::flame
// NOLINTEND(misc-no-recursion)
