#pragma once

#include <string>
#include <string_view>

namespace jadmm::cli {

// The program's output. Only rank 0 speaks, so that all is said once.
class Console {
 public:
  explicit Console(bool speaks) : speaks_(speaks) {}

  // Results, on standard output, as they are.
  void print(std::string_view text) const;

  // A line of a summary, on standard output.
  void field(std::string_view name, std::string_view value) const;

  // A line of progress or a message, on standard error.
  void log(std::string_view line) const;

  // False if a result could not be written.
  [[nodiscard]] bool ok() const;

 private:
  bool speaks_;
};

// "1 rank", "2 ranks".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace jadmm::cli
