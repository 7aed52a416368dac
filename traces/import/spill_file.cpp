#include "traces/import/spill_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <bit>
#include <cstring>

#include "support/input_error.hpp"

namespace ballast {

namespace {

using Word = std::uint32_t;

[[noreturn]] void fail_to_spill() {
  throw InputError({}, fmt::format("cannot use a temporary file: {}", std::strerror(errno)),
                   "set TMPDIR to a folder with room");
}

}  // namespace

SpillFile::Chunk SpillFile::write(const void* table, std::size_t rows) {
  Chunk chunk{bytes_, rows};
  words_.resize(columns_ * std::max<std::size_t>(rows, 2));
  Word* next = words_.data();
  for (std::size_t column = 0; column < columns_; ++column) {
    for (std::size_t row = 0; row < rows; ++row)
      std::memcpy(next + row, static_cast<const char*>(table) + (row * columns_ + column) * sizeof(Word),
                  sizeof(Word));
    bool is_even = rows > 2;
    for (std::size_t row = 2; row < rows && is_even; ++row)
      is_even = next[row] - next[row - 1] == next[1] - next[0];
    if (!is_even) chunk.uneven |= 1U << column;
    next += is_even ? 2 : rows;
  }
  const auto count = static_cast<std::size_t>(next - words_.data());
  if (std::fwrite(words_.data(), sizeof(Word), count, file_.get()) != count) fail_to_spill();
  bytes_ += count * sizeof(Word);
  return chunk;
}

void SpillFile::flush() {
  if (std::fflush(file_.get()) != 0) fail_to_spill();
}

void SpillFile::read(const Chunk& chunk, void* table) const {
  const auto stored = static_cast<std::size_t>(std::popcount(chunk.uneven));
  std::vector<Word> words(stored * chunk.rows + 2 * (columns_ - stored));
  const std::size_t bytes = words.size() * sizeof(Word);
  if (pread(fileno(file_.get()), words.data(), bytes, static_cast<off_t>(chunk.offset)) !=
      static_cast<ssize_t>(bytes))
    fail_to_spill();
  const Word* next = words.data();
  for (std::size_t column = 0; column < columns_; ++column) {
    const bool is_even = (chunk.uneven >> column & 1U) == 0;
    for (std::size_t row = 0; row < chunk.rows; ++row) {
      const Word word = is_even ? next[0] + static_cast<Word>(row) * (next[1] - next[0]) : next[row];
      std::memcpy(static_cast<char*>(table) + (row * columns_ + column) * sizeof(Word), &word, sizeof word);
    }
    next += is_even ? 2 : chunk.rows;
  }
}

}  // namespace ballast
