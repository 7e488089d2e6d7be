#include "io/formats/table_layout.hpp"

#include <map>
#include <set>

#include "base/errors.hpp"
#include "io/formats/table_sample.hpp"
#include "io/reading/encoding.hpp"
#include "io/reading/words.hpp"

namespace jadmm {
namespace {

using CellKind = SampleCell::Kind;
using SampleRows = std::span<const SampleRow>;

// The commonest among the rows that have numbers; of equals, the first.
Index usual_width(const Input& input, SampleRows rows) {
  std::map<Index, Index> counts;
  for (const SampleRow& row : rows) {
    const Index numbers = row.count(CellKind::kNumber);
    if (numbers > 0) counts[row.cells.size()] += numbers >= row.count(CellKind::kText) ? 4 : 1;
  }
  if (counts.empty()) {
    if (rows.size() < 2) fail("{}: the table has no rows of numbers", input.name());
    fail("{}: line {}, column 1: {}; the table has no rows of numbers", input.name(), rows[1].line,
         number_complaint(rows[1].cells[0].text));
  }
  Index usual = 0;
  for (const SampleRow& row : rows) {
    if (counts[row.cells.size()] > counts[usual]) usual = row.cells.size();
  }
  return usual;
}

// How many cells from `from` on are 0, 1, 2, ..., as pandas names columns.
Index counting_cells(const SampleRow& row, Index from) {
  Index k = from;
  while (k < row.cells.size() && row.cells[k].text == std::to_string(k - from)) ++k;
  return k - from;
}

bool first_column_counts(SampleRows rows) {
  const Index start = !rows.empty() && rows[0].cells[0].text == "0" ? 0 : 1;
  for (Index i = 0; i < rows.size(); ++i) {
    if (rows[i].cells[0].text != std::to_string(start + i)) return false;
  }
  return !rows.empty();
}

// Repeated words are categories, and "$5" or "5 kg" are data: neither may be dropped.
bool first_column_names(SampleRows rows) {
  std::set<std::string_view> seen;
  Index words = 0;
  for (const SampleRow& row : rows) {
    const SampleCell& cell = row.cells[0];
    if (cell.kind != CellKind::kText || !seen.insert(cell.text).second) return false;
    const auto first = static_cast<unsigned char>(cell.text[0]);
    const bool accented = first >= 0xc3 && first != 0xe2;  // the latter starts symbols
    if (std::isalpha(first) != 0 || accented) ++words;
  }
  return rows.size() > 1 && 2 * words > rows.size();
}

class LayoutFinder {
 public:
  LayoutFinder(const Input& input, const std::string& response)
      : input_(input), response_(fold_case(trimmed(response))) {}

  TableLayout find() {
    TableSample sample = sample_table(input_);
    layout_.separator = sample.separator;
    for (SampleRow& row : sample.rows) (row.comment ? comments_ : rows_).push_back(std::move(row));
    width_ = usual_width(input_, rows_);
    find_start();
    if (start_ == rows_.size()) fail("{}: the table has no rows of numbers", input_.name());
    remove_margin();
    find_row_names();
    layout_.width = layout_.margin + width_;
    layout_.lines_above = rows_[start_].line - 1;
    layout_.decimal_mark = decimal_mark_of(input_, layout_.separator, body());
    if (header_) take_names(*header_);
    describe(sample.encoding);
    return layout_;
  }

 private:
  [[nodiscard]] SampleRows body() const { return SampleRows(rows_).subspan(start_); }

  [[nodiscard]] bool is_response(const SampleCell& cell) const {
    return !response_.empty() && cell.kind == CellKind::kText && fold_case(cell.text) == response_;
  }

  // A row with a flaw must be taken for data too, or it would be skipped in silence.
  [[nodiscard]] bool looks_like_data(const SampleRow& row) const {
    const Index numbers = row.count(CellKind::kNumber);
    if (row.cells.size() == width_ && row.count(CellKind::kMissing) == width_) return true;
    if (numbers == 0) return false;
    if (row.count(CellKind::kText) == 0) return true;
    return row.cells.size() == width_ && numbers >= row.count(CellKind::kText);
  }

