#include "io/formats/table_sample.hpp"

#include "base/errors.hpp"
#include "io/formats/table_cells.hpp"
#include "io/reading/encoding.hpp"
#include "io/reading/text.hpp"

namespace jadmm {
namespace {

struct SampleLine {
  Index number = 0;
  std::string text;
};

std::vector<SampleLine> first_lines(Text& text) {
  constexpr Index kEnoughBytes = Index{1} << 16;
  constexpr Index kEnoughLines = 20;
  constexpr Index kMostBytes = Index{2} << 20;
  constexpr Index kFewestLines = 4;
  std::vector<SampleLine> lines;
  Index bytes = 0;
  Index uncommented = 0;
  while (uncommented < kFewestLines || bytes < kEnoughBytes ||
         (uncommented < kEnoughLines && bytes < kMostBytes)) {
    const auto line = text.next_line();
    if (!line) break;
    if (trimmed(*line).empty()) continue;
    const bool comment = is_table_comment(*line);
    // Only the last of a run of comments can be a header.
    if (comment && !lines.empty() && is_table_comment(lines.back().text)) lines.pop_back();
    lines.push_back({text.line_number(), std::string(*line)});
    if (comment) continue;
    bytes += line->size();
    ++uncommented;
  }
  return lines;
}

bool is_any_number(std::string_view cell) {
  double value = 0;
  return parse_number(cell, value) || (!cell.ends_with(',') && parse_number(cell, value, ','));
}

// The characters that the separator turns into numbers.
Index separator_merit(const std::vector<SampleLine>& lines, char separator,
                      bool only_quoted = false) {
  constexpr Index kEnoughCells = 1000;
  Index merit = 0;
  for (const SampleLine& line : lines) {
    if (is_table_comment(line.text)) continue;
    Cells cells(line.text, separator);
    Index count = 0;
    Index characters = 0;
    for (std::string_view cell; count < kEnoughCells && cells.next(cell); ++count) {
      if ((cells.quoted() || !only_quoted) && is_any_number(cell)) characters += cell.size();
    }
    if (count > 1) merit += characters;
  }
  return merit;
}

char best_separator(const std::vector<SampleLine>& lines, char decimal_mark) {
  char best = ' ';
  // Blanks also cut numbers out of titles and names, so they must win clearly.
  Index best_merit = separator_merit(lines, ' ') / 2;
  for (const char separator : {',', ';', '\t', '|'}) {
    const Index merit = separator_merit(lines, separator, separator == decimal_mark);
    if (merit <= best_merit) continue;
    best = separator;
    best_merit = merit;
  }
  if (best_merit > 0 || separator_merit(lines, ' ') > 0) return best;
  return decimal_mark == ',' ? ';' : ',';  // one column, whose name may have blanks
}

// Before each cell costs many times its bytes.
void require_few_cells(const Input& input, const SampleLine& line, char separator) {
  constexpr Index kMostCells = Index{1} << 23;
  if (line.text.size() <= kMostCells) return;
  Cells cells(line.text, separator);
  Index count = 0;
  for (std::string_view cell; cells.next(cell);) {
    if (++count <= kMostCells) continue;
    fail("{}: line {} has more cells than the limit of {}", input.name(), line.number, kMostCells);
  }
}

// False if a quote is left open.
bool cut_row(std::string_view line, char separator, SampleRow& row) {
  using Kind = SampleCell::Kind;
  row.cells.clear();
  Cells cells(line, separator);
  for (std::string_view cell; cells.next(cell);) {
    const Kind kind = is_any_number(cell)      ? Kind::kNumber
                      : is_missing_value(cell) ? Kind::kMissing
                                               : Kind::kText;
    row.cells.push_back({std::string(trimmed(cell)), kind, cells.quoted()});
  }
  row.written = row.cells.size();
  while (!row.cells.empty() && row.cells.back().text.empty()) row.cells.pop_back();

  // "Inf" can be a name among names, but by itself it does not make a row the header.
  const auto is_value = [](const SampleCell& cell) {
    return cell.kind == Kind::kNumber || (!cell.quoted && is_infinity(cell.text));
  };
  if (std::ranges::all_of(row.cells, is_value)) {
    for (SampleCell& cell : row.cells) cell.kind = Kind::kNumber;
  }
  return !cells.open_quote();
}

// As 1,234 is.
bool could_mark_thousands(std::string_view number, char mark) {
  if (number.starts_with('-') || number.starts_with('+')) number.remove_prefix(1);
  const Index at = number.find(mark);
  return at >= 1 && at <= 3 && number.size() == at + 4 && number.front() != '0' &&
         std::ranges::all_of(number.substr(at + 1), is_digit);
}

}  // namespace

Index SampleRow::count(SampleCell::Kind kind, Index from) const {
  Index found = 0;
  for (Index k = from; k < cells.size(); ++k) found += cells[k].kind == kind ? 1 : 0;
  return found;
}

TableSample sample_table(const Input& input) {
  constexpr Index kMostBreaks = 50;
  Text text(input);
  std::vector<SampleLine> lines = first_lines(text);
  TableSample sample;
  sample.encoding = text.encoding();
  if (!lines.empty() && lines[0].text.size() == 5 && lines[0].text.starts_with("sep=")) {
    sample.separator = lines[0].text.back();  // Excel's way to declare it
    lines.erase(lines.begin());
  } else {
    sample.separator = best_separator(lines, input.options().decimal_mark.value_or('.'));
  }
  for (Index k = 0; k < lines.size(); ++k) {
    std::string line = lines[k].text;
    if (is_blank_row(line, sample.separator)) continue;
    require_few_cells(input, lines[k], sample.separator);
    SampleRow row;
    row.line = lines[k].number;
    row.comment = is_table_comment(line);
    if (row.comment) line.erase(0, line.find('#') + 1);
    const Index first = k;
    while (!cut_row(line, sample.separator, row) && !row.comment) {
      if (k + 1 == lines.size() || k - first == kMostBreaks) {
        fail("{}: line {}, column {}: a quote is opened but not closed", input.name(), row.line,
             row.written);
      }
      line += ' ' + lines[++k].text;
    }
    row.last_line = lines[k].number;
    if (!row.cells.empty()) sample.rows.push_back(std::move(row));
  }
  return sample;
}

char decimal_mark_of(const Input& input, char separator, std::span<const SampleRow> rows) {
  if (const auto given = input.options().decimal_mark) return *given;
  const char customary = separator == ';' ? ',' : '.';
  const char other = separator == ';' ? '.' : ',';
  std::string doubt;
  for (const SampleRow& row : rows) {
    for (Index k = 0; k < row.cells.size(); ++k) {
      const std::string& text = row.cells[k].text;
      if (row.cells[k].kind != SampleCell::Kind::kNumber) continue;
      if (text.find(customary) != std::string::npos) return customary;
      if (text.find(other) == std::string::npos) continue;
      if (!could_mark_thousands(text, other)) return other;
      if (doubt.empty())
        doubt = fmt::format("line {}, column {}: {}", row.line, k + 1, excerpt(text));
    }
  }
  if (doubt.empty()) return customary;
  fail(
      "{}: {} is ambiguous. If the mark is decimal, give --decimal {}; if it groups thousands, "
      "save "
      "the table without",
      input.name(), doubt, other == ',' ? "comma" : "point");
}

}  // namespace jadmm
