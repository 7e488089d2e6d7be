#pragma once

#include <string>
#include <vector>

#include "io/reading/input.hpp"

namespace jadmm {

// How a table is written, as its first rows show.
struct TableLayout {
  char separator = ',';
  char decimal_mark = '.';
  Index lines_above = 0;  // the title and the header
  Index width = 0;        // the cells of a row
  Index margin = 0;       // the empty ones at its start
  bool row_names = false;
  std::vector<std::string> names;  // of the columns of numbers, or none
  std::string description;
  std::vector<std::string> notes;

  [[nodiscard]] Index first_number() const { return margin + (row_names ? 1 : 0); }
  [[nodiscard]] Index numbers() const { return width - first_number(); }
};

// `response` is the name of a column that the user expects, or empty. Throws InputError where the
// rows leave a doubt that would change the numbers.
TableLayout find_table_layout(const Input& input, const std::string& response);

}  // namespace jadmm