  // As numpy.savetxt writes one. Null if there is none.
  [[nodiscard]] const SampleRow* commented_header() const {
    const SampleRow* last = nullptr;
    for (const SampleRow& row : comments_) {
      if (row.line < rows_[start_].line && row.cells.size() == width_ && !looks_like_data(row)) {
        last = &row;
      }
    }
    return last;
  }

  void refuse_two_headers(const SampleRow& first) const {
    const SampleRow* comment = commented_header();
    if (comment == nullptr || first.count(CellKind::kText) > 0) return;
    fail(
        "{}: line {}, column 1: --header yes is ambiguous: the names could be these numbers, or "
        "the comment on line {}; leave out the flag to take the comment, or else delete that",
        input_.name(), first.line, comment->line);
  }

  // For a row that looks like data, but could have numbers for names.
  [[nodiscard]] bool is_numeric_header(Index i) const {
    const SampleRow& row = rows_[i];
    const SampleRows below = SampleRows(rows_).subspan(i + 1);
    if (row.cells.size() != width_ || below.empty()) return false;
    if (input_.options().header) {
      refuse_two_headers(row);
      return true;
    }
    if (std::ranges::any_of(row.cells, [&](const auto& cell) { return is_response(cell); })) {
      return true;
    }
    if (row.cells[0].text.empty() && (first_column_counts(below) || first_column_names(below))) {
      return true;
    }
    const Index from = row.cells[0].text.empty() ? 1 : 0;
    const Index counting = counting_cells(row, from);
    if (counting < 2 || from + counting + row.count(CellKind::kText) != width_) return false;
    if (counting < width_) return from == 1 || counting > 2;
    if (width_ == 2) return false;
    fail(
        "{}: line {}, column 1: the row 0, 1, 2, ... is ambiguous: it could be data, or the names "
        "that pandas gives to columns; give --header yes or --header no",
        input_.name(), row.line);
  }

  // A name may be empty, but a title padded with separators is no header.
  [[nodiscard]] bool spans_table(const SampleRow& row) const {
    return row.cells.size() == width_ ||
           (row.written >= width_ && row.cells.size() < width_ && 2 * row.cells.size() > width_);
  }

  // R's write.table gives the row names no cell in the header.
  [[nodiscard]] bool lacks_corner(Index i) const {
    const SampleRows below = SampleRows(rows_).subspan(i + 1);
    return rows_[i].cells.size() + 1 == width_ && rows_[i].written < width_ && !below.empty() &&
           below[0].cells.size() == width_ && looks_like_data(below[0]) &&
           (first_column_counts(below) || first_column_names(below) ||
            (below[0].cells[0].quoted && !below[0].cells[1].quoted));
  }

  void find_start() {
    while (start_ < rows_.size() && !looks_like_data(rows_[start_])) ++start_;
    const bool blanks = layout_.separator == ' ';
    if (input_.options().header == false) {
      for (Index i = start_; i-- > 0 && !blanks;) {
        if (spans_table(rows_[i])) start_ = i;
      }
      return;
    }
    // Whatever follows the header is data. But a title may by chance have a word for each column.
    for (Index i = blanks && start_ > 0 ? start_ - 1 : 0; i < start_; ++i) {
      if (width_ == 1 && i + 1 < start_) continue;
      const bool cornerless = lacks_corner(i);
      if (!cornerless && !spans_table(rows_[i])) continue;
      take_header(i);
      if (cornerless) header_->cells.insert(header_->cells.begin(), SampleCell{});
      return;
    }
    if (start_ == rows_.size()) return;
    if (is_numeric_header(start_)) return take_header(start_);
    if (start_ > 0 && 2 * rows_[start_ - 1].cells.size() > width_ && !blanks) {
      const SampleRow& above = rows_[start_ - 1];
      if (width_ < above.cells.size() && above.cells.size() <= rows_[start_].written) {
        width_ = above.cells.size();  // the last columns are empty, which the first row will show
        return take_header(start_ - 1);
      }
      fail(
          "{}: line {}, column {}: the row has {} cells, but the header on line {} has {}; if that "
          "is a title, give --header no",
          input_.name(), rows_[start_].line, std::min(width_, above.cells.size()) + 1, width_,
          above.line, above.cells.size());
    }
    if (const SampleRow* comment = commented_header()) {
      header_ = *comment;
      titles_ = start_;
    }
  }

