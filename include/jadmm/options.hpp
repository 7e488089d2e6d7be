#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "jadmm/result.hpp"

namespace jadmm {

// The parameters of Algorithm 6 in Deng (2014); see docs/methods.md.
struct ProxJadmmOptions {
  std::optional<double> beta;          // penalty; by default 10 / |b|_1
  double gamma = 1;                    // damping of the multiplier's step, in (0, 2)
  std::optional<double> tau;           // first proximal weight; by default 0.1 blocks beta
  double eta = 0;                      // the contraction that a step must show
  std::optional<std::int64_t> blocks;  // N; by default the number of ranks
  bool fixed_tau = false;              // accept every step, and never raise tau
};

// The accelerations of the method "auto"; see docs/methods.md. With all of them off, it is the
// plain Jacobi-Proximal step.
struct AutoOptions {
  bool restarts = true;
  bool working_set = true;
  bool polish = true;
  bool sampling = true;
  bool scaling = true;
  bool interior_point = true;
};

// A point to start from, such as the x and dual of an earlier Result.
struct WarmStart {
  std::vector<double> x;  // the entries that belong to this rank's columns
  std::vector<double> dual;
};

// Every rank must pass the same values, but for `threads`, `observer`, `interrupt` and its x.
struct Options {
  std::string method = "auto";  // or "prox-jadmm"
  double tol = 1e-6;
  std::int64_t max_iter = 100000;
  std::optional<double> time_limit;  // in seconds, loading left out
  std::optional<int> threads;        // by default the rank's share of the cores that it may use
  ProxJadmmOptions prox_jadmm;
  AutoOptions accelerations;
  std::optional<WarmStart> warm_start;

  // Called whenever the certificate is evaluated, with this rank's part of the current x. It must
  // not throw.
  std::function<void(const Progress&, std::span<const double> x)> observer;

  // Set it on any rank, from a signal handler if need be, and all stop with kInterrupted.
  const std::atomic<bool>* interrupt = nullptr;
};

// Throws OptionError with the name, the value and the broken rule. solve() calls it too.
void validate(const Options& options);

}  // namespace jadmm
