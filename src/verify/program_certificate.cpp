// The formulas of docs/linear-programs.md, written out. They use none of the solver's functions.
#include "verify/program_certificate.hpp"

#include "kernels/blas.hpp"
#include "problems/linear_problem.hpp"

namespace jadmm {
namespace {

// The solver sums in another order, so what it took for rounding may be a little more here.
constexpr double kNoise = 1.01 * Certificate::kRayTolerance;

double cost_to_minimise(const LinearProgram& program, Index j) {
  return program.maximize ? -program.cost[j] : program.cost[j];
}

// The least and the largest of those that are finite and not zero; 1 if there is none.
Interval magnitudes_of(Vector values) {
  std::erase_if(values, [](double value) { return value == 0 || !std::isfinite(value); });
  if (values.empty()) return {1, 1};
  for (double& value : values) value = std::abs(value);
  return {std::ranges::min(values), std::ranges::max(values)};
}

Interval units_of_x(const LinearProgram& program, const Vector& row_sums) {
  Vector named = program.lower;
  named.insert(named.end(), program.upper.begin(), program.upper.end());
  for (Index i = 0; i < row_sums.size(); ++i) {
    named.push_back(program.row_lower[i] / row_sums[i]);
    named.push_back(program.row_upper[i] / row_sums[i]);
  }
  const auto [least, largest] = magnitudes_of(named);
  return {std::min(least, 1.0), std::min(largest, 1.0)};
}

double widest_crossing(const LinearProgram& program) {
  double widest = 0;
  const auto look_at = [&](const Vector& lower, const Vector& upper) {
    for (Index k = 0; k < lower.size(); ++k) {
      widest = std::fmax(widest, (lower[k] - upper[k]) / (std::abs(lower[k]) + std::abs(upper[k])));
    }
  };
  look_at(program.lower, program.upper);
  look_at(program.row_lower, program.row_upper);
  return widest;
}

void add_ray(const LinearProgram& program, const Vector& y, const Products& products,
             Certificate& certificate) {
  double value = 0;
  double terms = 0;
  double error = 0;
  for (Index i = 0; i < y.size(); ++i) {
    const double term =
        y[i] == 0 ? 0 : y[i] * (y[i] > 0 ? program.row_lower : program.row_upper)[i];
    value += term;
    terms += std::abs(term);
  }
  for (Index j = 0; j < products.slopes.size(); ++j) {
    const double slope = products.slopes[j];
    const double bound = (slope > 0 ? program.upper : program.lower)[j];
    const double as_error = relative(std::abs(slope), products.terms_of_slopes[j]);
    if (std::isinf(bound) || as_error <= Certificate::kRayTolerance) {
      error = max_or_nan(error, as_error);
    } else {
      value -= slope * bound;
      terms += products.terms_of_slopes[j] * std::abs(bound);
    }
  }
  const double crossing = widest_crossing(program);
  certificate.separation = crossing > 0 ? crossing : value / terms;
  certificate.ray_error = crossing > 0 ? 0 : error;
  certificate.ray_margin = crossing > 0 ? 0 : kRayMargin;
}

}  // namespace

Certificate program_certificate(const LinearProgram& program, const StoredSolution& solution,
                                const Products& products) {
  const auto& [x, y] = std::tie(solution.x, solution.dual);
  const auto [x_unit, x_size] = units_of_x(program, products.row_sums);
  const double cost_unit = magnitudes_of(program.cost).low;
  double primal = widest_crossing(program) > 0 ? HUGE_VAL : 0;
  double dual = 0;
  double products_sum = 0;
  for (Index i = 0; i < y.size(); ++i) {
    const double ax = products.ax[i];
    const double met = std::min(std::max(ax, program.row_lower[i]), program.row_upper[i]);
    const double scale = std::abs(met) + x_unit * products.row_sums[i];
    const double most = kMostCancellation * (std::abs(met) + x_size * products.row_sums[i]);
    const double noise = kNoise * std::min(products.terms_of_ax[i], most);
    primal = max_or_nan(primal, relative(max_or_nan(std::abs(ax - met) - noise, 0), scale));
    if (y[i] != 0) {
      products_sum += std::abs(y[i] * (ax - (y[i] > 0 ? program.row_lower : program.row_upper)[i]));
    }
  }
  for (Index j = 0; j < x.size(); ++j) {
    if (!(program.lower[j] <= x[j] && x[j] <= program.upper[j])) primal = HUGE_VAL;
    const double reduced = cost_to_minimise(program, j) - products.slopes[j];
    double distance = std::abs(x[j] - (reduced < 0 ? program.upper : program.lower)[j]);
    const double error = (std::abs(reduced) - kNoise * products.terms_of_slopes[j]) /
                         (std::abs(program.cost[j]) + cost_unit);
    if (std::isinf(distance) || error <= kNoise) {
      dual = max_or_nan(dual, error);
      distance = std::min(distance, std::abs(x[j]));
    }
    products_sum += std::abs(reduced) * distance;
  }
  const double value = blas::dot(program.cost, x);
  const double objective = value + program.constant;
  const double size = std::max(std::min(std::abs(value), std::abs(objective)), cost_unit * x_unit);
  Certificate certificate{.objective = objective,
                          .primal_residual = primal,
                          .gap = products_sum / size,
                          .dual_residual = dual};
  if (solution.claims_infeasible) add_ray(program, y, products, certificate);
  return certificate;
}

void add_direction(const LinearProgram& program, const Vector& direction, const Products& products,
                   Certificate& certificate) {
  const auto blocked = [](double change, double lower, double upper) {
    return change != 0 && !std::isinf(change > 0 ? upper : lower);
  };
  double error = 0;
  for (Index i = 0; i < products.ax.size(); ++i) {
    if (blocked(products.ax[i], program.row_lower[i], program.row_upper[i]))
      error = max_or_nan(error, std::abs(products.ax[i]) / products.terms_of_ax[i]);
  }
  double gain = 0;
  double terms = 0;
  for (Index j = 0; j < direction.size(); ++j) {
    if (blocked(direction[j], program.lower[j], program.upper[j])) error = HUGE_VAL;
    gain -= cost_to_minimise(program, j) * direction[j];
    terms += std::abs(program.cost[j] * direction[j]);
  }
  certificate.descent = gain / terms;
  certificate.ray_error = error;
  certificate.ray_margin = kRayMargin;
}

}  // namespace jadmm