  void take_header(Index i) {
    header_ = rows_[i];
    titles_ = i;
    start_ = i + 1;
  }

  // A sheet whose table does not start in its first column.
  void remove_margin() {
    const auto indented = [](const SampleRow& row) { return row.cells[0].text.empty(); };
    const auto drop_first = [](SampleRow& row) { row.cells.erase(row.cells.begin()); };
    while (width_ > 1 && header_ && indented(*header_) && std::ranges::all_of(body(), indented)) {
      drop_first(*header_);
      std::ranges::for_each(std::span(rows_).subspan(start_), drop_first);
      ++layout_.margin;
      --width_;
    }
  }

  void find_row_names() {
    const SampleCell* corner = header_ ? header_->cells.data() : nullptr;
    if (width_ == 1 || (corner != nullptr && is_response(*corner))) return;
    const bool unnamed =
        corner != nullptr && (corner->text.empty() || corner->text == "Unnamed: 0");
    layout_.row_names = unnamed || first_column_names(body());
    if (layout_.row_names) {
      layout_.notes.push_back(
          fmt::format("Column {} has the rows' names, such as {}; it is left out.",
                      layout_.margin + 1, excerpt(body()[0].cells[0].text)));
    } else if (body().size() > 4 && first_column_counts(body())) {
      layout_.notes.emplace_back("The first column counts the rows, but is read as data.");
    }
  }

  void take_names(SampleRow header) {
    header.cells.resize(width_);
    bool legacy = false;
    for (Index k = layout_.row_names ? 1 : 0; k < width_; ++k) {
      std::string name = header.cells[k].text;
      for (Index at = 0; (at = name.find("\"\"", at)) != std::string::npos;) name.erase(at++, 1);
      legacy = legacy || !is_utf8(name);
      layout_.names.push_back(as_utf8(name));
    }
    if (legacy)
      layout_.notes.emplace_back("The names are not UTF-8; they are read as Windows-1252.");
  }

  void describe(const std::string& encoding) {
    static const std::map<char, std::string> kWords{
        {',', "commas"}, {';', "semicolons"}, {'\t', "tabs"}, {' ', "blanks"}};
    const auto word = kWords.find(layout_.separator);
    layout_.description =
        fmt::format("table, separated by {}{}, {}{}",
                    word != kWords.end() ? word->second : excerpt({&layout_.separator, 1}),
                    layout_.decimal_mark == ',' ? ", decimal commas" : "",
                    header_ ? fmt::format("header on line {}", header_->line) : "no header",
                    encoding.empty() ? "" : ", " + encoding);
    if (const Index titles = header_ ? titles_ : start_; titles > 0) {
      layout_.notes.push_back(fmt::format(
          "The text up to line {} is taken for a title and skipped.", rows_[titles - 1].last_line));
    }
  }

  const Input& input_;
  std::wstring response_;
  std::vector<SampleRow> rows_;
  std::vector<SampleRow> comments_;
  std::optional<SampleRow> header_;
  Index width_ = 0;
  Index titles_ = 0;  // the rows above the header
  Index start_ = 0;   // the first row of data
  TableLayout layout_;
};

}  // namespace

TableLayout find_table_layout(const Input& input, const std::string& response) {
  return LayoutFinder(input, response).find();
}

}  // namespace jadmm
