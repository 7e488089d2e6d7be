// minimise |x|_1 subject to Ax = b. Its dual is: maximise b'y subject to |A'y|_inf <= 1.
#pragma once

#include "functions/l1_norm.hpp"
#include "problems/separable_problem.hpp"

namespace jadmm {

class BasisPursuit final : public SeparableProblem {
 public:
  static constexpr const char* kName = "basis-pursuit";

  explicit BasisPursuit(Constraint data);  // collective

  [[nodiscard]] std::string name() const override { return kName; }
  [[nodiscard]] const SeparableFunction& f() const override { return f_; }
  [[nodiscard]] Certificate certify(const Evidence& evidence) const override;

 private:
  L1Norm f_;
  double b_norm_;
};

}  // namespace jadmm
