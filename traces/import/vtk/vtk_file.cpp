#include "traces/import/vtk/vtk_file.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "support/byte_source.hpp"
#include "support/choice.hpp"
#include "support/numbers.hpp"

namespace ballast {
namespace {

constexpr const char* as_written = "give the file as it was written";
constexpr const char* blanks = " \t\r\n";
/// Deflate packs no closer.
constexpr std::size_t most_zlib_ratio = 1040;

struct NumberType {
  std::string_view name;
  std::size_t bytes;
  double (*load)(const char*);
};

template <class Number>
constexpr NumberType type_of(std::string_view name) {
  return {name, sizeof(Number), [](const char* place) {
            Number number{};
            std::memcpy(&number, place, sizeof number);
            return static_cast<double>(number);
          }};
}

constexpr std::array number_types{type_of<float>("Float32"),      type_of<double>("Float64"),
                                  type_of<std::int8_t>("Int8"),   type_of<std::uint8_t>("UInt8"),
                                  type_of<std::int16_t>("Int16"), type_of<std::uint16_t>("UInt16"),
                                  type_of<std::int32_t>("Int32"), type_of<std::uint32_t>("UInt32"),
                                  type_of<std::int64_t>("Int64"), type_of<std::uint64_t>("UInt64")};

double load(const NumberType& type, char* place, bool is_big_endian) {
  if (is_big_endian) std::reverse(place, place + type.bytes);
  return type.load(place);
}

/// Raw bytes, or base64. Some writers pad the head of an array apart from its data, and some do not.
class Bytes {
 public:
  Bytes(std::string_view text, bool is_raw, Source source)
      : text_(text), is_raw_(is_raw), source_(std::move(source)) {}

  std::string take(double count) {
    if (count > static_cast<double>(text_.size() + 1)) refuse();
    const auto wanted = static_cast<std::size_t>(count);
    std::string bytes(is_raw_ ? text_.substr(0, wanted) : "");
    text_.remove_prefix(bytes.size());
    for (; bytes.size() < wanted && !text_.empty(); text_.remove_prefix(1)) {
      if (text_[0] == '=') held_bits_ = 0;
      const int value = value_of(text_[0]);
      if (value < 0) continue;
      bits_ = bits_ << 6U | static_cast<unsigned>(value);
      held_bits_ += 6;
      if (held_bits_ >= 8) bytes += static_cast<char>(bits_ >> (held_bits_ -= 8));
    }
    if (bytes.size() < wanted) refuse();
    return bytes;
  }

 private:
  static int value_of(char letter) {
    if (letter >= 'A' && letter <= 'Z') return letter - 'A';
    if (letter >= 'a' && letter <= 'z') return letter - 'a' + 26;
    if (letter >= '0' && letter <= '9') return letter - '0' + 52;
    return letter == '+' ? 62 : (letter == '/' ? 63 : -1);
  }

  [[noreturn]] void refuse() const {
    throw InputError(source_, "the data of this array is cut short", "write or copy the file again");
  }

