#pragma once

#include <string>
#include <vector>

#include "io/reading/input.hpp"

namespace jadmm {

struct SampleCell {
  enum class Kind { kNumber, kMissing, kText };

  std::string text;
  Kind kind = Kind::kMissing;
  bool quoted = false;
};

struct SampleRow {
  Index line = 0;
  Index last_line = 0;  // a name in quotes may have line breaks
  bool comment = false;
  std::vector<SampleCell> cells;  // without the empty ones at the end
  Index written = 0;              // the number of cells with those

  [[nodiscard]] Index count(SampleCell::Kind kind, Index from = 0) const;
};

// The first rows of a table that are not blank, cut at the separator that suits them best.
struct TableSample {
  char separator = ',';
  std::string encoding;  // empty unless wide
  std::vector<SampleRow> rows;
};

TableSample sample_table(const Input& input);

// '.' or ',', by the numbers in `rows`. Throws InputError if they could as well mark thousands.
char decimal_mark_of(const Input& input, char separator, std::span<const SampleRow> rows);

}  // namespace jadmm
