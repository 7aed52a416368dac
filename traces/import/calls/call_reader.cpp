#include "traces/import/calls/call_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "support/files.hpp"
#include "support/input_error.hpp"
#include "support/interrupt.hpp"

namespace ballast {

CallReader::CallReader(std::filesystem::path path) : path_(std::move(path)) {
  if (std::fread(&head_, sizeof head_, 1, open_for_reading(path_).get()) != 1 ||
      std::memcmp(head_.mark, BALLAST_CALL_MARK, sizeof head_.mark) != 0)
    throw InputError({path_}, "this is no file of ballast-record, or of a newer one",
                     "give the folder that ballast-record wrote");
}

bool CallReader::fill() {
  constexpr std::size_t buffered_entries = 512;
  stop_if_interrupted();
  entries_before_ += buffer_.size();
  buffer_.resize(buffered_entries);
  const File file = open_for_reading(path_);
  std::fseek(file.get(), static_cast<long>(sizeof head_ + entries_before_ * sizeof(CallEntry)), SEEK_SET);
  buffer_.resize(std::fread(buffer_.data(), sizeof(CallEntry), buffer_.size(), file.get()));
  next_ = 0;
  return !buffer_.empty();
}

void CallReader::check(const CallEntry& entry) const {
  const bool has_amounts = std::ranges::all_of(
      std::initializer_list<double>{entry.bytes, entry.work_s, entry.before_s, entry.inside_s},
      [](double amount) { return amount >= 0 && amount < 1e30; });
  const bool needs_peer = entry.deed == ballast_send || entry.deed == ballast_collective;
  const bool has_kind =
      entry.deed != ballast_collective || (entry.tag >= 0 && entry.tag <= ballast_reduce_scatter);
  if (entry.deed <= ballast_finalize && has_amounts && has_kind && entry.peer < head_.ranks &&
      entry.peer >= (needs_peer ? 0 : ballast_any))
    return;
  throw InputError({path_}, fmt::format("entry {} is damaged", entries_before_ + next_),
                   "record the run again");
}

const CallEntry* CallReader::peek() {
  for (; next_ < buffer_.size() || fill(); ++next_) {
    const CallEntry& entry = buffer_[next_];
    if (entry.deed == ballast_no_entry) break;
    if (entry.deed != ballast_naming) {
      check(entry);
      return &entry;
    }
    const auto naming = std::bit_cast<ballast_call_name>(entry);
    std::string name(naming.name, strnlen(naming.name, sizeof naming.name));
    std::ranges::replace_if(
        name, [](char letter) { return letter < ' ' || letter > '~'; }, '?');
    names_[entry.call] = name;
  }
  return nullptr;
}

}  // namespace ballast
