#include "support/xml_stream.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "support/text.hpp"
#include "support/text_reader.hpp"

namespace ballast {

namespace {

class XmlStream {
 public:
  XmlStream(const std::filesystem::path& path, XmlVisitor& visitor)
      : name_(path), text_(path), visitor_(visitor) {
    XML_SetUserData(parser_.get(), this);
    XML_SetElementHandler(
        parser_.get(),
        [](void* self, const char* name, const char** attributes) {
          guard(self, [=](XmlStream& stream) { stream.open(name, attributes); });
        },
        [](void* self, const char* name) { guard(self, [=](XmlStream& stream) { stream.close(name); }); });
    XML_SetCharacterDataHandler(parser_.get(), [](void* self, const char* text, int length) {
      guard(self, [=](XmlStream& stream) { stream.collect({text, static_cast<std::size_t>(length)}); });
    });
    XML_SetStartDoctypeDeclHandler(
        parser_.get(), [](void* self, const char*, const char*, const char*, int has_subset) {
          guard(self, [=](XmlStream& stream) {
            if (has_subset != 0)
              stream.fail("the DOCTYPE declares entities or elements of its own", "write them out");
          });
        });
  }

  void run() {
    bool has_begun = false;
    while (const std::optional<std::string_view> block = text_.next_block()) {
      std::string_view rest = *block;
      if (!has_begun) {  // XML allows nothing before its declaration, but people leave lines there.
        const std::string_view before = rest.substr(0, rest.find('<'));
        skipped_lines_ += std::ranges::count(before, '\n');
        rest.remove_prefix(before.size());
      }
      has_begun = has_begun || !rest.empty();
      parse(rest, false);
      if (is_forgiven_) return;
    }
    if (!has_begun) throw InputError({name_}, "the file holds no XML", "check that this is the right file");
    parse({}, true);
  }

 private:
  /// An exception must not pass through Expat's frames.
  template <class Work>
  static void guard(void* self, Work work) {
    XmlStream& stream = *static_cast<XmlStream*>(self);
    try {
      if (!stream.error_) work(stream);
    } catch (...) {
      stream.error_ = std::current_exception();
      XML_StopParser(stream.parser_.get(), XML_FALSE);
    }
  }

  [[nodiscard]] std::size_t line() const { return skipped_lines_ + XML_GetCurrentLineNumber(parser_.get()); }

  [[noreturn]] void fail(const std::string& cause, const std::string& remedy) const {
    throw InputError({name_, line()}, cause, remedy);
  }

  void parse(std::string_view text, bool is_last) {
    unbroken_bytes_ += text.size();
    const XML_Status status =
        XML_Parse(parser_.get(), text.data(), static_cast<int>(text.size()), is_last ? 1 : 0);
    if (error_) std::rethrow_exception(error_);
    const XML_Error fault = XML_GetErrorCode(parser_.get());
    if (fault == XML_ERROR_TAG_MISMATCH && !open_.empty()) return forgive_or_name_open_tag();
    if (status != XML_STATUS_OK && is_last && !open_.empty())
      fail(fmt::format("the file ends before its elements are closed; the last is <{}> of line {}",
                       open_.back().first, open_.back().second),
           "it is cut short; write or copy it again");
    if (status != XML_STATUS_OK && !(has_ended_ && fault != XML_ERROR_JUNK_AFTER_DOC_ELEMENT)) {
      fail(fmt::format("the XML is not valid: {}", XML_ErrorString(fault)),
           "check the tags, and write & as &amp; and < as &lt;");
    }
    if (unbroken_bytes_ > longest_line_bytes)
      fail(fmt::format("a value or a tag is longer than the limit of {} MiB", longest_line_bytes >> 20),
           "check that this is the right file");
  }

  void forgive_or_name_open_tag() {
    int offset = 0;
    int size = 0;
    const char* context = XML_GetInputContext(parser_.get(), &offset, &size);
    const std::string_view rest = context != nullptr ? std::string_view(context, size).substr(offset) : "";
    const std::string_view closing = trim(rest.substr(0, rest.find('>')));
    is_forgiven_ =
        closing == open_[0].first && std::all_of(open_.begin() + 1, open_.end(), [&](const auto& tag) {
          return visitor_.forgives_open(tag.first, tag.second);
        });
    if (!is_forgiven_)
      fail(fmt::format("the XML is not valid: {} is closed here, but <{}> of line {} is still open",
                       quote(closing), open_.back().first, open_.back().second),
           "close that one first, or remove the spare tag");
  }

  void open(std::string_view name, const char** attributes) {
    open_.emplace_back(name, line());
    if (open_.size() > deepest_xml)
      fail(fmt::format("elements are nested past the limit of {} levels", deepest_xml),
           "check that each is closed");
    content_.clear();
    unbroken_bytes_ = 0;
    visitor_.open(name, XmlAttributes(attributes), open_.back().second);
  }

  /// Undoes Expat's change from Latin-1 to UTF-8.
  void collect(std::string_view text) {
    for (std::size_t i = 0; i < text.size(); ++i) {
      const bool is_pair = (text[i] & 0xFE) == 0xC2 && i + 1 < text.size();
      content_ += is_pair ? static_cast<char>(text[i] << 6 | (text[i + 1] & 0x3F)) : text[i];
      if (is_pair) ++i;
    }
  }

  void close(std::string_view name) {
    // Of two such tags, the one that people opened by mistake is the inner.
    if (open_.size() > 1 && open_[open_.size() - 2].first == name)
      open_[open_.size() - 2].second = open_.back().second;
    open_.pop_back();
    has_ended_ = open_.empty();
    visitor_.close(name, trim(content_), line());
    content_.clear();
  }

  std::string name_;
  TextReader text_;
  XmlVisitor& visitor_;
  // The text reader has decoded what it can. In Latin-1, any other code page passes through as bytes.
  std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate("ISO-8859-1"),
                                                                       XML_ParserFree};
  std::exception_ptr error_;
  std::size_t skipped_lines_ = 0;
  /// Each with its line.
  std::vector<std::pair<std::string, std::size_t>> open_;
  bool is_forgiven_ = false;
  bool has_ended_ = false;
  std::size_t unbroken_bytes_ = 0;
  std::string content_;
};

}  // namespace

std::optional<std::string_view> XmlAttributes::find(std::string_view name) const {
  for (const char** entry = names_and_values_; *entry != nullptr; entry += 2) {
    if (std::strlen(*entry) == name.size() && strncasecmp(*entry, name.data(), name.size()) == 0)
      return entry[1];
  }
  return std::nullopt;
}

void stream_xml(const std::filesystem::path& path, XmlVisitor& visitor) { XmlStream(path, visitor).run(); }

}  // namespace ballast