  std::string_view text_;
  bool is_raw_;
  Source source_;
  unsigned bits_ = 0;
  unsigned held_bits_ = 0;
};

std::string whole_file(const std::filesystem::path& path) {
  constexpr std::size_t block_bytes = 1 << 16;
  ByteSource source(path, Expected::any_text);
  std::string bytes;
  for (std::size_t count = block_bytes; count == block_bytes;
       bytes.resize(bytes.size() - block_bytes + count)) {
    if (bytes.size() > largest_vtk_bytes)
      throw InputError({path},
                       fmt::format("the file holds more than the limit of {} GiB", largest_vtk_bytes >> 30),
                       "write it in pieces");
    bytes.resize(bytes.size() + block_bytes);
    count = source.read(std::span(bytes).last(block_bytes));
  }
  return bytes;
}

}  // namespace

VtkFile::VtkFile(const std::filesystem::path& path) : name_(path), bytes_(whole_file(path)) {
  // Raw data is no XML, so the parser gets only what comes before it.
  const std::size_t tag = bytes_.find("<AppendedData");
  const std::size_t mark = tag == std::string::npos ? tag : bytes_.find('_', bytes_.find('>', tag));
  const std::string xml =
      mark == std::string::npos ? "" : bytes_.substr(0, mark) + "</AppendedData></VTKFile>";
  const std::string& text = xml.empty() ? bytes_ : xml;
  const pugi::xml_parse_result parsed = document_.load_buffer(text.data(), text.size());
  if (!parsed)
    throw InputError({name_, 1 + static_cast<std::size_t>(std::ranges::count(
                                     std::string_view(text).substr(0, parsed.offset), '\n'))},
                     fmt::format("the XML is not valid: {}", parsed.description()),
                     "if it is cut short, write or copy it again");
  root_ = document_.child("VTKFile");
  type_ = canonical_name(root_.attribute("type").value());
  if (!data_set())
    throw InputError({name_}, "this is no VTK file in XML", "give a .pvd, .pvtu, .vtu or .vtp file");
  const pugi::xml_node appended = root_.child("AppendedData");
  is_appended_raw_ = canonical_name(appended.attribute("encoding").value()) == "raw";
  appended_ =
      mark == std::string::npos ? trim(appended.child_value()) : std::string_view(bytes_).substr(mark);
  if (!appended_.empty()) appended_.remove_prefix(1);
}

pugi::xml_node VtkFile::data_set() const {
  return root_.find_child(
      [&](pugi::xml_node child) { return !type_.empty() && canonical_name(child.name()) == type_; });
}

Source VtkFile::source_of(pugi::xml_node node) const {
  const std::string_view before =
      std::string_view(bytes_).substr(0, std::max<std::ptrdiff_t>(0, node.offset_debug()));
  return {name_, 1 + static_cast<std::size_t>(std::ranges::count(before, '\n'))};
}

std::string VtkFile::unpacked(pugi::xml_node array, std::size_t wanted_bytes) const {
  const Source source = source_of(array);
  const bool is_appended = canonical_name(array.attribute("format").value()) == "appended";
  const auto offset = is_appended
                          ? static_cast<std::size_t>(read_number(
                                "the offset", array.attribute("offset").value(), {0, 1e15, true}, source))
                          : 0;
  Bytes bytes(is_appended ? appended_.substr(std::min(offset, appended_.size())) : array.child_value(),
              is_appended && is_appended_raw_, source);
  const NumberType& head_type = choose(std::span(number_types).last(4), "type of head",
                                       root_.attribute("header_type").as_string("UInt32"), source);
  const bool is_big_endian = canonical_name(root_.attribute("byte_order").value()) == "bigendian";
  const auto head_number = [&] {
    return std::abs(load(head_type, bytes.take(static_cast<double>(head_type.bytes)).data(), is_big_endian));
  };

  const std::string_view compressor = root_.attribute("compressor").value();
  if (compressor.empty()) {
    head_number();  // Some writers count the base64 here.
    return bytes.take(static_cast<double>(wanted_bytes));
  }
  if (canonical_name(compressor) != "vtkzlibdatacompressor")
    throw InputError({name_},
                     fmt::format("its data is packed by {}, but only zlib is read", quote(compressor)),
                     "save it again with zlib or with no compression");
  const double blocks = head_number();
  const double block_bytes = head_number();
  head_number();
  std::vector<double> packed_bytes;
  while (static_cast<double>(packed_bytes.size()) < blocks) packed_bytes.push_back(head_number());
  std::string data;
  for (const double count : packed_bytes) {
    const std::string packed = bytes.take(count);
    const std::size_t start = data.size();
    auto room = static_cast<uLongf>(std::min(
        block_bytes, static_cast<double>(std::min(wanted_bytes - start, most_zlib_ratio * packed.size()))));
    data.resize(start + room);
    if (uncompress(reinterpret_cast<Bytef*>(data.data() + start), &room,
                   reinterpret_cast<const Bytef*>(packed.data()), packed.size()) != Z_OK)
      throw InputError(source, "the data of this array is damaged, or longer than its points need",
                       as_written);
    data.resize(start + room);
  }
  return data;
}

std::vector<double> VtkFile::numbers(pugi::xml_node array, std::size_t count) const {
  std::vector<double> all;
  if (count == 0) return all;
  if (canonical_name(array.attribute("format").as_string("ascii")) == "ascii") {
    const std::string_view text = array.child_value();
    for (std::size_t at = 0; (at = text.find_first_not_of(blanks, at)) != std::string::npos;) {
      const std::size_t end = std::min(text.find_first_of(blanks, at), text.size());
      all.push_back(parse_number(text.substr(at, end - at)).value_or(NAN));
      at = end;
    }
  } else {
    const NumberType& type =
        choose(number_types, "type of number", array.attribute("type").value(), source_of(array));
    const bool is_big_endian = canonical_name(root_.attribute("byte_order").value()) == "bigendian";
    std::string data = unpacked(array, count * type.bytes);
    for (std::size_t at = 0; at + type.bytes <= data.size(); at += type.bytes)
      all.push_back(load(type, &data[at], is_big_endian));
  }
  if (all.size() != count)
    throw InputError(source_of(array),
                     fmt::format("this array has {}, but needs {}", count_of(all.size(), "number"), count),
                     as_written);
  if (!std::ranges::all_of(all, [](double number) { return std::abs(number) <= 1e30; }))
    throw InputError(source_of(array), "this array holds something that is no finite number",
                     "correct it, or leave this step out");
  return all;
}

}  // namespace ballast
