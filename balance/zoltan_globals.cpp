#include "balance/zoltan_globals.hpp"

#include <link.h>

#include <algorithm>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string_view>

namespace ballast {
namespace {

constexpr std::size_t word_bytes = 8;

ZoltanGlobals* active = nullptr;

/// The library's writable segment, without the start that the loader makes read-only.
int find_variables(dl_phdr_info* library, std::size_t /*size*/, void* found) {
  const std::string_view path = library->dlpi_name;
  if (path.find("zoltan.so", path.rfind('/') + 1) == std::string_view::npos) return 0;
  ElfW(Addr) begin = 0;
  ElfW(Addr) end = 0;
  for (const auto& segment : std::span(library->dlpi_phdr, library->dlpi_phnum)) {
    if (segment.p_type == PT_GNU_RELRO) begin = std::max(begin, segment.p_vaddr + segment.p_memsz);
    if (segment.p_type != PT_LOAD || (segment.p_flags & PF_W) == 0) continue;
    begin = std::max(begin, segment.p_vaddr);
    end = segment.p_vaddr + segment.p_memsz;
  }
  begin -= begin % word_bytes;
  end += (word_bytes - end % word_bytes) % word_bytes;
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  *static_cast<std::span<char>*>(found) = {reinterpret_cast<char*>(library->dlpi_addr + begin), end - begin};
  return 1;
}

std::span<char> variables() {
  static const std::span<char> segment = [] {
    std::span<char> found;
    if (dl_iterate_phdr(find_variables, &found) == 0)
      throw std::runtime_error("Zoltan is not loaded as a shared library");
    return found;
  }();
  return segment;
}

/// Zoltan changes few of its variables, and ranks take turns so often that copying them all would be felt.
class ChangedWords {
 public:
  [[nodiscard]] const std::vector<char>& first() const { return first_; }

  void copy(const char* from, char* to) const {
    for (const std::size_t start : starts_) std::memcpy(to + start, from + start, word_bytes);
  }

  void look_for_more() {
    const std::span<const char> now = variables();
    copy(now.data(), seen_.data());
    if (std::memcmp(now.data(), seen_.data(), now.size()) == 0) return;
    for (std::size_t start = 0; start < now.size(); start += word_bytes) {
      if (std::memcmp(&now[start], &seen_[start], word_bytes) != 0) starts_.push_back(start);
    }
  }

 private:
  std::vector<char> first_{variables().begin(), variables().end()};
  std::vector<char> seen_ = first_;
  std::vector<std::size_t> starts_;
};

ChangedWords& changed_words() {
  static ChangedWords words;
  return words;
}

}  // namespace

ZoltanGlobals::ZoltanGlobals() : saved_(changed_words().first()) {}

ZoltanGlobals::~ZoltanGlobals() {
  if (active == this) active = nullptr;
}

void ZoltanGlobals::activate() {
  if (active == this) return;
  ChangedWords& words = changed_words();
  words.look_for_more();
  if (active != nullptr) words.copy(variables().data(), active->saved_.data());
  words.copy(saved_.data(), variables().data());
  active = this;
}

}  // namespace ballast
