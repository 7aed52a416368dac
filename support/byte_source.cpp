#include "support/byte_source.hpp"

#include <brotli/decode.h>
#include <fmt/format.h>
#define ZLIB_CONST
#include <zlib.h>
#include <zstd.h>

#include <array>
#include <cstring>

#include "support/input_error.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace ballast {

class ByteSource::Unpacker {
 public:
  enum class State { inside, at_end, damaged };

  Unpacker() = default;
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;
  virtual ~Unpacker() = default;

  /// Takes from the front of `packed`, and fills the front of `room`.
  virtual void unpack(std::string_view& packed, std::span<char>& room) = 0;

  State state = State::inside;
};

namespace {

constexpr std::size_t block_bytes = 1 << 16;

class Gzip : public ByteSource::Unpacker {
 public:
  Gzip() {
    if (inflateInit2(&stream_, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  }
  ~Gzip() override { inflateEnd(&stream_); }

  void unpack(std::string_view& packed, std::span<char>& room) override {
    if (state == State::at_end) inflateReset(&stream_);  // Files that were joined end to end.
    stream_.next_in = reinterpret_cast<const Bytef*>(packed.data());
    stream_.avail_in = static_cast<uInt>(packed.size());
    stream_.next_out = reinterpret_cast<Bytef*>(room.data());
    stream_.avail_out = static_cast<uInt>(room.size());
    const int result = inflate(&stream_, Z_NO_FLUSH);
    state = result == Z_OK || result == Z_BUF_ERROR ? State::inside : State::damaged;
    if (result == Z_STREAM_END) state = State::at_end;
    packed.remove_prefix(packed.size() - stream_.avail_in);
    room = room.last(stream_.avail_out);
  }

 private:
  z_stream stream_{};
};

class Zstd : public ByteSource::Unpacker {
 public:
  ~Zstd() override { ZSTD_freeDStream(stream_); }

  void unpack(std::string_view& packed, std::span<char>& room) override {
    ZSTD_inBuffer in{packed.data(), packed.size(), 0};
    ZSTD_outBuffer out{room.data(), room.size(), 0};
    const std::size_t result = ZSTD_decompressStream(stream_, &out, &in);
    state = result == 0 ? State::at_end : State::inside;
    if (ZSTD_isError(result) != 0) state = State::damaged;
    packed.remove_prefix(in.pos);
    room = room.subspan(out.pos);
  }

 private:
  ZSTD_DStream* stream_ = ZSTD_createDStream();
};

class Brotli : public ByteSource::Unpacker {
 public:
  ~Brotli() override { BrotliDecoderDestroyInstance(stream_); }

  void unpack(std::string_view& packed, std::span<char>& room) override {
    std::size_t in_left = packed.size();
    std::size_t out_left = room.size();
    const auto* in = reinterpret_cast<const std::uint8_t*>(packed.data());
    auto* out = reinterpret_cast<std::uint8_t*>(room.data());
    const BrotliDecoderResult result =
        BrotliDecoderDecompressStream(stream_, &in_left, &in, &out_left, &out, nullptr);
    if (result == BROTLI_DECODER_RESULT_SUCCESS) state = in_left == 0 ? State::at_end : State::damaged;
    if (result == BROTLI_DECODER_RESULT_ERROR) state = State::damaged;
    packed.remove_prefix(packed.size() - in_left);
    room = room.last(out_left);
  }

 private:
  BrotliDecoderState* stream_ = BrotliDecoderCreateInstance(nullptr, nullptr, nullptr);
};

bool unpacks_to_json(std::string_view packed) {
  std::array<char, 16> start{};
  std::span<char> room = start;
  Brotli().unpack(packed, room);
  const std::string_view text = trim({start.data(), start.size() - room.size()});
  return text.starts_with('{') || text.starts_with("\xEF\xBB\xBF{");
}

}  // namespace

ByteSource::ByteSource(const std::filesystem::path& path, Expected expected)
    : name_(path), file_(open_for_reading(path)), block_(block_bytes, '\0') {
  refill();
  if (unused_.starts_with("\x1F\x8B")) {
    unpacker_ = std::make_unique<Gzip>();
  } else if (unused_.starts_with("\x28\xB5\x2F\xFD") || unused_.starts_with("\x50\x2A\x4D\x18")) {
    unpacker_ = std::make_unique<Zstd>();
  } else if (expected == Expected::json && unpacks_to_json(unused_)) {
    unpacker_ = std::make_unique<Brotli>();
  }
}

ByteSource::~ByteSource() = default;

std::size_t ByteSource::read_file(std::span<char> room) {
  const std::size_t count = std::fread(room.data(), 1, room.size(), file_.get());
  stop_if_interrupted();
  if (std::ferror(file_.get()) != 0)
    throw InputError({name_}, fmt::format("cannot read it: {}", std::strerror(errno)), "check the disk");
  file_bytes_read_ += count;
  return count;
}

void ByteSource::refill() { unused_ = {block_.data(), read_file(block_)}; }

std::size_t ByteSource::read(std::span<char> room) {
  const std::size_t wanted = room.size();
  if (!unpacker_) {
    const std::size_t kept = unused_.copy(room.data(), wanted);
    unused_.remove_prefix(kept);
    return kept + read_file(room.subspan(kept));
  }
  while (!room.empty()) {
    stop_if_interrupted();
    if (unused_.empty()) refill();
    const bool file_ended = unused_.empty();
    if (file_ended && unpacker_->state == Unpacker::State::at_end) break;
    const std::size_t room_before = room.size();
    unpacker_->unpack(unused_, room);
    const bool starves =
        file_ended && room.size() == room_before && unpacker_->state == Unpacker::State::inside;
    if (starves || unpacker_->state == Unpacker::State::damaged) {
      throw InputError({name_},
                       starves ? "the compressed file is cut short" : "the compressed file is damaged",
                       "copy or compress it again");
    }
  }
  return wanted - room.size();
}

}  // namespace ballast
