#include "balance/zoltan_globals.hpp"

#include <link.h>

#include <algorithm>
#include <span>
#include <stdexcept>
#include <string_view>

namespace ballast {
namespace {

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

}  // namespace

ZoltanGlobals::ZoltanGlobals() {
  static const std::vector<char> first(variables().begin(), variables().end());
  saved_ = first;
}

ZoltanGlobals::~ZoltanGlobals() {
  if (active == this) active = nullptr;
}

void ZoltanGlobals::activate() {
  if (active == this) return;
  if (active != nullptr) std::ranges::copy(variables(), active->saved_.begin());
  std::ranges::copy(saved_, variables().begin());
  active = this;
}

}  // namespace ballast
