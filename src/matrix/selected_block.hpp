#pragma once

#include <utility>
#include <vector>

#include "matrix/column_block.hpp"

namespace jadmm {

// Some columns of A: first those at hand in memory, wherever they lie, and then those for which
// there is no room, which every pass picks from the rank's own block again.
class SelectedBlock final : public ColumnBlock {
 public:
  SelectedBlock(const OwnedBlock& home, std::vector<const double*> at_hand, Indices left_at_home)
      : ColumnBlock(home.rows(), at_hand.size() + left_at_home.size()),
        home_(home),
        at_hand_(std::move(at_hand)),
        left_at_home_(std::move(left_at_home)) {}

  void visit(Visitor visitor, Workspace& workspace) const override {
    visit_in_memory(
        at_hand_.size(), [&](Index j) { return at_hand_[j]; }, visitor, workspace);
    if (left_at_home_.empty()) return;
    const auto show = [&](Index thread, Index position, ConstSpan column) {
      const double* start = column.data();
      visitor(thread, at_hand_.size() + position, {rows(), {&start, 1}});
    };
    home_.pick(left_at_home_, threads_for_pass(workspace), show, workspace);
  }

  [[nodiscard]] const double* address(Index j) const override {
    return j < at_hand_.size() ? at_hand_[j] : nullptr;
  }

 private:
  const OwnedBlock& home_;
  std::vector<const double*> at_hand_;
  Indices left_at_home_;
};

}  // namespace jadmm
