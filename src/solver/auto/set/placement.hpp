#pragma once

#include <memory>
#include <vector>

#include "matrix/selected_block.hpp"
#include "methods/method.hpp"
#include "solver/auto/set/column_cache.hpp"

namespace jadmm {

// Where the columns of a working set are. Each rank holds about an even share of them, also when
// they all belong to one. A column in its owner's memory is used in place. Others are copied while
// memory lasts, and beyond that are read again on every pass. Compressed columns stay with their
// owners, which copy them. All calls are collective.
class Placement {
 public:
  explicit Placement(Context context);

  // `own` lists the chosen among this rank's own columns, in rising order.
  void select(const Indices& own);

  [[nodiscard]] Index size() const { return members_.size(); }  // over all ranks
  [[nodiscard]] const ColumnBlock& block() const { return *block_; }

  // The numbers in A of the columns of block().
  [[nodiscard]] Indices held_columns() const;

  // From a vector with an entry for each own column to one for each held column, and back. Own
  // columns outside the set get zero.
  [[nodiscard]] Vector pull(ConstSpan own_values) const;
  void push(ConstSpan held_values, Span own_values) const;

  [[nodiscard]] double least_spare_memory() const { return least_spare_memory_; }  // of any rank

  // Takes memory away from the copies, if every rank can still spare that much.
  bool set_aside(double bytes);

 private:
  struct Member {
    Index column = 0;
    int owner = 0;
    int holder = 0;
  };

  [[nodiscard]] const Member* find(Index column) const;
  [[nodiscard]] std::vector<Member> plan(const Indices& own) const;
  void send_abroad(std::span<const Member> moves);
  void build_block();
  void build_sparse_block(const Indices& own);

  Context context_;
  const Constraint& constraint_;
  int rank_;
  Vector ends_;  // of each rank's own columns
  ColumnCache cache_;
  double least_capacity_ = 0;  // of any rank's cache
  double least_spare_memory_ = 0;

  std::vector<Member> members_;  // in rising order, and the same on all ranks
  bool any_abroad_ = false;
  Indices held_;  // positions in members_, in the order of block_
  std::unique_ptr<ColumnBlock> block_;
};

}  // namespace jadmm
