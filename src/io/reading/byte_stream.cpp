#include "io/reading/byte_stream.hpp"

#include <zlib.h>

#include <array>
#include <new>

#include "base/bytes.hpp"
#include "base/errors.hpp"

namespace jadmm {
namespace {

class FileStream final : public ByteStream {
 public:
  FileStream(std::shared_ptr<const PosixFile> file, Range bytes)
      : ByteStream(file->name()), file_(std::move(file)), left_(bytes) {}

  void skip(Index count) override {
    if (count > left_.count) fail("{}: the file is cut short", name());
    left_ = {left_.first + count, left_.count - count};
  }

 private:
  Index read_some(std::span<char> out) override {
    const Index count = std::min(out.size(), left_.count);
    file_->read(left_.first, std::as_writable_bytes(out.first(count)));
    skip(count);
    return count;
  }

  std::shared_ptr<const PosixFile> file_;
  Range left_;
};

class InflatedStream final : public ByteStream {
 public:
  InflatedStream(Stream packed, bool gzip)
      : ByteStream(packed->name()), packed_(std::move(packed)), gzip_(gzip) {
    if (inflateInit2(&state_, MAX_WBITS + (gzip ? 16 : 0)) != Z_OK) throw std::bad_alloc();
  }
  ~InflatedStream() override { inflateEnd(&state_); }

 private:
  Index read_some(std::span<char> out) override {
    const auto room = static_cast<uInt>(std::min(out.size(), Index{1} << 24));
    state_.next_out = reinterpret_cast<Bytef*>(out.data());
    state_.avail_out = room;
    while (state_.avail_out == room && !ended_) {
      const bool fed = refill();
      const int code = inflate(&state_, Z_NO_FLUSH);
      if (code == Z_STREAM_END) {
        ended_ = !gzip_ || !refill() || *state_.next_in == 0;  // tapes pad with zeros
        inflateReset(&state_);
      } else if (code == Z_BUF_ERROR && !fed) {
        fail("{}: the compressed data is cut short", name());
      } else if (code != Z_OK) {
        fail("{}: the compressed data is damaged ({})", name(),
             state_.msg != nullptr ? state_.msg : zError(code));
      }
    }
    unpacked_ += room - state_.avail_out;
    if (gzip_) refuse_bomb();
    return room - state_.avail_out;
  }

  bool refill() {
    if (state_.avail_in > 0) return true;
    state_.next_in = reinterpret_cast<Bytef*>(buffer_.data());
    state_.avail_in = static_cast<uInt>(packed_->read_most(buffer_));
    consumed_ += state_.avail_in;
    return state_.avail_in > 0;
  }

  // Tables of measurements shrink 2 to 10 times, and runs of one byte 1,030 times.
  void refuse_bomb() const {
    constexpr Index kAlwaysAllowed = Index{128} << 20;
    constexpr Index kMostSwelling = 200;
    if (unpacked_ <= std::max(kAlwaysAllowed, kMostSwelling * consumed_)) return;
    fail(
        "{}: it unpacks to more than {} times its size, which is the limit beyond {}; if it is "
        "sound, unpack it with gunzip first",
        name(), kMostSwelling, format_bytes(real(kAlwaysAllowed)));
  }

  Stream packed_;
  bool gzip_;
  bool ended_ = false;
  z_stream state_{};
  Index consumed_ = 0;
  Index unpacked_ = 0;
  std::array<char, 1 << 16> buffer_{};
};

}  // namespace

Index ByteStream::read_most(std::span<char> out) {
  Index filled = 0;
  while (filled < out.size()) {
    const Index count = read_some(out.subspan(filled));
    if (count == 0) break;
    filled += count;
  }
  return filled;
}

void ByteStream::read(std::span<char> out) {
  if (read_most(out) < out.size()) fail("{}: the file is cut short", name_);
}

std::string ByteStream::read_string(Index count) {
  std::string bytes(count, '\0');
  read(bytes);
  return bytes;
}

void ByteStream::skip(Index count) {
  std::array<char, 1 << 16> ignored;
  for_each_piece({0, count}, ignored.size(), [&](Range piece) {
    read(slice(ignored, {0, piece.count}));
  });
}

Stream file_stream(std::shared_ptr<const PosixFile> file, Range bytes) {
  return std::make_unique<FileStream>(std::move(file), bytes);
}

Stream gzip_stream(Stream packed) {
  return std::make_unique<InflatedStream>(std::move(packed), true);
}

Stream zlib_stream(Stream packed) {
  return std::make_unique<InflatedStream>(std::move(packed), false);
}

}  // namespace jadmm
