#include "problems/blocks/poisson.hpp"

#include <array>
#include <utility>

#include "functions/blocks/quadratic.hpp"

namespace jadmm {
namespace {

struct Node {
  Index i = 0;
  Index j = 0;
};

struct Subdomain {
  Subdomain(const PoissonData& data, Index number)
      : cell_rows(share({0, data.rows}, number / data.parts, data.parts)),
        cell_cols(share({0, data.cols}, number % data.parts, data.parts)),
        rows(overlap({cell_rows.first, cell_rows.count + 1}, {1, data.rows - 1})),
        cols(overlap({cell_cols.first, cell_cols.count + 1}, {1, data.cols - 1})) {}

  Range cell_rows;
  Range cell_cols;
  Range rows;  // of its variables
  Range cols;

  [[nodiscard]] Index size() const { return rows.count * cols.count; }
  [[nodiscard]] bool has(Node n) const { return rows.contains(n.i) && cols.contains(n.j); }
  [[nodiscard]] Index at(Node n) const {
    return (n.i - rows.first) * cols.count + n.j - cols.first;
  }
  [[nodiscard]] Node node(Index k) const {
    return {rows.first + k / cols.count, cols.first + k % cols.count};
  }
};

Index on_grid(const PoissonData& data, Node n) { return n.i * (data.cols + 1) + n.j; }

SharedFunction energy_of(const PoissonData& data, const Subdomain& part) {
  const double area = 0.5 / real(data.rows) / real(data.cols);
  // A triangle's nodes are its right angle, the one beside that, and the one above or below.
  const double x = area * square(real(data.cols));
  const double y = area * square(real(data.rows));
  const std::array<std::array<double, 3>, 3> stiffness{{{x + y, -x, -y}, {-x, x, 0}, {-y, 0, y}}};
  std::vector<matrices::Entry> hessian;
  std::vector<matrices::Entry> space;
  Vector q(part.size());
  double constant = 0;
  const auto add_triangle = [&](const std::array<Node, 3>& nodes) {
    for (Index s = 0; s < 3; ++s) {
      for (Index t = 0; t < 3; ++t) {
        const double mass = area / (s == t ? 6 : 12);
        const double load = mass * data.source[on_grid(data, nodes[t])];
        const double lift =
            part.has(nodes[t]) ? 0 : stiffness[s][t] * data.boundary[on_grid(data, nodes[t])];
        if (!part.has(nodes[s])) {
          constant += (lift / 2 - load) * data.boundary[on_grid(data, nodes[s])];
          continue;
        }
        const Index row = part.at(nodes[s]);
        q[row] += lift - load;
        if (!part.has(nodes[t])) continue;
        if (stiffness[s][t] != 0) hessian.push_back({row, part.at(nodes[t]), stiffness[s][t]});
        space.push_back({row, part.at(nodes[t]), stiffness[s][t] + mass});
      }
    }
  };
  for (Index i = part.cell_rows.first; i < part.cell_rows.end(); ++i) {
    for (Index j = part.cell_cols.first; j < part.cell_cols.end(); ++j) {
      add_triangle({{{i, j + 1}, {i, j}, {i + 1, j + 1}}});
      add_triangle({{{i + 1, j}, {i + 1, j + 1}, {i, j}}});
    }
  }
  const Index n = part.size();
  return std::make_shared<Quadratic>(sparse_map(n, n, std::move(hessian)), std::move(q), constant,
                                     sparse_map(n, n, std::move(space)));
}

// Calls join(row, first, second, node, weight) for each row, and returns how many there are. A node
// where two edges meet has half of its length in each.
Index for_each_joint(const PoissonData& data,
                     FunctionRef<void(Index, Index, Index, Node, double)> join) {
  Index row = 0;
  for (Index k = 0; k < data.parts * data.parts; ++k) {
    const Subdomain part(data, k);
    const auto weight = [](Range cells, Index node, Index all) {
      return std::sqrt((node == cells.first || node == cells.end() ? 0.5 : 1) / real(all));
    };
    for (Index i = part.rows.first; i < part.rows.end() && part.cell_cols.end() < data.cols; ++i)
      join(row++, k, k + 1, {i, part.cell_cols.end()}, weight(part.cell_rows, i, data.rows));
    for (Index j = part.cols.first; j < part.cols.end() && part.cell_rows.end() < data.rows; ++j)
      join(row++, k, k + data.parts, {part.cell_rows.end(), j},
           weight(part.cell_cols, j, data.cols));
  }
  return row;
}

// Where subdomains meet, the mean of their values.
Vector field_of(const PoissonData& data, ConstSpan x) {
  Vector field = data.boundary;
  Vector counts(field.size());
  for (Index k = 0, first = 0; k < data.parts * data.parts; ++k) {
    const Subdomain part(data, k);
    for (Index j = 0; j < part.size(); ++j) {
      const Index node = on_grid(data, part.node(j));
      const double mean = counts[node] == 0 ? 0 : field[node];
      field[node] = mean + (x[first + j] - mean) / ++counts[node];
    }
    first += part.size();
  }
  return field;
}

}  // namespace

BlockList poisson_blocks(const PoissonData& data, Range subdomains) {
  std::vector<std::vector<matrices::Entry>> traces(subdomains.count);
  const auto join = [&](Index row, Index first, Index second, Node node, double weight) {
    for (const auto& [k, value] : {std::pair{first, weight}, {second, -weight}}) {
      if (subdomains.contains(k))
        traces[k - subdomains.first].push_back({row, Subdomain(data, k).at(node), value});
    }
  };
  const Index rows = std::max(for_each_joint(data, join), Index{1});  // 0 = 0, for one subdomain
  BlockList list{{}, Vector(rows)};
  for (Index k = 0; k < subdomains.count; ++k) {
    const Subdomain part(data, subdomains.first + k);
    list.own.push_back(
        {energy_of(data, part), sparse_map(rows, part.size(), std::move(traces[k]))});
  }
  list.parts.push_back(
      {"field", {data.rows + 1, data.cols + 1}, [data](ConstSpan x) { return field_of(data, x); }});
  return list;
}

Vector poisson_variables(const PoissonData& data, Range subdomains, ConstSpan field) {
  Vector x;
  for (Index k = subdomains.first; k < subdomains.end(); ++k) {
    const Subdomain part(data, k);
    for (Index j = 0; j < part.size(); ++j) x.push_back(field[on_grid(data, part.node(j))]);
  }
  return x;
}

}  // namespace jadmm
