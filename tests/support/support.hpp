#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <functional>
#include <string>

#include "base/types.hpp"
#include "jadmm/jadmm.hpp"

namespace jadmm::test {

const Communicator& world();

// Seeded, and independent of our own generator.
Vector random_vector(Index size, unsigned seed);

// A small basis pursuit problem that every rank knows whole.
struct Instance {
  Index rows = 0;
  Index cols = 0;
  Vector a;  // column by column
  Vector x_true;
  Vector b;

  static Instance gaussian(Index rows, Index cols, Index nonzeros, unsigned seed);

  // Ill-conditioned: each row of a Gaussian matrix is summed, four times over, into the next.
  static Instance smooth(Index rows, Index cols, Index nonzeros, unsigned seed);

  double& at(Index i, Index j) { return a[j * rows + i]; }
  [[nodiscard]] Vector times(ConstSpan x) const;
  [[nodiscard]] Vector transposed_times(ConstSpan y) const;

  // Its columns spread evenly over world(). The instance must outlive it.
  [[nodiscard]] Problem problem() const;

  // The contract's formulas in plain loops. Collective.
  [[nodiscard]] Certificate certificate_of(const Result& result) const;

  // Expects that, whatever the status, the certificate is that of the point returned. Collective.
  Result checked_solve(const Options& options = {}) const;
};

// |x - reference|_inf / |reference|_inf
double distance(ConstSpan x, ConstSpan reference);

// Runs `check` once on each instruction set that this machine has.
void on_each_cpu_target(const std::function<void()>& check);

// A folder that all ranks share, removed with its contents. Collective.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::vector<std::string> names() const;

 private:
  std::filesystem::path path_;
};

// The message of the Kind that `work` throws.
template <class Kind = InputError>
std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Kind& error) {
    return error.what();
  }
  return "nothing was thrown";
}

}  // namespace jadmm::test
