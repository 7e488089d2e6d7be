#include "io/blocks/array_file.hpp"

#include <fmt/ranges.h>

#include <utility>

#include "io/formats/hdf5.hpp"
#include "io/hdf5/attributes.hpp"
#include "kernels/panel_ops.hpp"

namespace jadmm {
namespace {

SharedOperator from_rows(const Vector& values, Index rows) {
  Vector columns(values.size());
  transpose(values, rows, values.size() / rows, columns.data(), rows);
  return matrices::dense(rows, std::move(columns));
}

}  // namespace

ArrayFile::ArrayFile(SharedInput input)
    : input_(std::move(input)),
      file_(std::make_shared<const hdf5::InputFile>(input_->plain_path(), input_->name())) {}

ArrayFile ArrayFile::group(const std::string& name) const {
  ArrayFile inner = *this;
  inner.prefix_ += name + "/";
  inner.used_.clear();
  if (!file_->has(prefix_ + name) || file_->entries_of(prefix_ + name))
    fail("{} is missing, or is no group; the file holds {}", inner.label(), file_->contents());
  return inner;
}

std::string ArrayFile::label() const {
  return fmt::format("{}: /{}", file_->name(), prefix_.substr(0, prefix_.size() - 1));
}

bool ArrayFile::has(const std::string& name) const {
  return file_->has(prefix_ + name) || hdf5::has_attribute(file_->open("/" + prefix_), name);
}

std::vector<std::string> ArrayFile::members() const { return file_->names_in("/" + prefix_); }

hdf5::Array ArrayFile::array(const std::string& name) const {
  used_.insert(name);
  hdf5::Array found(file_, prefix_ + name);
  const bool by_columns = found.written_by_matlab() || !file_->column_major_writer().empty();
  if (by_columns && std::ranges::count_if(found.shape(), [](Index size) { return size > 1; }) > 1) {
    fail(
        "{} comes from MATLAB or Julia, which store its axes the other way round; save it with "
        "h5py, in the order that the layout gives",
        found.label());
  }
  return found;
}

Indices ArrayFile::shape(const std::string& name, const Indices& wanted,
                         std::string_view letters) const {
  const hdf5::Array found = array(name);
  const auto fits = [](Index size, Index want) { return want == 0 || size == want; };
  if (std::ranges::equal(found.shape(), wanted, fits)) return found.shape();
  std::vector<std::string> sizes;
  for (const Index size : wanted) sizes.push_back(size == 0 ? "any" : fmt::to_string(size));
  fail("{} has shape {}, but must have ({}) = ({})", found.label(), found.shape_text(), letters,
       fmt::join(sizes, ", "));
}

Vector ArrayFile::values(const std::string& name, std::optional<Range> outer, bool gaps) const {
  const hdf5::Array found = array(name);
  const Range part = outer.value_or(Range{0, found.shape().front()});
  Vector all = found.read_outer(part);
  const auto bad = std::ranges::find_if(
      all, [&](double value) { return gaps ? std::isinf(value) : !std::isfinite(value); });
  if (bad == all.end()) return all;
  Indices place = found.shape();
  auto rest = static_cast<Index>(bad - all.begin());
  for (Index axis = place.size(); axis-- > 1; rest /= found.shape()[axis])
    place[axis] = rest % place[axis];
  place.front() = part.first + rest;
  fail("{} has {} at [{}]", found.label(), *bad, fmt::join(place, ", "));
}

Vector ArrayFile::list(const std::string& name, bool required) const {
  if (file_->has(prefix_ + name) || (required && !has(name))) return array(name).read_vector();
  if (!has(name)) return {};
  used_.insert(name);
  const hdf5::Handle object = file_->open("/" + prefix_);
  if (const auto one = hdf5::real_attribute(object, name)) return {*one};
  Vector several = hdf5::reals_attribute(object, name);
  if (several.empty()) fail("{}: the attribute {} is not a number", label(), name);
  return several;
}

double ArrayFile::number(const std::string& name, std::optional<double> otherwise) const {
  const Vector found = list(name, !otherwise);
  if (found.size() > 1)
    fail("{}: {} has {} entries, but must be one number", label(), name, found.size());
  return found.empty() ? otherwise.value_or(0) : found.front();
}

Index ArrayFile::count(const std::string& name, std::optional<Index> otherwise) const {
  const double value = number(name, otherwise ? std::optional(real(*otherwise)) : std::nullopt);
  if (value >= 0 && value < 0x1p31 && value == std::floor(value)) return static_cast<Index>(value);
  fail("{}: {} is {}, but must be a whole number from 0 to 2147483647", label(), name, value);
}

std::string ArrayFile::text(const std::string& name) const {
  used_.insert(name);
  if (const auto found = hdf5::text_attribute(file_->open("/" + prefix_), name)) return *found;
  fail("{} lacks the text attribute '{}'", label(), name);
}

SharedOperator ArrayFile::matrix(const std::string& name) const {
  used_.insert(name);
  const OpenMatrix sparse = open_special_matrix(input_, file_, prefix_ + name);
  if (!sparse) {
    const Index rows = shape(name, {0, 0}, "rows, columns").front();
    return from_rows(values(name), rows);
  }
  std::vector<matrices::Entry> entries;
  sparse->scan([&](const Batch& batch) {
    for (Index e = 0; e < batch.row.size(); ++e)
      entries.push_back({batch.row[e], batch.col[e] - sparse->outline.first_col, batch.values[e]});
  });
  return matrices::sparse(sparse->outline.rows, sparse->outline.cols, std::move(entries));
}

SharedOperator ArrayFile::matrix(const std::string& name, Index layer) const {
  return from_rows(values(name, Range{layer, 1}), array(name).shape().at(1));
}

std::vector<std::string> ArrayFile::names() const {
  std::vector<std::string> all = members();
  std::ranges::copy(hdf5::attribute_names(file_->open("/" + prefix_)), std::back_inserter(all));
  return all;
}

void ArrayFile::require_all_used() const {
  for (const std::string& name : names()) {
    if (!used_.contains(name)) fail("{}: '{}' means nothing to this block", label(), name);
  }
}

}  // namespace jadmm
