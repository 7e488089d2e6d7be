#pragma once

#include <optional>
#include <set>
#include <string>

#include "io/hdf5/array.hpp"
#include "io/reading/input.hpp"
#include "jadmm/blocks.hpp"

namespace jadmm {

// A group of an HDF5 file, as named arrays and numbers. Every error names the file and the place.
class ArrayFile {
 public:
  explicit ArrayFile(SharedInput input);

  [[nodiscard]] ArrayFile group(const std::string& name) const;
  [[nodiscard]] std::string label() const;
  [[nodiscard]] bool has(const std::string& name) const;  // as a member or an attribute
  [[nodiscard]] std::vector<std::string> members() const;
  [[nodiscard]] std::vector<std::string> names() const;  // of members and attributes

  // Throws unless it matches `wanted`, in which a zero is any size. `letters` names the sizes.
  [[nodiscard]] Indices shape(const std::string& name, const Indices& wanted,
                              std::string_view letters) const;

  // Some of an array along its first axis, or all; row by row. Only `gaps` allows NaN.
  [[nodiscard]] Vector values(const std::string& name, std::optional<Range> outer = {},
                              bool gaps = false) const;

  // From a dataset or an attribute. A list that is missing is empty, unless it is `required`.
  [[nodiscard]] Vector list(const std::string& name, bool required = false) const;
  [[nodiscard]] double number(const std::string& name, std::optional<double> otherwise = {}) const;
  [[nodiscard]] Index count(const std::string& name, std::optional<Index> otherwise = {}) const;
  [[nodiscard]] std::string text(const std::string& name) const;

  // A dataset of two axes, or a sparse group; and one of a stack of matrices.
  [[nodiscard]] SharedOperator matrix(const std::string& name) const;
  [[nodiscard]] SharedOperator matrix(const std::string& name, Index layer) const;

  // Throws if the group has a name that nothing has asked for, as a misspelling would leave.
  void require_all_used() const;

 private:
  [[nodiscard]] hdf5::Array array(const std::string& name) const;

  SharedInput input_;
  std::shared_ptr<const hdf5::InputFile> file_;
  std::string prefix_;
  mutable std::set<std::string> used_;
};

}  // namespace jadmm
