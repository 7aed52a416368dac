#include "traces/import/part_reader.hpp"

#include <array>
#include <cstring>

#include "support/input_error.hpp"

namespace ballast {

PartReader::PartReader(const std::filesystem::path& path) : file_(open_for_reading(path)) {
  const bool has_head = std::fread(&head_, sizeof head_, 1, file_.get()) == 1;
  is_first_version_ = has_head && std::memcmp(head_.mark, BALLAST_FIRST_PART_MARK, sizeof head_.mark) == 0;
  if (is_first_version_ || (has_head && std::memcmp(head_.mark, BALLAST_PART_MARK, sizeof head_.mark) == 0 &&
                            std::fread(&seat_, sizeof seat_, 1, file_.get()) == 1))
    return;
  throw InputError({path}, "this is no file of the recorder, or of a newer one",
                   "give the folder that was recorded into, after a run that began a step");
}

std::optional<ballast_entry> PartReader::next() {
  ballast_entry entry{};
  if (!is_first_version_)
    return std::fread(&entry, sizeof entry, 1, file_.get()) == 1 ? std::optional(entry) : std::nullopt;
  std::array<float, 6> amounts{};
  if (std::fread(&entry, offsetof(ballast_entry, unused), 1, file_.get()) != 1 ||
      std::fread(&amounts, sizeof amounts, 1, file_.get()) != 1)
    return std::nullopt;
  entry.agents = amounts[0];
  entry.state_bytes = amounts[1];
  entry.seconds = amounts[2];
  entry.flops = amounts[3];
  entry.messages = amounts[4];
  entry.message_bytes = amounts[5];
  return entry;
}

}  // namespace ballast
