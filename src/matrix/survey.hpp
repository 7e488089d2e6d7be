// The one look at each entry that loading takes.
#pragma once

#include <string_view>

#include "base/types.hpp"
#include "matrix/column_block.hpp"

namespace jadmm {

// Throws InputError at the first NaN or infinity. `name` says whose entries these are.
void require_finite(ConstSpan values, std::string_view name);

// The same for the columns first, first + 1, ... of a matrix, whose norms it also sets.
void survey_columns(Index first, Panel columns, std::string_view name, Span norms);

// A fixed random vector p of about unit length.
Vector probe_vector(Index rows);

// Sets a_j'p for at most kStreams columns. It tells a changed column for a fraction of the cost of
// a checksum. Checkpoints hold these, so p must never change.
void probe_columns(Panel columns, ConstSpan p, Span probes);

// Adds the squares of the columns, each scaled to unit length first, to those of each row.
void add_row_squares(Panel columns, ConstSpan norms, Span row_squares);

// All three for compressed columns, which are finite.
void survey_sparse(const SparseView& a, ConstSpan p, Span norms, Span probes, Span row_squares);

constexpr double kConstantColumn = 1e-13;  // the deviation, over the mean, that is only rounding

// Of each column about its mean, over m; zero for a column that is constant. It takes a pass.
Vector standard_deviations(const OwnedBlock& block, Workspace& workspace);

}  // namespace jadmm
