#include "methods/splitting/projection.hpp"

#include "kernels/vector_ops.hpp"

namespace jadmm {

Projection::Projection(BlockSteps& steps) : steps_(steps), inverse_squares_(steps.row_squares()) {
  for (double& value : inverse_squares_) value = value > 0 ? 1 / value : 0;
}

void Projection::apply(Span x, double tau, Span y) {
  constexpr int kMostSteps = 1000;
  const Range all = steps_.set().all();
  Vector move(x.size());
  const auto move_for = [&](ConstSpan v) {
    steps_.slopes(all, v, move);
    steps_.divide(all, {.plain = 1}, move);
  };
  move_for(y);
  add_scaled(1 / tau, move, x);
  Vector r = steps_.residual(x);
  Vector scaled(r.size());
  Vector direction(r.size());
  Vector image(r.size());
  double rounding = square(0x1p-50) * steps_.part_of_dot(x, x);
  steps_.lockstep().agree({summed(rounding)});
  double goal = 0;
  double last_energy = HUGE_VAL;
  for (int count = 0; count < kMostSteps && !steps_.inner.budget.time_is_up(); ++count) {
    multiply(inverse_squares_, r, scaled);
    const double energy = steps_.row_dot(r, scaled);
    if (count == 0) goal = square(steps_.inner.accuracy) * energy + rounding;
    if (!(energy > goal)) return;
    combine(1, scaled, energy / std::exchange(last_energy, energy), direction, direction);
    move_for(direction);
    set_zero(image);
    steps_.add_image(all, move, image);
    const double length = energy / steps_.row_dot(direction, image);
    if (!std::isfinite(length)) return;
    add_scaled(-tau * length, direction, y);
    add_scaled(-length, move, x);
    add_scaled(-length, image, r);
  }
}

}  // namespace jadmm
