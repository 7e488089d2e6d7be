// minimise f_1(x_1) + ... + f_N(x_N) subject to A_1 x_1 + ... + A_N x_N = b, block by block.
// docs/blocks.md has the formulas.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "jadmm/communicator.hpp"
#include "jadmm/problem.hpp"

namespace jadmm {

// A closed convex function. Derive from it for one of your own, which is then called from one
// thread at a time. What it throws ends the solve on every rank.
class Function {
 public:
  Function() = default;
  virtual ~Function() = default;
  Function(const Function&) = delete;
  Function& operator=(const Function&) = delete;

  // Infinite outside the domain, but finite at whatever prox() returns.
  [[nodiscard]] virtual double value(std::span<const double> x) const = 0;

  // x <- argmin_u f(u) + |u - x|^2 / (2 step)
  virtual void prox(double step, std::span<double> x) const = 0;
};

// A matrix, known by its products. The same holds for one of your own.
class Operator {
 public:
  Operator(std::size_t rows, std::size_t cols) : rows_(rows), cols_(cols) {}
  virtual ~Operator() = default;
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t cols() const { return cols_; }

  // out += A x, and out = A'v
  virtual void add_product(std::span<const double> x, std::span<double> out) const = 0;
  virtual void transposed_product(std::span<const double> v, std::span<double> out) const = 0;

 private:
  std::size_t rows_;
  std::size_t cols_;
};

using SharedFunction = std::shared_ptr<const Function>;
using SharedOperator = std::shared_ptr<const Operator>;

struct Block {
  SharedFunction f;
  SharedOperator a;
  std::size_t first_row = 0;  // A_i is `a` from this row on, and zero elsewhere
};

// Collective. Each rank passes its own blocks (none is fine) and all of b. The blocks are numbered
// in rank order, and a Result's x has this rank's one after another.
Problem separable(const std::vector<Block>& own, std::span<const double> b,
                  const Communicator& comm = {});

// All of these throw InputError for data that is not finite, or of the wrong size or sign.
namespace matrices {

SharedOperator identity(std::size_t size, double factor = 1);
SharedOperator dense(std::size_t rows, std::vector<double> columns);  // one after another

struct Entry {
  std::size_t row = 0;
  std::size_t col = 0;
  double value = 0;
};
SharedOperator sparse(std::size_t rows, std::size_t cols, std::vector<Entry> entries);  // summed

}  // namespace matrices

namespace functions {

// Empty for the default, or one number for all entries, or one for each.
using List = std::vector<double>;

// sum absolute_j |x_j - centre_j| + quadratic_j (x_j - centre_j)^2 / 2, within the bounds
struct PenaltyTerms {
  List absolute{};
  List quadratic{};
  List centre{};
  List lower{};
  List upper{};
};
SharedFunction penalty(std::size_t size, const PenaltyTerms& terms);

// cost'x, within the bounds
SharedFunction linear(const List& cost, const List& lower = {}, const List& upper = {});

// weight times the sum of the norms of runs of `group_size` entries
SharedFunction group_norm(std::size_t size, std::size_t group_size, double weight = 1);

// |x - centre| <= radius
SharedFunction ball(std::size_t size, double radius, const List& centre = {});

// Huber's loss of x - centre
SharedFunction huber(std::size_t size, double delta, const List& centre = {});

// sum log(1 + exp(-labels_j x_j)), for labels of -1 and +1
SharedFunction logistic(const List& labels);

// sum a_j (x_j - c_j)^2 / 2 + log(1 + exp(b_j (x_j - d_j)))
SharedFunction softplus_cost(const List& a, const List& b, const List& c, const List& d);

// x'Hx / 2 + q'x, and |Cx - d|^2 / 2, for a matrix from above. H must be symmetric and
// semidefinite.
SharedFunction quadratic(const SharedOperator& h, const List& q = {});
SharedFunction least_squares(const SharedOperator& c, const List& d);

// weight times the sum of the singular values of x, a matrix that lies row by row
SharedFunction nuclear_norm(std::size_t rows, std::size_t cols, double weight = 1);

}  // namespace functions
}  // namespace jadmm
