#include "methods/archive.hpp"

#include "base/errors.hpp"

namespace jadmm {

Archive Archive::part(const std::string& name) const {
  Archive inner = *this;
  inner.prefix_ += name + ".";
  return inner;
}

bool Archive::has(const std::string& name, bool present) const {
  if (!loading()) return present;
  const std::string whole = prefix_ + name;
  const auto matches = [&](const auto& entry) {
    return entry.first == whole || entry.first.starts_with(whole + ".");
  };
  return std::ranges::any_of(state_->shared, matches) ||
         std::ranges::any_of(state_->columns, matches);
}

void Archive::rows(const std::string& name, Vector& values) const {
  transfer(state_->shared, name, values, constraint_->rows());
}

void Archive::columns(const std::string& name, Vector& values) const {
  transfer(state_->columns, name, values, constraint_->owned.count);
}

void Archive::list(const std::string& name, Vector& values) const {
  transfer(state_->shared, name, values, kAnyLength);
}

void Archive::subset(const std::string& name, Indices& own_columns) const {
  Vector marks(constraint_->owned.count);
  for (const Index j : own_columns) marks[j] = 1;
  columns(name, marks);
  own_columns.clear();
  for (Index j = 0; j < marks.size(); ++j) {
    if (marks[j] != 0) own_columns.push_back(j);
  }
}

void Archive::setting(const std::string& name, double value) const {
  double saved = value;
  number(name, saved);
  if (saved == value) return;
  refuse(
      fmt::format("its run has {} = {}, not {}; resume with that, or take the file as a warm start",
                  name, saved, value));
}

void Archive::refuse(const std::string& reason) const { fail("{}: {}", state_->source, reason); }

void Archive::transfer(std::map<std::string, Vector>& arrays, const std::string& name,
                       Vector& values, Index length) const {
  if (!loading()) {
    arrays[prefix_ + name] = values;
    return;
  }
  const auto found = arrays.find(prefix_ + name);
  if (found == arrays.end() || (length != kAnyLength && found->second.size() != length)) {
    refuse(fmt::format("the checkpoint is damaged: it has no proper {}{}", prefix_, name));
  }
  values = found->second;
}

}  // namespace jadmm
