// MAT-files of version 4: variables one after another, each behind five integers and its name.
#include <array>
#include <map>

#include "base/errors.hpp"
#include "io/formats/format.hpp"
#include "io/reading/array_matrices.hpp"
#include "io/reading/encoding.hpp"
#include "io/reading/variables.hpp"

namespace jadmm {
namespace {

struct Mat4Variable {
  static constexpr Index kHeaderBytes = 20;
  enum class Kind { kDense, kText, kSparse };

  NumberType type;
  Kind kind = Kind::kDense;
  Index rows = 0;
  Index cols = 0;
  bool complex = false;
  Index name_bytes = 0;
  Index offset = 0;  // of the entries
};

// The digits of the first integer are the byte order, a zero, the type and the kind.
std::optional<Mat4Variable> parse_mat4_header(std::string_view bytes) {
  constexpr std::array<NumberType, 6> kTypes{
      {{'f', 8}, {'f', 4}, {'i', 4}, {'i', 2}, {'u', 2}, {'u', 1}}};
  constexpr double kLongestName = 4096;
  if (bytes.size() < Mat4Variable::kHeaderBytes) return std::nullopt;
  for (const bool big_endian : {false, true}) {
    std::array<double, 5> fields{};
    decode_numbers({'u', 4, big_endian}, bytes.data(), fields);
    const Index code = static_cast<Index>(fields[0]) - (big_endian ? 1000 : 0);
    if (code / 10 >= kTypes.size() || code % 10 > 2 || fields[3] > 1 || fields[4] < 1 ||
        fields[4] > kLongestName) {
      continue;
    }
    return Mat4Variable{.type = {kTypes[code / 10].kind, kTypes[code / 10].size, big_endian},
                        .kind = static_cast<Mat4Variable::Kind>(code % 10),
                        .rows = static_cast<Index>(fields[1]),
                        .cols = static_cast<Index>(fields[2]),
                        .complex = fields[3] != 0,
                        .name_bytes = static_cast<Index>(fields[4])};
  }
  return std::nullopt;
}

OpenMatrix open_mat4_variable(const SharedInput& input, const std::string& name,
                              const Mat4Variable& variable) {
  const bool sparse = variable.kind == Mat4Variable::Kind::kSparse;
  Claim claim{input, fmt::format("{}: {}", input->name(), as_utf8(name)), real(variable.rows),
              real(variable.cols), sparse ? "MATLAB v4, sparse" : "MATLAB v4"};
  if (variable.complex || (sparse && variable.cols == 4)) {
    fail("{} holds complex numbers; only real data is supported", claim.label);
  }
  if (variable.kind == Mat4Variable::Kind::kText) fail("{} holds text, not numbers", claim.label);
  const auto entries = [&, file = input->plain_file()](Range range) {
    const Index size = variable.type.size;
    const Range bytes{variable.offset + range.first * size, range.count * size};
    return binary_numbers(variable.type, range.count, [=] { return file_stream(file, bytes); });
  };
  const Index rows = variable.rows;
  if (!sparse)
    return dense_matrix(claim, Outline::Form::kByColumn, entries({0, rows * variable.cols}));

  // A table of rows, columns and values, whose last line has the shape.
  if (variable.cols != 3 || rows == 0)
    fail("{} is damaged: it is no table of entries", claim.label);
  entries({rows - 1, 1}).open()({&claim.rows, 1});
  entries({2 * rows - 1, 1}).open()({&claim.cols, 1});
  return coordinate_matrix(claim, 1, entries({0, rows - 1}), entries({rows, rows - 1}),
                           entries({2 * rows, rows - 1}));
}

OpenMatrix open_mat4(const SharedInput& input) {
  const auto file = input->plain_file();
  Names names;
  std::map<std::string, Mat4Variable> variables;
  for (Index offset = 0; offset < file->size();) {
    const Stream stream = file_stream(file, {offset, file->size() - offset});
    auto variable = parse_mat4_header(stream->read_string(Mat4Variable::kHeaderBytes));
    if (!variable) fail("{}: the MAT-file is damaged at byte {}", input->name(), offset);
    std::string name = stream->read_string(variable->name_bytes);
    name.erase(std::ranges::find(name, '\0'), name.end());
    variable->offset = offset + Mat4Variable::kHeaderBytes + variable->name_bytes;
    const double bytes = real(variable->rows) * real(variable->cols) *
                         real(variable->type.size * (variable->complex ? 2 : 1));
    if (bytes > real(file->size() - variable->offset)) {
      fail("{}: {} claims to be {} x {}, but the file is cut short at {} bytes", input->name(),
           excerpt(name), variable->rows, variable->cols, file->size());
    }
    offset = variable->offset + static_cast<Index>(bytes);
    if (variables.insert_or_assign(name, *variable).second) names.push_back(name);
  }
  return open_variables(*input, names, [&](const std::string& name) {
    return open_mat4_variable(input, name, variables.at(name));
  });
}

}  // namespace

Format mat4_format() {
  return {"a MAT-file", Format::Parts::kVariables,
          [](Input& input) { return parse_mat4_header(input.head()).has_value(); }, open_mat4};
}

}  // namespace jadmm
