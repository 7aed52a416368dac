#include "balance/zoltan_globals.hpp"

#include <link.h>

#include <algorithm>
#include <array>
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
class ChangedBlocks {
 public:
  [[nodiscard]] const std::vector<char>& first() const { return first_; }

  void copy(const char* from, char* to) const {
    for (const Stretch& changed : stretches_[1])
      std::memcpy(to + changed.start, from + changed.start, changed.bytes);
  }

  void look_for_more() {
    if (std::ranges::all_of(stretches_[0], [&](const Stretch& kept) { return is_as_at_first(kept); })) return;
    stretches_ = {};
    for (std::size_t block = 0; block * block_bytes < first_.size(); ++block) {
      const Stretch own{block * block_bytes, std::min(block_bytes, first_.size() - block * block_bytes)};
      has_changed_[block] = has_changed_[block] || !is_as_at_first(own);
      std::vector<Stretch>& alike = stretches_[has_changed_[block] ? 1 : 0];
      if (block == 0 || has_changed_[block] != has_changed_[block - 1]) alike.push_back({own.start, 0});
      alike.back().bytes += own.bytes;
    }
  }

 private:
  static constexpr std::size_t block_bytes = 64;
  struct Stretch {
    std::size_t start;
    std::size_t bytes;
  };

  [[nodiscard]] bool is_as_at_first(const Stretch& stretch) const {
    return std::memcmp(now_ + stretch.start, first_.data() + stretch.start, stretch.bytes) == 0;
  }

  const char* now_ = variables().data();
  std::vector<char> first_{variables().begin(), variables().end()};
  std::vector<bool> has_changed_ = std::vector<bool>(first_.size() / block_bytes + 1);
  /// Those that no rank has changed, and the others.
  std::array<std::vector<Stretch>, 2> stretches_{std::vector<Stretch>{{0, first_.size()}}};
};

ChangedBlocks& changed_blocks() {
  static ChangedBlocks blocks;
  return blocks;
}

}  // namespace

ZoltanGlobals::ZoltanGlobals() : saved_(changed_blocks().first()) {}

ZoltanGlobals::~ZoltanGlobals() {
  if (active == this) active = nullptr;
}

void ZoltanGlobals::activate() {
  if (active == this) return;
  ChangedBlocks& blocks = changed_blocks();
  blocks.look_for_more();
  if (active != nullptr) blocks.copy(variables().data(), active->saved_.data());
  blocks.copy(saved_.data(), variables().data());
  active = this;
}

}  // namespace ballast
