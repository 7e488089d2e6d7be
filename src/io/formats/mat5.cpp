// MAT-files of versions 5 to 7: tagged elements, each variable perhaps in a zlib stream of its own.
#include <map>

#include "base/errors.hpp"
#include "io/formats/format.hpp"
#include "io/formats/mat5.hpp"
#include "io/reading/array_matrices.hpp"
#include "io/reading/encoding.hpp"
#include "io/reading/variables.hpp"

namespace jadmm {
namespace {

// Where a variable lies in its file.
struct Mat5Place {
  std::shared_ptr<const PosixFile> file;
  Range bytes;  // behind the tag
  bool compressed = false;
  bool big_endian = false;

  // At the variable's first element.
  [[nodiscard]] Stream open() const {
    if (!compressed) return file_stream(file, bytes);
    Stream stream = zlib_stream(file_stream(file, bytes));
    stream->skip(mat5::kTagBytes);
    return stream;
  }
};

// Walks through the elements of one variable.
class Mat5Cursor {
 public:
  struct Element {
    Index type = 0;
    Range bytes;
  };

  explicit Mat5Cursor(Mat5Place place) : place_(std::move(place)), stream_(place_.open()) {
    const Vector flags = read_counts();
    if (flags.size() != 2 || !(flags[0] >= 0 && flags[0] < 0x1p32)) damaged();
    flags_ = static_cast<Index>(flags[0]);
    if (array_class() != mat5::kOpaqueClass) shape_ = read_counts();
    name_ = read_bytes(next());
  }

  [[nodiscard]] const std::string& name() const { return name_; }

  OpenMatrix matrix(const SharedInput& input) {
    const std::string label = fmt::format("{}: {}", input->name(), as_utf8(name_));
    require_real_matrix(label);
    Claim claim{input, label, shape_[0], shape_[1], place_.compressed ? "MATLAB v7" : "MATLAB v5"};
    if (array_class() != mat5::kSparseClass) {
      return dense_matrix(claim, Outline::Form::kByColumn, numbers(next()));
    }
    claim.storage += ", sparse";
    input->require_shape(label, claim.rows, claim.cols);
    const Numbers rows = numbers(next());
    const Numbers starts = numbers(next());
    Element values = next();
    // MATLAB tags the bytes of a logical sparse matrix as doubles.
    if ((flags_ & mat5::kLogicalFlag) != 0 && values.bytes.count <= rows.count) {
      values.type = mat5::kUint8;
    }
    return compressed_matrix(claim, false, starts, rows, numbers(values));
  }

 private:
  [[nodiscard]] Index array_class() const { return flags_ & 0xff; }

  [[noreturn]] void damaged() const {
    fail("{}: the MAT-file is damaged in the variable at byte {}", place_.file->name(),
         place_.bytes.first - mat5::kTagBytes);
  }

  void require_real_matrix(std::string_view label) const {
    if (array_class() == mat5::kCharClass) fail("{} holds text, not numbers", label);
    if (array_class() < mat5::kSparseClass || array_class() > mat5::kLastNumericClass) {
      fail("{} is a cell array, a struct, a table or an object, not plain numbers", label);
    }
    if ((flags_ & mat5::kComplexFlag) != 0) {
      fail("{} holds complex numbers; only real data is supported", label);
    }
    if (shape_.size() != 2)
      fail("{} has {} dimensions, but must be a matrix", label, shape_.size());
  }

  // An element of up to four bytes shares one word with its size and its type.
  Element next() {
    stream_->skip(end_ - position_);
    const auto word = [&] {
      return static_cast<Index>(read_number(*stream_, {'u', 4, place_.big_endian}));
    };
    const Index first = word();
    const bool small = first >> 16 != 0;
    const Index size = small ? first >> 16 : word();
    if (small && size > 4) damaged();
    position_ = end_ + (small ? 4 : mat5::kTagBytes);
    end_ = mat5::padded(position_ + size);
    return {first & 0xffff, {position_, size}};
  }

  std::string read_bytes(const Element& element) {
    constexpr Index kLongestField = 4096;
    if (element.bytes.count > kLongestField) damaged();
    position_ += element.bytes.count;
    return stream_->read_string(element.bytes.count);
  }

  Vector read_counts() {
    const Element element = next();
    const NumberType type = type_of(element);
    const std::string bytes = read_bytes(element);
    Vector counts(bytes.size() / type.size);
    decode_numbers(type, bytes.data(), counts);
    return counts;
  }

  [[nodiscard]] NumberType type_of(const Element& element) const {
    static const std::map<Index, NumberType> kTypes{
        {1, {'i', 1}}, {2, {'u', 1}}, {3, {'i', 2}}, {4, {'u', 2}},  {5, {'i', 4}},
        {6, {'u', 4}}, {7, {'f', 4}}, {9, {'f', 8}}, {12, {'i', 8}}, {13, {'u', 8}}};
    const auto found = kTypes.find(element.type);
    if (found == kTypes.end()) damaged();
    return {found->second.kind, found->second.size, place_.big_endian};
  }

  [[nodiscard]] Numbers numbers(const Element& element) const {
    const NumberType type = type_of(element);
    return binary_numbers(type, element.bytes.count / type.size,
                          [place = place_, offset = element.bytes.first] {
                            Stream stream = place.open();
                            stream->skip(offset);
                            return stream;
                          });
  }

  Mat5Place place_;
  Stream stream_;
  Index position_ = 0;
  Index end_ = 0;  // of the current element
  Index flags_ = 0;
  Vector shape_;
  std::string name_;
};

bool is_mat5(Input& input) {
  using namespace std::string_view_literals;
  if (input.head().size() < mat5::kHeaderBytes) return false;
  const std::string_view mark = input.head().substr(mat5::kHeaderBytes - 4, 4);
  return mark == "\0\1IM"sv || mark == "\1\0MI"sv;
}

OpenMatrix open_mat5(const SharedInput& input) {
  const auto file = input->plain_file();
  const bool big_endian = input->head()[mat5::kHeaderBytes - 1] == 'I';
  Names names;
  std::map<std::string, Mat5Place> places;
  for (Index offset = mat5::kHeaderBytes; offset < file->size();) {
    const Stream tag = file_stream(file, {offset, file->size() - offset});
    const auto type = static_cast<Index>(read_number(*tag, {'u', 4, big_endian}));
    const Range bytes{offset + mat5::kTagBytes,
                      static_cast<Index>(read_number(*tag, {'u', 4, big_endian}))};
    if (type != mat5::kMatrix && type != mat5::kCompressed) {
      fail("{}: the MAT-file is damaged at byte {}", input->name(), offset);
    }
    tag->skip(bytes.count);
    offset = bytes.end();
    const Mat5Place place{file, bytes, type == mat5::kCompressed, big_endian};
    const std::string name = Mat5Cursor(place).name();
    // The one without a name is MATLAB's own store for objects.
    if (!name.empty() && places.insert_or_assign(name, place).second) names.push_back(name);
  }
  return open_variables(*input, names, [&](const std::string& name) {
    return Mat5Cursor(places.at(name)).matrix(input);
  });
}

}  // namespace

Format mat5_format() { return {"a MAT-file", Format::Parts::kVariables, is_mat5, open_mat5}; }

}  // namespace jadmm
