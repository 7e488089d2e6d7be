#include "io/reading/encoding.hpp"

#include <iconv.h>

#include <clocale>
#include <cstdint>
#include <cstring>
#include <cwctype>

#include "base/errors.hpp"

namespace jadmm {
namespace {

class Recoder {
 public:
  Recoder(const char* from, const char* to) : state_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(state_) == -1) {
      fail<SystemError>("this system's iconv cannot convert {} to {}", from, to);
    }
  }
  ~Recoder() { iconv_close(state_); }
  Recoder(const Recoder&) = delete;
  Recoder& operator=(const Recoder&) = delete;

  // Leaves in `text` a last character that is incomplete. Empty at an invalid one.
  std::optional<std::string> take(std::string& text) {
    std::string out(4 * text.size(), '\0');
    char* from = text.data();
    char* to = out.data();
    Index left = text.size();
    Index room = out.size();
    if (iconv(state_, &from, &left, &to, &room) == ~Index{0} && errno != EINVAL) return {};
    text.erase(0, text.size() - left);
    out.resize(out.size() - room);
    return out;
  }

 private:
  iconv_t state_;
};

class Utf8Stream final : public ByteStream {
 public:
  Utf8Stream(Stream encoded, const std::string& encoding)
      : ByteStream(encoded->name()),
        encoded_(std::move(encoded)),
        encoding_(encoding),
        recoder_(encoding.c_str(), "UTF-8") {}

 private:
  Index read_some(std::span<char> out) override {
    while (ready_.empty()) {
      const Index kept = pending_.size();
      pending_.resize(kept + (Index{1} << 16));
      pending_.resize(kept + encoded_->read_most(std::span(pending_).subspan(kept)));
      if (pending_.empty()) return 0;
      auto text = pending_.size() > kept ? recoder_.take(pending_) : std::nullopt;
      if (!text) fail("{}: the file starts as {} text, but does not stay so", name(), encoding_);
      ready_ = std::move(*text);
    }
    const Index count = ready_.copy(out.data(), out.size());
    ready_.erase(0, count);
    return count;
  }

  Stream encoded_;
  std::string encoding_;
  Recoder recoder_;
  std::string pending_;
  std::string ready_;
};

}  // namespace

std::string wide_encoding(std::string_view head) {
  using namespace std::string_view_literals;
  if (head.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (head.starts_with("\xff\xfe")) return "UTF-16LE";
  if (head.starts_with("\xfe\xff")) return "UTF-16BE";
  // Without a mark, digits give it away: every other byte is zero.
  Index little = 0;
  Index big = 0;
  for (Index i = 0; i + 1 < head.size(); i += 2) {
    if (head[i] != 0 && head[i + 1] == 0) ++little;
    if (head[i] == 0 && head[i + 1] != 0) ++big;
  }
  if (4 * little > head.size()) return "UTF-16LE";
  return 4 * big > head.size() ? "UTF-16BE" : "";
}

Stream utf8_stream(Stream encoded, const std::string& encoding) {
  return std::make_unique<Utf8Stream>(std::move(encoded), encoding);
}

std::optional<std::string> recode(std::string_view text, const char* from, const char* to) {
  std::string rest(text);
  auto recoded = Recoder(from, to).take(rest);
  return rest.empty() ? recoded : std::nullopt;
}

bool is_utf8(std::string_view text) {
  const auto ascii = [](char c) { return static_cast<unsigned char>(c) < 0x80; };
  return std::ranges::all_of(text, ascii) || recode(text, "UTF-8", "UTF-16LE").has_value();
}

std::string as_utf8(std::string_view text) {
  if (is_utf8(text)) return std::string(text);
  if (auto western = recode(text, "WINDOWS-1252", "UTF-8")) return std::move(*western);
  return recode(text, "ISO-8859-1", "UTF-8").value_or("");  // which has no gaps
}

std::wstring fold_case(std::string_view text) {
  static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  const std::string bytes = recode(as_utf8(text), "UTF-8", "WCHAR_T").value_or("");
  std::wstring folded(bytes.size() / sizeof(wchar_t), L'\0');
  std::memcpy(folded.data(), bytes.data(), bytes.size());
  for (wchar_t& c : folded) {
    const wint_t code = std::char_traits<wchar_t>::to_int_type(c);
    c = static_cast<wchar_t>(unicode != nullptr ? towupper_l(code, unicode) : towupper(code));
  }
  return folded;
}

std::string excerpt(std::string_view text) {
  constexpr Index kMostBytes = 40;
  Index size = std::min(text.size(), kMostBytes);
  while (size > 0 && size < text.size() && (text[size] & 0xc0) == 0x80) --size;
  std::string shown = as_utf8(text.substr(0, size));
  // A zero byte would end the message.
  for (Index at = 0; (at = shown.find('\0', at)) != std::string::npos;)
    shown.replace(at, 1, "\\x00");
  return fmt::format("'{}{}'", shown, size < text.size() ? "..." : "");
}

}  // namespace jadmm
