// The files of the problems that come in blocks; docs/blocks.md has their layouts. A reader makes
// this rank's share of the blocks, and calls no collective.
#pragma once

#include "io/blocks/array_file.hpp"
#include "jadmm/model.hpp"
#include "parallel/collectives.hpp"
#include "problems/blocks/block_problem.hpp"

namespace jadmm {

struct BlockSource {
  SharedInput input;
  const Model& model;
  const Communicator& comm;

  // This rank's share of so many blocks. What make() throws is said to be about its block.
  [[nodiscard]] std::vector<Block> own(Index count, FunctionRef<Block(Index number)> make) const;
};

BlockList read_exchange(const BlockSource& source);
BlockList read_sharing(const BlockSource& source);
BlockList read_block_qp(const BlockSource& source);
BlockList read_resource_allocation(const BlockSource& source);
BlockList read_matrix_completion(const BlockSource& source);
BlockList read_robust_pca(const BlockSource& source);
BlockList read_total_variation(const BlockSource& source);
BlockList read_poisson(const BlockSource& source);
BlockList read_separable(const BlockSource& source);

}  // namespace jadmm
