#include "solver/auto/programs/pieces.hpp"

#include "functions/box.hpp"
#include "functions/linear.hpp"
#include "functions/penalty.hpp"

namespace jadmm {
namespace {

using Kind = BarrierSystem::Kind;

Barrier::Block uniform_block(Kind kind, Index size, double cost, Interval bounds) {
  return {kind, Vector(size, cost), std::vector(size, bounds)};
}

// A column without a kink is whole in the first block.
std::vector<Barrier::Block> sides_of(const Penalty& f, Index held) {
  std::vector<Barrier::Block> sides(2, uniform_block(Kind::kColumns, held, 0, {}));
  for (Index j = 0; j < held; ++j) {
    const auto& [absolute, quadratic, lower, upper] = f.own(j);
    sides[0].bounds[j] = {lower, upper};
    if (absolute == 0) continue;
    sides[0].cost[j] = absolute;
    sides[1].cost[j] = -absolute;
    sides[0].bounds[j] = {std::max(lower, 0.0), std::max(upper, 0.0)};
    sides[1].bounds[j] = {std::min(lower, 0.0), std::min(upper, 0.0)};
  }
  return sides;
}

}  // namespace

bool is_made_of_pieces(const ScaledProblem& problem) {
  if (problem.context().problem.linear() != nullptr) return true;
  const auto* f = dynamic_cast<const Penalty*>(&problem.f());
  if (f == nullptr || !problem.loss()->has_linear_pieces()) return false;
  double curved = 0;
  for (Index j = 0; j < problem.column_scales().size(); ++j) curved += f->own(j).quadratic;
  problem.context().lockstep.agree({summed(curved)});
  return curved == 0;
}

void add_deviations(double slope, Index rows, std::vector<Barrier::Block>& blocks) {
  blocks.push_back(uniform_block(Kind::kRows, rows, slope, {0, HUGE_VAL}));
  blocks.push_back(uniform_block(Kind::kRows, rows, -slope, {-HUGE_VAL, 0}));
}

std::vector<Barrier::Block> pieces_of(const WorkingSet& set) {
  const Loss& loss = *set.problem().loss();
  const Index rows = set.problem().rows();
  if (const auto* f = dynamic_cast<const Linear*>(&set.f())) {
    Barrier::Block x = uniform_block(Kind::kColumns, set.held(), 0, {});
    for (Index j = 0; j < set.held(); ++j) {
      x.cost[j] = f->own(j).cost;
      x.bounds[j] = f->domain(j);
    }
    return {x, {Kind::kRows, Vector(rows), dynamic_cast<const Box&>(loss).bounds()}};
  }
  std::vector<Barrier::Block> blocks = sides_of(dynamic_cast<const Penalty&>(set.f()), set.held());
  const Interval any{-HUGE_VAL, HUGE_VAL};
  const auto [softness, limit] = loss.as_huber().value_or(Loss::HuberForm());
  if (std::isfinite(limit)) add_deviations(limit, rows, blocks);
  if (softness > 0)
    blocks.emplace_back(uniform_block(Kind::kRows, rows, 0, any)).curvature = 1 / softness;
  if (set.context().problem.constraint().centred)
    blocks.push_back(uniform_block(Kind::kShift, 1, 0, any));
  return blocks;
}

}  // namespace jadmm
