// The constraint |z| <= radius. Its conjugate is radius |u|. With radius zero it says Ax = b.
#pragma once

#include "functions/loss.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {

class Ball final : public Loss {
 public:
  explicit Ball(double radius) : radius_(radius) {}

  [[nodiscard]] Fit fit(ConstSpan z) const override {
    return {0, max_or_nan(norm(z) - radius_, 0)};
  }

  void multiplier(ConstSpan z, Span y) const override { combine(shrinking(z) - 1, z, 0, z, y); }
  [[nodiscard]] bool is_smooth() const override { return false; }
  [[nodiscard]] std::optional<HuberForm> as_huber() const override {
    return radius_ == 0 ? std::optional(HuberForm()) : std::nullopt;
  }
  [[nodiscard]] double radius() const override { return radius_; }
  [[nodiscard]] double best_shift(ConstSpan z) const override { return -mean(z); }

  void prox(double /*step*/, ConstSpan v, Span q) const override {
    combine(shrinking(v), v, 0, v, q);
  }

  [[nodiscard]] Jacobian prox_jacobian(double /*step*/, ConstSpan v,
                                       ConstSpan /*q*/) const override {
    const double factor = shrinking(v);
    Jacobian jacobian{Vector(v.size(), factor), {}};
    if (factor == 0 || factor == 1) return jacobian;
    Vector outwards(v.begin(), v.end());
    scale(1 / norm(v), outwards);
    jacobian.terms.emplace_back(-factor, std::move(outwards));
    return jacobian;
  }

  [[nodiscard]] double conjugate(ConstSpan y, double t) const override {
    return radius_ * norm(y) / t;
  }

 private:
  [[nodiscard]] double shrinking(ConstSpan v) const {
    return std::min(1.0, relative(radius_, norm(v)));
  }

  double radius_;
};

}  // namespace jadmm
