#include "mpi_apps/checkpoint_flags.hpp"

#include "base/errors.hpp"
#include "mpi_apps/common_flags.hpp"
#include "parallel/together.hpp"

namespace jadmm::cli {
namespace {

// Neither need exist yet.
bool same_place(const std::filesystem::path& a, const std::filesystem::path& b) {
  const auto place = [](const std::filesystem::path& path) {
    std::error_code error;
    return std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
  };
  return !b.empty() && place(a) == place(b);
}

}  // namespace

std::optional<CheckpointOptions> checked_checkpoint(const Arguments& arguments,
                                                    const Options& options,
                                                    const Communicator& comm, const Console& log) {
  const auto file = arguments.get<std::string>("checkpoint");
  if (!file) {
    for (const char* flag : {"resume", "checkpoint-every"}) {
      if (arguments.has(flag)) fail("--{} needs --checkpoint FILE", flag);
    }
    return std::nullopt;
  }
  const CheckpointOptions checkpoint{*file, arguments.get<double>("checkpoint-every"),
                                     arguments.has("resume")};
  check_output(*file, arguments.operand(0), comm, read_options(arguments));
  on_root(comm, [&] {
    if (same_place(*file, arguments.get<std::string>("output").value_or(""))) {
      fail("--checkpoint and --output both name {}", *file);
    }
  });
  if (check_checkpoint(checkpoint, options, comm)) {
    log.log(checkpoint.resume
                ? "resuming from " + *file
                : "note: without --resume this run starts afresh, and will replace " + *file);
  } else if (checkpoint.resume) {
    log.log(fmt::format("there is no {} yet, so this run starts afresh", *file));
  }
  return checkpoint;
}

}  // namespace jadmm::cli
