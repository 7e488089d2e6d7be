// The lines of an MPS file, cut into fields whether its form is fixed or free.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "io/reading/text.hpp"

namespace jadmm {

enum class MpsSection { kName, kSense, kObjective, kRows, kColumns, kRhs, kRanges, kBounds, kEnd };

// A line of data. A field that it leaves out is empty, but still has a place in the line.
struct MpsRecord {
  struct Pair {
    std::string_view name;  // of a row; in BOUNDS, of a column
    std::string_view value;
  };

  std::string_view file;
  Index number = 0;
  std::string_view line;  // without its comment

  MpsSection section = MpsSection::kName;
  std::string_view type;  // of a row, a bound or a marker
  std::string_view name;  // of a row, a column or a set of values; or the sense
  std::array<Pair, 2> pairs;

  [[nodiscard]] Index pair_count() const { return pairs[1].name.empty() ? 1 : 2; }

  // Throws InputError about a part of the line.
  [[noreturn]] void refuse(std::string_view field, std::string_view cause) const;
};

class MpsRecords {
 public:
  // Zero if the file has the fixed form; else the first line that does not keep to its columns.
  static Index first_free_line(const Input& input);

  MpsRecords(const Input& input, Index first_free_line);

  // Null after ENDATA. The record lasts until the next call.
  const MpsRecord* next();

  // Whether a comment so far has said to maximise, as PuLP writes it.
  [[nodiscard]] bool comment_says_maximize() const { return comment_says_maximize_; }

 private:
  bool next_data_line();
  bool take_heading();
  bool take_marker();
  void cut_into_words();

  Text text_;
  Index first_free_line_;
  MpsRecord record_;
  std::string_view data_;  // what follows a heading on its line, or else the line
  bool comment_says_maximize_ = false;
};

// Any number that MPS allows, infinite ones included.
std::optional<double> mps_number(std::string_view word);

// Of a type in lower case.
inline bool mps_bound_needs_value(std::string_view type) {
  return type == "up" || type == "lo" || type == "fx" || type == "li" || type == "ui";
}

}  // namespace jadmm
