#pragma once

#include <utility>

#include "solver/auto/pursuit/dual_search.hpp"
#include "solver/auto/pursuit/support_search.hpp"

namespace jadmm {

// A jump to the exact solution, where its support is well short of m: first x, then y. It is a
// guess that may fail, and only the certificate says that it has not.
class Polish final : public Stage {
 public:
  Polish(WorkingSet& set, Vector guess_of_y) : primal_(set), dual_(set, std::move(guess_of_y)) {}

  Offer advance(Point& point) override {
    if (!primal_.found() && primal_.advance(point) == Offer::kPoint) return Offer::kPoint;
    return primal_.found() ? dual_.advance(point) : Offer::kNothing;
  }

  void transfer(const Archive& archive) override {
    primal_.transfer(archive.part("primal"));
    dual_.transfer(archive.part("dual"));
  }

 private:
  SupportSearch primal_;
  DualSearch dual_;
};

}  // namespace jadmm
