// The penalties and losses of the problems with one matrix, as functions of a block.
#pragma once

#include "functions/blocks/block_function.hpp"
#include "functions/function.hpp"
#include "functions/loss.hpp"

namespace jadmm {

// Each is taken at x - centre; an empty centre is zero.
SharedBlockFunction from_penalty(std::unique_ptr<SeparableFunction> f, Index size,
                                 Vector centre = {});
SharedBlockFunction from_loss(std::shared_ptr<const Loss> g, Index size, Vector centre = {});

}  // namespace jadmm
