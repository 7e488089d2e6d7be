#include "problems/blocks/block_problem.hpp"

#include <numeric>
#include <utility>

#include "base/errors.hpp"
#include "base/stopwatch.hpp"
#include "kernels/vector_ops.hpp"
#include "matrix/survey.hpp"
#include "parallel/collectives.hpp"
#include "parallel/resources.hpp"
#include "parallel/together.hpp"
#include "problems/blocks/block_system.hpp"
#include "problems/problem_data.hpp"

namespace jadmm {
namespace {

// An optimum of zero has no relative gap. So the objective counts as at least this part of its
// value at x = 0, which for a sum of squares is a residual of 1e-7.
constexpr double kLeastObjective = 1e-14;

// Likewise y may be zero. It counts as at least this part of the shortest that could balance the
// slopes of some block near zero.
constexpr double kLeastMultiplier = 1e-4;

double longest_column(const HeldBlock& block) {
  return std::sqrt(norm_inf(block.a->column_squares()));
}

HeldBlock checked(const Block& block, Index rows) {
  const SharedMap a = as_map(block.a);
  if (block.first_row > rows || a->rows() > rows - block.first_row) {
    fail("the matrix has {} rows from row {} on, but b has only {}", a->rows(), block.first_row,
         rows);
  }
  if (!std::isfinite(norm_1(a->column_squares()))) fail("the squares of the matrix overflow");
  return {as_block_function(block.f, a->cols()), a, block.first_row};
}

double value_near_zero(const BlockFunction& f, Span x) {
  if (const double value = f.value(x); !std::isinf(value)) return value;
  f.prox(1, x);
  return f.value(x);
}

// The probes let a checkpoint tell another A or another f.
Constraint constraint_of(const BlockSet& set) {
  const auto [owned, cols] = place_among_ranks(set.comm, set.size());
  Constraint constraint{.comm = set.comm,
                        .cols = cols,
                        .owned = owned,
                        .block = nullptr,
                        .b = set.b,
                        .column_norms = Vector(owned.count),
                        .column_probes = Vector(owned.count),
                        .row_squares = {},
                        .spare_memory = own_resources(set.comm).memory / 2};
  const Vector probe = probe_vector(set.b.size());
  together(set.comm, [&] {
    for (const HeldBlock& block : set.held) {
      const Span probes = slice(constraint.column_probes, block.place());
      block.a->transposed_product(slice(probe, block.rows()), probes);
      Vector x = trial_vector(probes.size());
      const double value = value_near_zero(*block.f, x);
      for (Index j = 0; j < probes.size(); ++j)
        constraint.column_norms[block.first + j] = std::sqrt(block.a->column_squares()[j]);
      probes.front() += value;
      constraint.column_norms[block.first] += 1e3 * std::abs(value);  // its rounding is larger
      constraint.entries += block.a->entries();
    }
  });
  constraint.entries = sum(set.comm, constraint.entries);
  return constraint;
}

}  // namespace

Part Part::run(std::string name, Index first, Indices shape) {
  const Range place{first, std::reduce(shape.begin(), shape.end(), Index{1}, std::multiplies())};
  return {std::move(name), std::move(shape),
          [place](ConstSpan x) { return Vector(slice(x, place).begin(), slice(x, place).end()); }};
}

std::shared_ptr<const BlockProblem> BlockProblem::make(std::string name, BlockList list,
                                                       const Communicator& comm) {
  require_shared_rhs(list.b, comm);
  const auto [numbers, count] = place_among_ranks(comm, list.own.size());
  if (count == 0) fail("there are no blocks");
  std::vector<HeldBlock> own;
  together(comm, [&, first = numbers.first] {
    for (const Block& block : list.own) {
      try {
        own.push_back(checked(block, list.b.size()));
      } catch (const InputError& error) {
        fail("block {}: {}", first + own.size(), error.what());
      }
    }
  });
  BlockSet set(comm, std::nullopt, std::move(own), std::move(list.b));
  return std::shared_ptr<const BlockProblem>(
      new BlockProblem(std::move(name), std::move(set), std::move(list.parts)));
}

BlockProblem::BlockProblem(std::string name, BlockSet set, std::vector<Part> parts)
    : SeparableProblem(constraint_of(set)),
      name_(std::move(name)),
      set_(std::move(set)),
      parts_(std::move(parts)) {
  Lockstep lockstep(set_.comm);
  BlockSystem system(set_, lockstep, 1);
  least_size_ = kLeastObjective * system.total(set_.all(), [](const HeldBlock& block, Index) {
    Vector zero(block.a->cols());
    return std::abs(value_near_zero(*block.f, zero));
  });
  if (!std::isfinite(least_size_)) fail("the objective overflows, or is not a number, near x = 0");
  const double ease = system.most(set_.all(), [](const HeldBlock& block, Index) {
    return block.f->traits().pull > 0 ? longest_column(block) / block.f->traits().pull : 0;
  });
  least_y_ = ease > 0 ? kLeastMultiplier / ease : 0;
  nonnegative_ = system.every(
      set_.all(), [](const HeldBlock& block, Index) { return block.f->traits().nonnegative; });
}

const SeparableFunction& BlockProblem::f() const {
  fail("the problem {} is made of blocks, and has no one matrix to put another model on", name_);
}

void BlockProblem::admit(Span x, Lockstep& lockstep) const {
  BlockSystem(set_, lockstep, 1).for_each(set_.all(), [&](const HeldBlock& block, Index) {
    value_near_zero(*block.f, slice(x, block.place()));
  });
}

Evidence BlockProblem::examine(ConstSpan x, ConstSpan y, Lockstep& lockstep, Index threads) const {
  BlockSystem system(set_, lockstep, threads);
  Vector r = system.residual(x);
  Vector slopes(x.size());
  system.slopes(set_.all(), y, slopes);
  const double gauge = system.most(set_.all(), [&](const HeldBlock& block, Index) {
    return block.f->dual_gauge(slice(slopes, block.place()));
  });
  const double shrinking = 1 / max_or_nan(1, gauge);
  scale(shrinking, slopes);

  const double y_norm = std::max(shrinking * norm(y), least_y_);
  Vector values(set_.held.size());
  Vector gaps = values;
  Vector excesses = values;
  Vector terms = values;
  system.for_each(set_.all(), [&](const HeldBlock& block, Index k) {
    const ConstSpan own = slice(x, block.place());
    values[k] = block.f->value(own);
    const auto [gap, excess] = block.f->mismatch(own, values[k], slice(slopes, block.place()));
    gaps[k] = gap;
    excesses[k] =
        relative(excess, std::max(block.f->traits().pull, longest_column(block) * y_norm));
    terms[k] = weighted_squares(own, block.a->column_squares());
  });

  double objective = std::accumulate(values.begin(), values.end(), 0.0);
  double size = norm_1(values);
  double gap = norm_1(gaps);
  double excess = norm_inf(excesses);
  double squares = norm_1(terms);
  double residual = norm(r);
  double b_norm = norm(set_.b);
  multiply(y, r, r);
  double of_rows = shrinking * norm_1(r);
  lockstep.agree({summed(objective), summed(size), summed(gap), largest(excess), summed(squares),
                  largest(residual), shared(b_norm), largest(of_rows)});
  size = std::max(size, least_size_);
  Certificate certificate{
      .objective = objective,
      .primal_residual = relative(residual, std::max(b_norm, std::sqrt(squares))),
      .gap = relative(gap + of_rows, size),
      .dual_residual = excess};
  if (!std::isfinite(squares) || std::isnan(excess)) certificate.primal_residual = HUGE_VAL;
  // If no f_i is ever negative, y = 0 gives a bound too.
  if (nonnegative_ &&
      relative(objective, size) < std::min(1.0, std::max(certificate.gap, excess))) {
    certificate.gap = relative(objective, size);
    certificate.dual_residual = 0;
  }
  return {.dual_gauge = gauge, .certificate = certificate};
}

Problem separable(const std::vector<Block>& own, ConstSpan b, const Communicator& comm) {
  const Stopwatch watch;
  auto data = std::make_shared<ProblemData>();
  data->settings.name = "separable";
  data->model = BlockProblem::make(data->settings.name, {own, Vector(b.begin(), b.end())}, comm);
  data->load_seconds = maximum(comm, watch.seconds());
  return Problem(std::move(data));
}

}  // namespace jadmm
