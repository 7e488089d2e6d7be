#include "io/formats/npy.hpp"

#include "base/errors.hpp"
#include "io/formats/format.hpp"
#include "io/reading/encoding.hpp"
#include "io/reading/words.hpp"

namespace jadmm {
namespace {

// What follows the key in the header, which is a dictionary in Python's syntax.
std::string_view npy_field(std::string_view header, std::string_view key, std::string_view label) {
  const Index colon = header.find(':', header.find(key));
  if (colon == std::string::npos) fail("{} is damaged: its header lacks '{}'", label, key);
  return trimmed(header.substr(colon + 1));
}

Vector npy_shape(std::string_view field, std::string_view label) {
  if (!field.starts_with('(')) fail("{} is damaged: its shape is no tuple", label);
  std::string sizes(field.substr(1, field.find(')') - 1));
  std::ranges::replace_if(
      sizes, [](char c) { return c == ',' || c == 'L'; }, ' ');  // Python 2: 3L
  Vector shape;
  std::string_view rest = sizes;
  for (double size = 0; take_number(rest, size) && size >= 0;) shape.push_back(size);
  if (!trimmed(rest).empty() || sizes.find('-') != std::string::npos) {
    fail("{} is damaged: its shape is {}", label, excerpt(field));
  }
  return shape;
}

OpenMatrix open_npy(const SharedInput& input) {
  const auto file = input->plain_file();
  const auto whole = [file] { return file_stream(file, {0, file->size()}); };
  return NpyArray::read(input->name(), file->size(), whole).matrix(input, ".npy");
}

}  // namespace

NpyArray NpyArray::read(std::string label, Index size, const std::function<Stream()>& open_whole) {
  constexpr Index kLongestHeader = Index{1} << 20;
  const Stream stream = open_whole();
  const std::string start = stream->read_string(8);
  if (!start.starts_with(kNpySignature)) fail("{} is not a NumPy array", label);
  if (start[6] < 1 || start[6] > 3) {
    fail("{} has version {} of NumPy's format; 1 to 3 can be read", label, int{start[6]});
  }
  const NumberType length_type{'u', start[6] == 1 ? Index{2} : 4};
  const auto length = static_cast<Index>(read_number(*stream, length_type));
  if (length > kLongestHeader) {
    fail("{} claims a header of {} bytes, but the limit is {}", label, length, kLongestHeader);
  }
  const std::string header = stream->read_string(length);
  const Index offset = start.size() + length_type.size + length;

  NpyArray array;
  const std::string_view descr = npy_field(header, "descr", label);
  if (!descr.starts_with('\'') && !descr.starts_with('"')) {
    fail("{} holds records, not plain numbers", label);
  }
  array.descr = descr.substr(1, descr.find(descr.front(), 1) - 1);
  array.fortran_order = npy_field(header, "fortran_order", label).starts_with("True");
  array.shape = npy_shape(npy_field(header, "shape", label), label);
  array.label = std::move(label);
  array.bytes = size - std::min(size, offset);
  array.open = [open_whole, offset] {
    Stream entries = open_whole();
    entries->skip(offset);
    return entries;
  };
  return array;
}

NumberType NpyArray::type() const {
  const char kind = descr.size() > 1 ? descr[1] : '?';
  if (kind == 'c') fail("{} holds complex numbers; only real data is supported", label);
  if (kind == 'S' || kind == 'U') fail("{} holds text, not numbers", label);
  if (kind == 'O') {
    fail("{} holds pickled objects; save numbers, or a sparse matrix with scipy.sparse.save_npz",
         label);
  }
  const auto is_in = [](char c, std::string_view set) { return set.find(c) != std::string::npos; };
  if (descr.size() != 3 || !is_in(kind, "fiub") || !is_in(descr[2], kind == 'f' ? "248" : "1248")) {
    fail("{} has the type {}; save it as float64", label, excerpt(descr));
  }
  return {kind == 'b' ? 'u' : kind, static_cast<Index>(descr[2] - '0'), descr[0] == '>'};
}

Numbers NpyArray::numbers() const {
  double claimed = 1;
  for (const double size : shape) claimed *= size;
  const Index held = bytes / type().size;
  return binary_numbers(type(), claimed < real(held) ? static_cast<Index>(claimed) : held, open);
}

OpenMatrix NpyArray::matrix(const SharedInput& input, std::string_view format) const {
  if (shape.size() > 2) fail("{} has {} dimensions, but must be a matrix", label, shape.size());
  const Claim claim{input, label, shape.empty() ? 1 : shape[0], shape.size() < 2 ? 1 : shape[1],
                    fmt::format("NumPy {}, {}", format, type().text())};
  return dense_matrix(claim, fortran_order ? Outline::Form::kByColumn : Outline::Form::kByRow,
                      numbers());
}

Format npy_format() {
  return {"a .npy file", Format::Parts::kNone,
          [](Input& input) { return input.head().starts_with(kNpySignature); }, open_npy};
}

}  // namespace jadmm
