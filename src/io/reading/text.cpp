#include "io/reading/text.hpp"

#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "io/reading/encoding.hpp"
#include "parallel/threads.hpp"

namespace jadmm {
namespace {

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

Stream decoded(const Input& input, const std::string& encoding) {
  return encoding.empty() ? input.stream() : utf8_stream(input.stream(), encoding);
}

// Zero if there is none. A file of returns may have a line feed within a name, or at its end.
char usual_ending(std::string_view text) {
  const auto feeds = static_cast<Index>(std::ranges::count(text, '\n'));
  Index returns = 0;
  for (Index k = 1; k < text.size(); ++k) {
    if (text[k - 1] == '\r' && text[k] != '\r' && text[k] != '\n') ++returns;
  }
  if (returns > 0 && returns >= feeds) return '\r';
  return feeds > 0 ? '\n' : '\0';
}

// On a cache line of its own, since its thread writes it at every entry.
struct alignas(128) TextPart {
  std::string_view text;
  Batch batch;
  Index lines = 0;
  bool failed = false;
};

}  // namespace

Text::Text(const Input& input)
    : input_(input), encoding_(wide_encoding(input.head())), stream_(decoded(input, encoding_)) {
  refill(Index{1} << 16);
  while (lines_.rest.starts_with(kByteOrderMark)) lines_.rest.remove_prefix(kByteOrderMark.size());
}

void Text::unify_endings(Index from) {
  const std::string_view fresh = std::string_view(buffer_).substr(from, filled_ - from);
  if (ending_ == 0) ending_ = usual_ending(fresh);
  if (ending_ == '\r') std::replace(&buffer_[from], &buffer_[filled_], '\r', '\n');
}

bool Text::refill(Index bytes) {
  constexpr Index kLongestLine = Index{256} << 20;
  throw_if_set(input_.options().interrupt);
  if (whole_ > 0) std::copy(&buffer_[whole_], &buffer_[filled_], buffer_.data());
  filled_ -= std::exchange(whole_, 0);
  while (whole_ == 0) {
    if (filled_ > kLongestLine) {
      fail("{}: line {} is longer than the limit of {}", input_.name(), lines_.number + 1,
           format_bytes(real(kLongestLine)));
    }
    const Index from = filled_;
    if (buffer_.size() < from + bytes) buffer_.resize(from + bytes);
    const Index count = stream_->read_most({&buffer_[from], bytes});
    filled_ += count;
    if (count == 0) {
      whole_ = filled_;
      break;
    }
    unify_endings(from);
    const Index last = std::string_view(&buffer_[from], count).rfind('\n');
    if (last != std::string::npos) whole_ = from + last + 1;
  }
  lines_.rest = {buffer_.data(), whole_};
  return whole_ > 0;
}

std::optional<std::string_view> Text::next_line() {
  if (lines_.rest.empty()) refill(Index{1} << 16);
  std::string_view line;
  return lines_.next(line) ? std::optional(line) : std::nullopt;
}

void Text::skip_lines(Index count) {
  for (Index i = 0; i < count; ++i) next_line();
}

void Text::parse_rest(FunctionRef<void(Lines&, Batch&)> parse, FunctionRef<void(Batch&)> receive) {
  constexpr Index kBytesAThread = Index{1} << 20;
  constexpr Index kMostThreads = 16;  // more would only wait for the one that reads
  const Index most_threads = std::min(input_.request().threads, kMostThreads);
  std::vector<TextPart> parts(most_threads);
  while (!lines_.rest.empty() || refill(most_threads * kBytesAThread)) {
    std::string_view& rest = lines_.rest;
    const Index threads = useful_threads(most_threads, rest.size() / 4);
    for (Index t = 0; t < threads; ++t) {
      const Index end = rest.find('\n', rest.size() / (threads - t));
      parts[t].text = rest.substr(0, end == std::string::npos ? end : end + 1);
      rest.remove_prefix(parts[t].text.size());
    }
    on_threads(threads, [&](Index t) {
      TextPart& part = parts[t];
      Lines lines{part.text};
      part.batch.clear();
      try {
        parse(lines, part.batch);
      } catch (const InputError&) {
        part.failed = true;
      }
      part.lines = lines.number;
    });
    for (TextPart& part : slice(parts, {0, threads})) {
      if (part.failed) {  // only now is it known which line of the file the message must name
        Lines lines{part.text, lines_.number};
        parse(lines, part.batch);
      }
      lines_.number += part.lines;
      receive(part.batch);
    }
  }
}

std::string text_head(const Input& input) {
  std::string head(Index{1} << 16, '\0');
  head.resize(decoded(input, wide_encoding(input.head()))->read_most(head));
  while (head.starts_with(kByteOrderMark)) head.erase(0, kByteOrderMark.size());
  std::ranges::replace(head, '\r', '\n');
  return head;
}

}  // namespace jadmm
