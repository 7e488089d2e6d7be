// CPLEX's LP format is recognised only to say what to do, since it would pass for a broken table.
#include "base/errors.hpp"
#include "io/formats/format.hpp"
#include "io/reading/text.hpp"
#include "io/reading/words.hpp"

namespace jadmm {
namespace {

bool is_cplex_lp(Input& input) {
  const std::string head = lower_case(text_head(input));
  Lines lines{head};
  bool has_sense = false;
  for (std::string_view line; lines.next(line);) {
    line = trimmed(line.substr(0, line.find('\\')));
    if (line.empty()) continue;
    if (has_sense) {
      if (line.starts_with("subject to") || line == "st" || line == "s.t.") return true;
      continue;
    }
    const std::string_view word = take_word(line);
    const bool in_full = word == "minimize" || word == "maximize";
    if (in_full && line.empty() && head.find(':') != std::string::npos) return true;
    has_sense = in_full || word == "min" || word == "max";
    if (!has_sense) break;
  }
  return false;
}

OpenMatrix refuse_cplex_lp(const SharedInput& input) {
  fail(
      "{}: this is a program in CPLEX's LP format; save it as MPS, for example with "
      "glpsol --check --lp FILE --wfreemps FILE.mps, and add OBJSENSE MAX if it maximises",
      input->name());
}

}  // namespace

Format cplex_lp_format() {
  return {"an LP file", Format::Parts::kNone, is_cplex_lp, refuse_cplex_lp};
}

}  // namespace jadmm
