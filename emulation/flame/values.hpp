#pragma once

// Lays out, packs, parses and prints the C values of a FLAME model.

#include <memory>
#include <string>
#include <vector>

#include "support/bytes.hpp"
#include "support/input_error.hpp"

namespace ballast::flame {

// FLAME's variables, as they lie in the memory of its C code, in a message between ranks, and in XML.

enum class Scalar {
  none,
  integer,
  single,
  real,
  letter,
  byte,
  half,
  unsigned_half,
  unsigned_integer,
  wide,
  unsigned_wide
};

struct Record;

struct Variable {
  std::string name;
  /// Of one element, as C names it.
  std::string type;
  /// Of a static array; otherwise 0.
  std::size_t length = 0;
  bool dynamic = false;
  Source source;
  // What `type` stands for, and where the variable lies.
  Scalar scalar = Scalar::none;
  const Record* record = nullptr;
  std::size_t offset = 0;
  /// The model says that it never changes.
  bool constant = false;

  [[nodiscard]] bool is_number() const { return scalar != Scalar::none && length == 0 && !dynamic; }
  [[nodiscard]] std::size_t element_bytes() const;
  [[nodiscard]] std::size_t bytes() const;
};

/// A data type, an agent's memory, a message or the constants.
struct Record {
  std::string name;
  Source source;
  std::vector<Variable> variables;
  std::size_t bytes = 0;
  std::size_t alignment = 1;
  bool has_dynamic_arrays = false;

  /// Places the variables as a C compiler does. Their own types must have been laid out.
  void lay_out();
  [[nodiscard]] const Variable* find(std::string_view wanted) const;
};

/// FLAME has dynamic arrays of fewer types.
[[nodiscard]] Scalar scalar_named(std::string_view type, bool is_dynamic);
[[nodiscard]] double number_at(Scalar scalar, const char* place);

/// Where a coordinate lies in a record: a number, or the mean of some in a row.
struct Coordinate {
  Scalar scalar = Scalar::none;
  std::size_t offset = 0;
  std::size_t first = 0;
  /// A dynamic array may have fewer.
  std::size_t count = 1;
  bool dynamic = false;

  /// 0 if the array has none of them.
  [[nodiscard]] double in(const char* memory) const;
};

// `memory` holds the record, or the record that the variable is in. What is to be filled starts as zeros.

/// Appends every value, with no padding and no pointer.
void pack(const Record& record, const char* memory, std::string& bytes);
void unpack(const Record& record, ByteReader& bytes, char* memory);
/// Frees the dynamic arrays, and leaves them empty.
void release(const Record& record, char* memory);

/// Reads a value such as {{1, 2.5}, {2, 0}}, or throws an InputError.
void parse_value(const Variable& variable, std::string_view text, const Source& source, char* memory);
[[nodiscard]] std::string value_text(const Variable& variable, const char* memory);

}  // namespace ballast::flame
