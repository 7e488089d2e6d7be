#pragma once

#include "base/types.hpp"

namespace jadmm {

// Seeks the lambda at which the lasso leaves a residual of length sigma, and so solves bpdn. While
// the support stays the same, the residual's square is linear in that of lambda.
class RadiusSearch {
 public:
  RadiusSearch(double sigma, double lambda) : sigma_(sigma), lambda_(lambda), floor_(lambda) {}

  [[nodiscard]] double lambda() const { return lambda_; }

  // On a set that may lack columns, lambda is to fall only so far.
  void begin_round(double fall) {
    floor_ = lambda_ / fall;
    last_lambda_ = 0;
  }
  [[nodiscard]] bool at_floor() const { return lambda_ <= floor_; }

  // Takes the length of the residual at lambda(), and moves that.
  void update(double length) {
    if (last_lambda_ > 0 && last_lambda_ != lambda_) {
      const double slope = (square(length) - square(last_length_)) / (square(lambda_) - square(last_lambda_));
      if (slope > 0) slope_ = slope;
    }
    // The residual never shrinks faster than lambda, so the steepest slope is a safe one.
    const double slope = std::min(slope_, square(length / lambda_));
    const double next = square(lambda_) + (square(sigma_) - square(length)) / slope;
    last_lambda_ = lambda_;
    last_length_ = length;
    lambda_ = std::clamp(std::sqrt(std::fmax(next, 0)), std::max(floor_, lambda_ / 30), 4 * lambda_);
  }

 private:
  double sigma_;
  double lambda_;
  double floor_;
  double slope_ = HUGE_VAL;
  double last_lambda_ = 0;
  double last_length_ = 0;
};

}  // namespace jadmm
