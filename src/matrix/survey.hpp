// The one look at each entry that loading takes.
#pragma once

#include <string_view>

#include "base/types.hpp"
#include "kernels/panel_ops.hpp"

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

}  // namespace jadmm
