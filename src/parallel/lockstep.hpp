#pragma once

#include <array>
#include <atomic>
#include <utility>

#include "base/stopwatch.hpp"
#include "base/types.hpp"
#include "jadmm/communicator.hpp"
#include "parallel/collectives.hpp"

namespace jadmm {

// The communication of a solve. It keeps the ranks on one path by construction: whatever decides a
// branch, the clock and signals included, comes out of agree(), which gives all the same bits.
class Lockstep {
 public:
  explicit Lockstep(Communicator comm, const std::atomic<bool>* interrupt = nullptr)
      : comm_(std::move(comm)), interrupt_(interrupt) {}

  [[nodiscard]] const Communicator& communicator() const { return comm_; }

  // Runs a collective and books its time as communication.
  template <class Collective>
  void communicate(Collective&& collective) {
    const Stopwatch watch;
    collective(comm_);
    communication_seconds_ += watch.seconds();
  }

  void sum(Span values) {
    communicate([&](const Communicator& comm) { jadmm::sum(comm, values); });
  }

  // Replaces each value by its maximum over the ranks, in one small collective.
  template <class... Doubles>
  void agree(Doubles&... values) {
    const bool signalled = interrupt_ != nullptr && interrupt_->load();
    std::array message{clock_.seconds(), signalled ? 1.0 : 0.0, values...};
    communicate([&](const Communicator& comm) { maximum(comm, message); });
    seconds_ = message[0];
    interrupted_ = message[1] != 0;
    [[maybe_unused]] Index next = 2;
    ((values = message[next++]), ...);
  }

  // As of the last agree().
  [[nodiscard]] double seconds() const { return seconds_; }
  [[nodiscard]] bool interrupted() const { return interrupted_; }

  // This rank's own, waiting included.
  [[nodiscard]] double communication_seconds() const { return communication_seconds_; }

 private:
  Communicator comm_;
  const std::atomic<bool>* interrupt_;
  Stopwatch clock_;
  double seconds_ = 0;
  bool interrupted_ = false;
  double communication_seconds_ = 0;
};

}  // namespace jadmm
