#include "problems/blocks/block_set.hpp"

#include <utility>

#include "parallel/collectives.hpp"

namespace jadmm {

BlockSet::BlockSet(Communicator communicator, std::optional<HeldBlock> replicated,
                   std::vector<HeldBlock> own, Vector rhs)
    : comm(std::move(communicator)),
      first_is_replicated(replicated.has_value()),
      held(std::move(own)),
      firsts{replicated ? Index{1} : Index{0}},
      b(std::move(rhs)) {
  for (const double blocks : all_gather(comm, Vector{real(held.size())}))
    firsts.push_back(firsts.back() + static_cast<Index>(blocks));
  if (replicated) held.insert(held.begin(), std::move(*replicated));
  for (Index k = 1; k < held.size(); ++k) held[k].first = held[k - 1].place().end();
}

Range BlockSet::held_of(Range group) const {
  const Range own = owned_by(static_cast<Index>(comm.rank()));
  const auto held_before = [&](Index number) {
    return overlap({0, number}, own).count + (first_is_replicated && number > 0 ? 1 : 0);
  };
  return {held_before(group.first), held_before(group.end()) - held_before(group.first)};
}

Range BlockSet::place_of(Range group) const {
  const Range some = held_of(group);
  if (some.count == 0) return {};
  return {held[some.first].first, held[some.end() - 1].place().end() - held[some.first].first};
}

}  // namespace jadmm
