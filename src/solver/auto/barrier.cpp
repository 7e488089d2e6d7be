#include "solver/auto/barrier.hpp"

#include <cstdio>
#include <utility>

#include "kernels/vector_ops.hpp"

namespace jadmm {

inline double knob(const char* name, double value) {
  const char* t = getenv(name);
  return t ? atof(t) : value;
}

template <class Work>
void Barrier::for_each_bound(Work&& work) {
  for (Variables& v : blocks_) {
    for (Side& side : v.sides) {
      for (Index j = 0; j < v.x.size(); ++j) {
        if (std::isfinite(side.bound[j])) work(v, side, j);
      }
    }
  }
}

Barrier::Barrier(WorkingSet& set, NormalEquations& equations, std::vector<Block> blocks, Vector b)
    : set_(set), equations_(equations), b_(std::move(b)), y_(b_.size()), dy_(y_) {
  for (Block& block : blocks) {
    Variables& v = blocks_.emplace_back();
    static_cast<Block&>(v) = std::move(block);
    v.counts = blocks_.size() == 1 || set.context().lockstep.communicator().is_root();
    const Vector zeros(v.cost.size());
    v.x = v.dx = v.slopes = v.weight = zeros;
    v.sides.fill({1, zeros, zeros, zeros, zeros, zeros, zeros});
    v.sides[1].sign = -1;
    for (Index j = 0; j < zeros.size(); ++j) {
      const bool fixed = v.bounds[j].is_point();  // and so needs no barrier
      for (Side& side : v.sides)
        side.bound[j] = fixed ? HUGE_VAL : v.bounds[j].end_towards(-side.sign);
    }
  }
  for_each_bound([&](const Variables& v, Side&, Index) { bounds_ += v.counts ? 1 : 0; });
  set.context().lockstep.agree({summed(bounds_)});
}

Barrier::Parts Barrier::each(Vector Variables::*member) const {
  Parts parts;
  for (const Variables& v : blocks_) parts.push_back(v.*member);
  return parts;
}

// b - (Ax - sum_k w_k)
Vector Barrier::shortfall(const Parts& x, ConstSpan b) {
  Vector rest = set_.product(x[0]);
  combine(1, b, -1, rest, rest);
  for (Index k = 1; k < x.size(); ++k) add_scaled(1, x[k], rest);
  return rest;
}

Jacobian Barrier::row_weights(const Parts& weights) const {
  Jacobian h{Vector(b_.size()), {}};
  for (Index k = 1; k < weights.size(); ++k) add_scaled(1, weights[k], h.diagonal);
  return h;
}

// Brings x onto the equation by the least change that the weights allow, and returns the multiplier
// of that. Huge weights leave rounding errors in x, so a second round starts from its true
// residual.
Vector Barrier::fit(const Parts& weights, ConstSpan b, Parts& x, double goal) {
  static const int kMostRefinements = (int)knob("CG", 20);
  const Jacobian h = row_weights(weights);
  Vector multiplier(b.size());
  for (int round = 0; round < 2; ++round) {
    Vector rest = shortfall(x, b);
    double error = norm(rest);
    set_.context().lockstep.agree({shared(error)});
    if (round > 0 && error <= goal) break;
    const auto length = [](ConstSpan r) { return norm(r); };
    const auto move =
        equations_.solve(h, weights[0], std::move(rest), length, goal, kMostRefinements);
    add_scaled(1, move.dy, multiplier);
    for (Index k = 0; k < x.size(); ++k) {
      for (Index j = 0; j < x[k].size(); ++j)
        x[k][j] += weights[k][j] * (k == 0 ? move.ds[j] : -move.dy[j]);
    }
  }
  return multiplier;
}

// Mehrotra's start: least squares for x and for y, and then slacks that are well inside.
bool Barrier::start() {
  for (Variables& v : blocks_) {
    for (Index j = 0; j < v.x.size(); ++j) {
      v.x[j] = v.bounds[j].nearest(0);
      v.weight[j] = v.bounds[j].is_point() ? 0 : 1;
    }
  }
  const Parts weights = each(&Variables::weight);
  if (!equations_.factor(row_weights(weights), weights[0])) return false;
  Parts x = each(&Variables::x);
  fit(weights, b_, x, HUGE_VAL);
  Parts reduced = each(&Variables::cost);
  for (Index k = 0; k < x.size(); ++k) multiply(weights[k], reduced[k], reduced[k]);
  y_ = fit(weights, Vector(b_.size()), reduced, HUGE_VAL);
  scale(-1, y_);

  double of_x = 0, of_cost = 0, count = 0;
  for (Index k = 0; k < x.size(); ++k) {
    blocks_[k].x = x[k];
    blocks_[k].dx = reduced[k];
    if (!blocks_[k].counts) continue;
    of_x += norm_1(x[k]);
    of_cost += norm_1(blocks_[k].cost);
    count += real(x[k].size());
  }
  double lack_of_s = 0, lack_of_z = 0;
  for_each_bound([&](const Variables& v, Side& side, Index j) {
    const bool boxed = std::isfinite(v.bounds[j].high - v.bounds[j].low);
    side.s[j] = side.sign * (v.x[j] - side.bound[j]);
    side.z[j] = boxed ? std::max(side.sign * v.dx[j], 0.0) : side.sign * v.dx[j];
    lack_of_s = std::max(lack_of_s, -side.s[j]);
    lack_of_z = std::max(lack_of_z, -side.z[j]);
  });
  set_.context().lockstep.agree(
      {summed(of_x), summed(of_cost), summed(count), largest(lack_of_s), largest(lack_of_z)});
  unit_of_x_ = of_x > 0 ? of_x / count : 1;
  unit_of_cost_ = of_cost > 0 ? of_cost / count : 1;
  const double up_s = knob("S1", 1.5) * lack_of_s + knob("S2", 1) * unit_of_x_;
  const double up_z = knob("Z1", 1.5) * lack_of_z + knob("Z2", 1) * unit_of_cost_;
  // A bound that is far away gets a small multiplier, or its product would dwarf the others.
  for_each_bound([&](const Variables&, Side& side, Index j) {
    side.s[j] += up_s;
    side.z[j] = (side.z[j] + up_z) * std::min(1.0, knob("FAR", 1e2) * up_s / side.s[j]);
  });
  measure();
  return true;
}

void Barrier::measure() {
  residual_ = shortfall(each(&Variables::x), b_);
  double primal = norm_inf(residual_);
  double dual = 0;
  objective_ = products_ = 0;
  for (Variables& v : blocks_) {
    const bool of_x = &v == blocks_.data();
    v.slopes = of_x ? set_.slopes(y_) : y_;
    if (!of_x) scale(-1, v.slopes);
    if (v.counts) objective_ += dot(v.cost, v.x);
    for (Index j = 0; j < v.x.size(); ++j) {
      if (v.bounds[j].is_point()) continue;
      dual =
          max_or_nan(dual, std::abs(v.cost[j] - v.slopes[j] - v.sides[0].z[j] + v.sides[1].z[j]));
      primal = max_or_nan(primal, -v.bounds[j].slack(v.x[j]));
    }
  }
  for_each_bound([&](const Variables& v, const Side& side, Index j) {
    if (v.counts) products_ += side.s[j] * side.z[j];
  });
  set_.context().lockstep.agree(
      {largest(primal), largest(dual), summed(objective_), summed(products_)});
  errors_ = {products_ / (std::abs(objective_) + knob("FLOOR", 1e-4) * unit_of_x_ * unit_of_cost_),
             primal / unit_of_x_, dual / unit_of_cost_};
  if (knob("V", 0))
    fprintf(stderr, "obj %.10e gap %.1e p %.1e d %.1e |y| %.1e |x| %.1e", objective_, errors_.gap,
            errors_.primal, errors_.dual, norm_inf(y_) / unit_of_cost_,
            norm_inf(blocks_[0].x) / unit_of_x_);
}

// Each step is a proximal one, which gives free variables a weight and holds the others back from
// drifting along a face that has no end.
void Barrier::find_weights() {
  const double mu =
      std::max(products_ / std::max(bounds_, 1.0), 1e-30 * unit_of_x_ * unit_of_cost_);
  static const double r1 = knob("R1", 1e-1), r2 = knob("R2", 1e-12), r3 = knob("R3", 0);
  for (Variables& v : blocks_) {
    for (Index j = 0; j < v.x.size(); ++j) {
      double stiffness = 0;
      for (const Side& side : v.sides) stiffness += relative(side.z[j], side.s[j]);
      const double reach = unit_of_x_ + std::abs(v.x[j]);
      const double least =
          (stiffness == 0 ? r1 : r3) * mu / square(reach) + r2 * unit_of_cost_ / reach;
      v.weight[j] = v.bounds[j].is_point() ? 0 : 1 / (stiffness + least);
    }
  }
}

// Newton's direction towards the targets, and how far along it all slacks and multipliers last.
Barrier::Lengths Barrier::find_direction() {
  const auto misfit = [](const Variables& v, const Side& side, Index j) {
    return side.sign * (v.x[j] - side.bound[j]) - side.s[j];
  };
  for (Variables& v : blocks_) combine(1, v.slopes, -1, v.cost, v.dx);
  for_each_bound([&](Variables& v, const Side& side, Index j) {
    v.dx[j] += side.sign * (side.target[j] - side.z[j] * misfit(v, side, j)) / side.s[j];
  });
  for (Variables& v : blocks_) multiply(v.weight, v.dx, v.dx);
  Parts dx = each(&Variables::dx);
  const double goal =
      unit_of_x_ *
      std::max(knob("G1", 1e-3) * std::min(errors_.gap, 1.0) * knob("G3", 1e-2), knob("G2", 1e-13));
  dy_ = fit(each(&Variables::weight), residual_, dx, goal);
  for (Index k = 0; k < dx.size(); ++k) blocks_[k].dx = std::move(dx[k]);

  double primal_rate = 0;
  double dual_rate = 0;
  for_each_bound([&](const Variables& v, Side& side, Index j) {
    side.ds[j] = side.sign * v.dx[j] + misfit(v, side, j);
    side.dz[j] = (side.target[j] - side.z[j] * side.ds[j]) / side.s[j] - side.z[j];
    primal_rate = max_or_nan(primal_rate, -side.ds[j] / side.s[j]);
    dual_rate = max_or_nan(dual_rate, -side.dz[j] / side.z[j]);
  });
  set_.context().lockstep.agree({largest(primal_rate), largest(dual_rate)});
  static const double kOfTheWay = knob("WAY", 0.995);
  return {kOfTheWay / max_or_nan(kOfTheWay, primal_rate),
          kOfTheWay / max_or_nan(kOfTheWay, dual_rate)};
}

double Barrier::products_after(Lengths lengths) {
  double total = 0;
  for_each_bound([&](const Variables& v, const Side& side, Index j) {
    if (v.counts)
      total += (side.s[j] + lengths.primal * side.ds[j]) * (side.z[j] + lengths.dual * side.dz[j]);
  });
  set_.context().lockstep.agree({summed(total)});
  return total;
}

void Barrier::move(Lengths lengths) {
  add_scaled(lengths.dual, dy_, y_);
  for (Variables& v : blocks_) {
    add_scaled(lengths.primal, v.dx, v.x);
    for (Side& side : v.sides) {
      add_scaled(lengths.primal, side.ds, side.s);
      add_scaled(lengths.dual, side.dz, side.z);
    }
  }
  measure();
  if (knob("V", 0)) fprintf(stderr, " steps %.2g %.2g\n", lengths.primal, lengths.dual);
}

bool Barrier::step() {
  find_weights();
  const Parts weights = each(&Variables::weight);
  if (!equations_.factor(row_weights(weights), weights[0])) return false;

  // The predictor says how far mu can fall, and what the products lose to second order.
  for_each_bound([](const Variables&, Side& side, Index j) { side.target[j] = 0; });
  const Lengths predicted = find_direction();
  const double fall = std::min(1.0, relative(products_after(predicted), products_));
  const double mu = std::pow(fall, 3) * products_ / bounds_;
  const double damp =
      knob("DAMP", 0)
          ? std::min(1.0, knob("DAMP", 0) * std::sqrt(predicted.primal * predicted.dual))
          : 1;
  for_each_bound([&](const Variables&, Side& side, Index j) {
    side.target[j] = mu - damp * side.ds[j] * side.dz[j];
  });
  const Lengths lengths = find_direction();
  if (!(lengths.primal + lengths.dual > 1e-10)) return false;
  move(lengths);
  return std::isfinite(errors_.largest());
}

Barrier::Solution Barrier::iterate() const {
  return {blocks_[0].x, y_, objective_, errors_.primal};
}

// Tapia's indicator: a bound holds if its slack falls faster than its multiplier.
Barrier::Solution Barrier::rounded() {
  Parts x = each(&Variables::x);
  Parts weights = each(&Variables::weight);
  for_each_bound([&](const Variables& v, const Side& side, Index j) {
    if (side.ds[j] / side.s[j] >= side.dz[j] / side.z[j]) return;
    const auto k = static_cast<Index>(&v - blocks_.data());
    x[k][j] = side.bound[j];
    weights[k][j] = 0;
  });
  Solution solution{{}, y_};
  fit(weights, b_, x, 1e-15 * unit_of_x_);

  // Off their bounds, variables have no reduced cost.
  Parts reduced = weights;
  for (Index k = 0; k < x.size(); ++k) {
    const Variables& v = blocks_[k];
    for (Index j = 0; j < v.x.size(); ++j) {
      x[k][j] = v.bounds[j].nearest(x[k][j]);
      reduced[k][j] *= v.slopes[j] - v.cost[j];
    }
    if (v.counts) solution.objective += dot(v.cost, x[k]);
  }
  add_scaled(1, fit(weights, Vector(b_.size()), reduced, 1e-15 * unit_of_x_), solution.y);
  for (Index k = 1; k < x.size(); ++k) {
    for (Index i = 0; i < b_.size(); ++i) {
      if (weights[k][i] > 0) solution.y[i] = 0 - blocks_[k].cost[i];
    }
  }
  solution.residual = norm_inf(shortfall(x, b_)) / unit_of_x_;
  set_.context().lockstep.agree({summed(solution.objective), largest(solution.residual)});
  solution.x = std::move(x[0]);
  if (knob("V", 0))
    fprintf(stderr, "  rounded obj %.10e res %.1e\n", solution.objective, solution.residual);
  return solution;
}

void Barrier::transfer(const Archive& archive) {
  using Unit = ScaledProblem::Unit;
  for (Index k = 0; k < blocks_.size(); ++k) {
    const Archive block = archive.part("block_" + std::to_string(k));
    const auto carry = [&](const std::string& name, bool dual, Vector& values) {
      k == 0 ? set_.transfer(block, name, dual ? Unit::kSlope : Unit::kX, values)
             : set_.problem().transfer(block, name, dual ? Unit::kY : Unit::kRow, values);
    };
    carry("x", false, blocks_[k].x);
    for (Side& side : blocks_[k].sides) {
      const std::string name = side.sign > 0 ? "lower" : "upper";
      carry(name + ".slack", false, side.s);
      carry(name + ".multiplier", true, side.z);
    }
  }
  set_.problem().transfer(archive, "y", Unit::kY, y_);
  archive.number("unit_of_x", unit_of_x_);
  archive.number("unit_of_cost", unit_of_cost_);
  if (archive.loading()) measure();
}

}  // namespace jadmm
