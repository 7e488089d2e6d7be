#include "mpi_apps/common_flags.hpp"

#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "mpi_apps/signals.hpp"

namespace jadmm::cli {

std::vector<Flag> input_flags() {
  return {{"rhs", "FILE", "take b from this file, in any format"},
          {"matrix-name", "NAME", "the variable that is A (default: A, X, or the only one)"},
          {"rhs-name", "NAME", "the variable or column that is b (default: b or y)"},
          {"response", "COLUMN", "a table's column that is b: name or number (default: last)"},
          {"header", "yes|no", "whether a table has a header (default: as it looks)"},
          {"decimal", "MARK", "a table's decimal mark, point or comma (default: as it looks)"}};
}

Flag threads_flag() {
  return {"threads", "N", "threads a rank (default: its share of the cores that it may use)"};
}

Flag json_flag() { return {"json", "", "print one JSON object, and nothing else, on stdout"}; }

ReadOptions read_options(const Arguments& arguments) {
  ReadOptions options;
  options.rhs = arguments.get<std::string>("rhs").value_or("");
  arguments.read("matrix-name", options.matrix_name);
  arguments.read("rhs-name", options.rhs_name);
  arguments.read("response", options.response);
  if (const auto header = arguments.get<std::string>("header")) {
    if (header != "yes" && header != "no") fail("--header is '{}', but must be yes or no", *header);
    options.header = header == "yes";
  }
  if (const auto mark = arguments.get<std::string>("decimal")) {
    if (mark != "point" && mark != "comma")
      fail("--decimal is '{}', but must be point or comma", *mark);
    options.decimal_mark = mark == "point" ? '.' : ',';
  }
  options.threads = arguments.get<int>("threads");
  options.interrupt = &stop_requested();
  if (const auto text = arguments.get<std::string>("memory-limit")) {
    const double bytes = parse_bytes(*text).value_or(0);
    if (bytes < 1) fail("--memory-limit is '{}', but must be a size such as 512M or 4G", *text);
    options.memory_limit = static_cast<std::size_t>(std::min(bytes, 0x1p62));
  }
  return options;
}

void add_flags(Syntax& syntax, std::initializer_list<std::vector<Flag>> lists) {
  for (const std::vector<Flag>& list : lists)
    syntax.flags.insert(syntax.flags.end(), list.begin(), list.end());
}

}  // namespace jadmm::cli
