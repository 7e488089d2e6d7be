// The problems of the thesis and of Choi and Choi.
#include <utility>

#include "data_gen/block_recipes.hpp"
#include "kernels/vector_ops.hpp"

namespace jadmm {
namespace {

void append(Vector& all, const Vector& more) { all.insert(all.end(), more.begin(), more.end()); }

template <class Values>
auto layer(Values& values, Index k, Index size) {
  return slice(values, {k * size, size});
}

// |C_i x_i - d_i|^2 / 2 with d_i = C_i x_i, at Gaussian x_i that add up to `total`.
NamedArrays agent_costs(Draws& draws, Index agents, Index rows, const Vector& total) {
  const Index goods = total.size();
  Vector c = draws.gaussian(real(agents) * real(rows) * real(goods));
  Vector x = draws.gaussian(real(agents - 1) * real(goods));
  Vector last = total;
  for (Index i = 0; i + 1 < agents; ++i) add_scaled(-1, layer(x, i, goods), last);
  append(x, last);
  Vector d;
  for (Index i = 0; i < agents; ++i)
    append(d, times(layer(c, i, rows * goods), layer(x, i, goods)));
  NamedArrays problem;
  problem.arrays["C"] = {{agents, rows, goods}, std::move(c)};
  problem.arrays["d"] = {{agents, rows}, std::move(d)};
  return problem;
}

}  // namespace

// Section 5.4.1 of the thesis. The optimum is zero, at more than one x.
NamedArrays exchange_arrays(Draws& draws) {
  const Index agents = draws.size("blocks", 100);
  const Index rows = draws.size("rows", 80);
  return agent_costs(draws, agents, rows, draws.gaussian(real(draws.size("cols", 100)), 0));
}

// Its (2.22), for which it gives no sizes.
NamedArrays sharing_arrays(Draws& draws) {
  const Index agents = draws.size("blocks", 20);
  const Index rows = draws.size("rows", 120);
  const Index goods = draws.size("cols", 100);
  const Index nonzeros = draws.size("nonzeros", goods / 10, 0, goods);
  NamedArrays problem = agent_costs(draws, agents, rows, draws.sparse(goods, nonzeros));
  Vector& d = problem.arrays["d"].values;
  add_scaled(1, draws.gaussian(real(d.size()), draws.noise(0.1)), d);
  problem.attributes["lambda"] = 0.1;
  return problem;
}

// Its section 4.4.2, in which each block's columns have unit length, and mu is our lambda.
NamedArrays consensus_arrays(Draws& draws) {
  const Index blocks = draws.size("blocks", 5);
  const Index height = draws.size("rows", 600);
  const Index cols = draws.size("cols", 500);
  const Vector x = draws.sparse(cols, draws.size("nonzeros", cols / 2, 0, cols));
  Vector at = draws.gaussian(real(blocks) * real(height) * real(cols));
  for (Index k = 0; k < blocks * cols; ++k) {
    double squares = 0;
    for (const double value : layer(at, k, height)) squares += square(value);
    scale(1 / std::sqrt(squares), layer(at, k, height));
  }
  Vector b = transposed_times(at, x);
  add_scaled(1, draws.gaussian(real(b.size()), draws.noise(1e-3)), b);
  NamedArrays problem{{{"b", {{b.size()}, b}}, {"x_true", {{cols}, x}}}, {{"lambda", 0.1}}};
  problem.arrays["At"] = {{cols, b.size()}, std::move(at)};
  return problem;
}

// Section 4.1 of Choi and Choi. They draw symmetric Gaussian matrices until one is definite, which
// at these sizes never happens; here H = BB' / n + I.
NamedArrays block_qp_arrays(Draws& draws) {
  const Index blocks = draws.size("blocks", 3);
  const Index m = draws.size("rows", 100);
  const Index n = draws.size("cols", 40);
  const Vector a = draws.gaussian(real(blocks) * real(m) * real(n));
  const Vector roots = draws.gaussian(real(blocks) * real(n) * real(n), 1 / std::sqrt(real(n)));
  const Vector x = draws.gaussian(real(blocks * n));
  const Vector y = draws.gaussian(real(m));
  Vector h;
  Vector q;
  Vector b(m);
  for (Index i = 0; i < blocks; ++i) {
    for (Index j = 0; j < n; ++j) {
      append(h, times(layer(roots, i, n * n), layer(roots, i * n + j, n)));
      h[h.size() - n + j] += 1;
    }
    append(q, transposed_times(layer(a, i, m * n), y));
    add_scaled(-1, times(layer(h, i, n * n), layer(x, i, n)), layer(q, i, n));
    add_scaled(1, times(layer(a, i, m * n), layer(x, i, n)), b);
  }
  return {{{"A", {{blocks, m, n}, a}},
           {"H", {{blocks, n, n}, h}},
           {"q", {{blocks, n}, q}},
           {"b", {{m}, b}},
           {"x_true", {{x.size()}, x}}}};
}

// Their section 4.2.
NamedArrays resource_allocation_arrays(Draws& draws) {
  const Index agents = draws.size("blocks", 6);
  return {{{"a", {{agents}, draws.uniform(agents, 0, 2)}},
           {"b", {{agents}, draws.uniform(agents, -2, 2)}},
           {"c", {{agents}, draws.uniform(agents, -10, 10)}},
           {"d", {{agents}, draws.uniform(agents, -10, 10)}}}};
}

}  // namespace jadmm
