#include "support/shared_cache.hpp"

#include <sys/mman.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <new>

namespace ballast {
namespace {

constexpr std::size_t slot_count = std::size_t{1} << 18;
constexpr std::size_t longest_search = 32;
constexpr std::size_t room_bytes = std::size_t{240} << 20;

/// A slot is written once, and only read when it is full, so a process may die at any moment.
struct Slot {
  enum class State { free, taken, full };
  State state;
  XXH128_hash_t key;
  std::size_t first_byte;
  std::size_t bytes;
};

}  // namespace

/// It starts as zeros, and a page takes memory only once it is used.
struct SharedCache::Memory {
  std::size_t hits;
  std::size_t used_bytes;
  std::array<Slot, slot_count> slots;
  std::array<char, room_bytes> bytes;
};

SharedCache::SharedCache()
    : memory_(static_cast<Memory*>(mmap(nullptr, sizeof(Memory), PROT_READ | PROT_WRITE,
                                        MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0))) {
  if (memory_ == MAP_FAILED) throw std::bad_alloc();
}

SharedCache::~SharedCache() { munmap(memory_, sizeof(Memory)); }

std::string SharedCache::recall(std::string_view question, const std::function<std::string()>& answer) {
  const XXH128_hash_t key = XXH3_128bits(question.data(), question.size());
  const auto slot_at = [&](std::size_t turn) -> Slot& {
    return memory_->slots[(key.low64 + turn) % slot_count];
  };
  for (std::size_t turn = 0; turn < longest_search; ++turn) {
    Slot& slot = slot_at(turn);
    if (std::atomic_ref(slot.state) != Slot::State::full || XXH128_isEqual(slot.key, key) == 0) continue;
    ++std::atomic_ref(memory_->hits);
    return {memory_->bytes.data() + slot.first_byte, slot.bytes};
  }

  std::string found = answer();
  const std::size_t first_byte = std::atomic_ref(memory_->used_bytes).fetch_add(found.size());
  for (std::size_t turn = 0; turn < longest_search && first_byte + found.size() <= room_bytes; ++turn) {
    Slot& slot = slot_at(turn);
    Slot::State expected = Slot::State::free;
    if (!std::atomic_ref(slot.state).compare_exchange_strong(expected, Slot::State::taken)) continue;
    std::ranges::copy(found, memory_->bytes.data() + first_byte);
    slot.key = key;
    slot.first_byte = first_byte;
    slot.bytes = found.size();
    std::atomic_ref(slot.state).store(Slot::State::full);
    break;
  }
  return found;
}

std::size_t SharedCache::hits() const { return std::atomic_ref(memory_->hits); }

}  // namespace ballast
