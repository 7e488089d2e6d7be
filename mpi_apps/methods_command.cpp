#include <fmt/ranges.h>

#include <algorithm>

#include "mpi_apps/command.hpp"
#include "mpi_apps/common_flags.hpp"
#include "mpi_apps/json_report.hpp"

namespace jadmm::cli {
namespace {

// The first is auto.
std::vector<std::string> options_of_all(const std::vector<MethodInfo>& all) {
  std::vector<std::string> common = all.back().options;
  for (std::size_t k = 1; k < all.size(); ++k)
    std::erase_if(common, [&](const std::string& name) {
      return std::ranges::count(all[k].options, name) == 0;
    });
  return common;
}

Exit run_methods(const Arguments& arguments, const Communicator& /*comm*/, const Console& console) {
  std::vector<MethodInfo> all = methods();
  for (MethodInfo& method : all) {
    for (std::string& option : method.options) std::ranges::replace(option, '_', '-');
  }
  if (arguments.has("json")) {
    console.print(to_json(all));
    return Exit::kSuccess;
  }
  const std::vector<std::string> common = options_of_all(all);
  for (const MethodInfo& method : all) {
    const char* also = method.other_names.empty() ? "" : ", also ";
    console.print(fmt::format("{}{}{}\n    from   {}\n    needs  {}\n", method.name, also,
                              fmt::join(method.other_names, ", "), method.source, method.needs));
    std::vector<std::string> own = method.options;
    std::erase_if(own,
                  [&](const std::string& name) { return std::ranges::count(common, name) > 0; });
    if (!own.empty()) console.print(fmt::format("    takes  --{}\n", fmt::join(own, " --")));
  }
  console.print(
      fmt::format("\nAll but auto also take --{},\nand need A in memory and no groups, "
                  "except that prox-jadmm can stream basis pursuit.\n",
                  fmt::join(common, " --")));
  return Exit::kSuccess;
}

}  // namespace

Command methods_command() {
  return {"list the methods, and what each needs",
          {"methods",
           {},
           "Lists what --method takes: each name, its paper, what it needs of a problem, and its "
           "flags.",
           {json_flag()},
           "  jadmm methods"},
          run_methods};
}

}  // namespace jadmm::cli
