#include "mpi_apps/common_flags.hpp"

#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "mpi_apps/signals.hpp"

namespace jadmm::cli {

Flag rhs_flag() { return {"rhs", "FILE", "take b from this HDF5 or MATLAB v7.3 file"}; }

Flag threads_flag() {
  return {"threads", "N", "threads a rank (default: its share of the cores that it may use)"};
}

Flag json_flag() { return {"json", "", "print one JSON object, and nothing else, on stdout"}; }

ReadOptions read_options(const Arguments& arguments) {
  ReadOptions options;
  options.rhs = arguments.get<std::string>("rhs").value_or("");
  options.threads = arguments.get<int>("threads");
  options.interrupt = &stop_requested();
  if (const auto text = arguments.get<std::string>("memory-limit")) {
    const double bytes = parse_bytes(*text).value_or(0);
    if (bytes < 1) fail("--memory-limit is '{}', but must be a size such as 512M or 4G", *text);
    options.memory_limit = static_cast<std::size_t>(std::min(bytes, 0x1p62));
  }
  return options;
}

void require_known_problem(const std::string& name) {
  if (name != "basis-pursuit") fail("unknown problem '{}'; this jadmm has: basis-pursuit", name);
}

}  // namespace jadmm::cli
