// -laplace(u) = source on the unit square, with u given on its boundary, by non-overlapping domain
// decomposition: section 6 of Börgens and Kanzow (2017).
//
// The elements are linear, on a grid of cells that are each cut from lower left to upper right. A
// block is a subdomain's nodes off the boundary, with its energy as f and the norm of H^1. A row
// makes two subdomains agree at a node, weighted so that the rows have the norm of L^2 on the
// edges.
#pragma once

#include "problems/blocks/block_problem.hpp"

namespace jadmm {

struct PoissonData {
  Index rows = 0;  // of cells; there is one more of nodes
  Index cols = 0;
  Vector source;    // at the nodes, row by row
  Vector boundary;  // likewise; only its rim counts
  Index parts = 1;  // subdomains along each side
};

// The blocks of a run of the subdomains, which are numbered row by row.
BlockList poisson_blocks(const PoissonData& data, Range subdomains);

// Values at the nodes as the x of those subdomains.
Vector poisson_variables(const PoissonData& data, Range subdomains, ConstSpan field);

}  // namespace jadmm
