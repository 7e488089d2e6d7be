#include "solver/identity.hpp"

#include <fmt/core.h>

#include <limits>

#include "parallel/together.hpp"

namespace jadmm {

void transfer_identity(const Archive& archive, const Constraint& constraint) {
  Vector b = constraint.b;
  Vector probes = constraint.column_probes;
  archive.rows("b", b);
  archive.columns("probes", probes);
  if (!archive.loading()) return;

  const auto refuse = [&](const char* what, Index place) {
    archive.refuse(fmt::format("a foreign checkpoint: it belongs to a problem with another {} {}",
                               what, place));
  };
  constexpr double kRounding = 1e-13;  // another CPU adds a column up in another order
  together(constraint.comm, [&] {
    for (Index i = 0; i < b.size(); ++i) {
      if (b[i] != constraint.b[i]) refuse("b in row", i);
    }
    for (Index j = 0; j < probes.size(); ++j) {
      const double allowed =
          kRounding * constraint.column_norms[j] + std::numeric_limits<double>::min();
      if (std::abs(probes[j] - constraint.column_probes[j]) > allowed) {
        refuse("A in column", constraint.owned.first + j);
      }
    }
  });
}

}  // namespace jadmm
