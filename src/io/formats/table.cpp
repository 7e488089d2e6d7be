// CSV, TSV and tables separated by blanks: one row of A a line, and b in one of the columns.
#include "base/errors.hpp"
#include "io/formats/format.hpp"
#include "io/formats/table_cells.hpp"
#include "io/formats/table_layout.hpp"
#include "io/reading/encoding.hpp"
#include "io/reading/text.hpp"
#include "io/reading/variables.hpp"

namespace jadmm {
namespace {

// The name that the user gave to b's column in this file, or empty.
std::string response_asked(const Input& input) {
  const ReadOptions& options = input.options();
  if (!input.request().for_rhs && !options.rhs.empty()) return "";
  return options.response.empty() ? options.rhs_name : options.response;
}

// By its name, in any letter case, or else by its number in the file.
Index find_column(const Input& input, const TableLayout& layout, const std::string& asked) {
  const Names& names = layout.names;
  Indices found;
  for (Index k = 0; k < names.size(); ++k) {
    if (names[k] == asked) found.push_back(k);
  }
  if (found.empty()) {
    const std::wstring folded = fold_case(trimmed(asked));
    for (Index k = 0; k < names.size(); ++k) {
      if (fold_case(names[k]) == folded) found.push_back(k);
    }
  }
  const Index first = layout.first_number() + 1;
  if (found.size() == 1) return found[0];
  if (found.size() > 1) {
    fail("{}: columns {} and {} are both named {}; give the number of one instead", input.name(),
         first + found[0], first + found[1], excerpt(asked));
  }
  std::string_view rest = asked;
  if (Index k = 0; take_count(rest, k) && rest.empty() && k >= first && k <= layout.width) {
    return k - first;
  }
  fail("{}: there is no column {}; give a number from {} to {}{}", input.name(), excerpt(asked),
       first, layout.width,
       names.empty() ? ", since the table has no header" : " or one of " + listed(names));
}

class TableFile final : public MatrixFile {
 public:
  explicit TableFile(const SharedInput& source)
      : MatrixFile(source), layout_(find_table_layout(input(), response_asked(input()))) {
    const bool for_rhs = input().request().for_rhs;
    const Index numbers = layout_.numbers();
    if (const std::string asked = response_asked(input()); !asked.empty()) {
      response_ = find_column(input(), layout_, asked);
    } else if (!for_rhs && input().options().rhs.empty() && numbers > 1) {
      response_ = numbers - 1;
    }
    only_response_ = for_rhs && has_response();
    outline.form = Outline::Form::kByRow;
    outline.complete = false;
    outline.cols = numbers - (has_response() ? 1 : 0);
    outline.storage = layout_.description;
    outline.notes = layout_.notes;
    outline.why_no_b = "the table has only one column; is its separator an unusual one?";
    for (Index k = 0; k < layout_.names.size(); ++k) {
      if (k != response_) outline.feature_names.push_back(layout_.names[k]);
    }
    if (has_response()) {
      outline.notes.push_back(
          fmt::format("b is {}.", column_text(layout_.first_number() + response_)));
    }
  }

  void scan(Receiver receiver) override {
    Text text(input());
    text.skip_lines(layout_.lines_above);
    Vector b;
    Index rows = 0;
    text.parse_rest(
        [&](Lines& lines, Batch& batch) {
          for (std::string_view line; lines.next(line);) {
            if (is_blank_row(line, layout_.separator) || is_table_comment(line)) continue;
            parse_line(line, lines.number, batch);
          }
        },
        [&](Batch& batch) {
          b.insert(b.end(), batch.responses.begin(), batch.responses.end());
          rows = has_response() ? b.size() : rows + batch.values.size() / outline.cols;
          input().require_shape(outline.label, real(rows), real(outline.cols));
          if (outline.complete && rows > outline.rows) changed();
          receiver(batch);
        });
    if (outline.complete && rows != outline.rows) changed();
    outline.complete = true;
    outline.rows = rows;
    outline.b = std::move(b);
  }

 private:
  static constexpr Index kNoResponse = ~Index{0};

  [[nodiscard]] bool has_response() const { return response_ != kNoResponse; }

  [[noreturn]] void changed() const { fail("{} changed while it was read", outline.label); }

  [[nodiscard]] std::string column_text(Index column) const {
    const Index k = column - layout_.first_number();
    const bool named = k < layout_.names.size() && !layout_.names[k].empty();
    return fmt::format("column {}{}", column + 1,
                       named ? " (" + excerpt(layout_.names[k]) + ")" : "");
  }

  [[noreturn]] void refuse(Index line, Index column, std::string_view cause) const {
    fail("{}: line {}, {}: {}", input().name(), line, column_text(column), cause);
  }

  [[nodiscard]] std::string complaint(std::string_view cell, Index line, Index column) const {
    double value = 0;
    if (parse_number(cell, value, layout_.decimal_mark == '.' ? ',' : '.')) {
      return fmt::format("{} does not have the table's decimal mark, '{}'; see --decimal",
                         excerpt(cell), layout_.decimal_mark);
    }
    std::string cause = number_complaint(cell);
    if (line > layout_.lines_above + 1 || !cause.ends_with("not a number")) return cause;
    if (layout_.names.empty()) return cause + "; if this line is the header, give --header yes";
    if (column > 0) return cause;
    return cause + "; if this column names the rows, leave its header cell empty";
  }

  void parse_line(std::string_view line, Index number, Batch& batch) const {
    const Index first = layout_.first_number();
    Cells cells(line, layout_.separator);
    Index column = 0;
    const auto keep = [&](double value) {
      if (column - first == response_) {
        batch.responses.push_back(value);
      } else if (!only_response_) {
        batch.values.push_back(value);
      }
    };
    for (std::string_view cell;; ++column) {
      const bool numeric = column >= first && column < layout_.width;
      double value = 0;
      if (numeric && cells.next_plain(value, layout_.decimal_mark)) {
        keep(value);
        continue;
      }
      if (!cells.next(cell)) break;
      if (cells.open_quote()) refuse(number, column, "a quote is opened but not closed");
      if (numeric) {
        if (!parse_number(cell, value, layout_.decimal_mark)) {
          refuse(number, column, complaint(cell, number, column));
        }
        keep(value);
      } else if ((column < layout_.margin || column >= layout_.width) && !trimmed(cell).empty()) {
        refuse(number, column,
               fmt::format("{} lies outside the table, whose rows have {} cells", excerpt(cell),
                           layout_.width));
      }
    }
    if (column >= layout_.width) return;
    refuse(number, column,
           fmt::format("the row ends after {} of the table's {} cells", column, layout_.width));
  }

  TableLayout layout_;
  Index response_ = kNoResponse;  // among the columns of numbers
  bool only_response_ = false;
};

bool is_text(Input& input) { return text_head(input).find('\0') == std::string::npos; }

}  // namespace

Format table_format() {
  return {"a table", Format::Parts::kColumns, is_text, [](const SharedInput& input) -> OpenMatrix {
            return std::make_unique<TableFile>(input);
          }};
}

}  // namespace jadmm
