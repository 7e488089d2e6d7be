// The step is ADMM on the first block and then the others. Anderson's acceleration extrapolates it,
// and the penalty follows the ratio in which y and Ax have moved.
#include "solver/auto/blocks/block_auto.hpp"

#include "kernels/vector_ops.hpp"
#include "methods/splitting/splitting.hpp"
#include "solver/auto/blocks/anderson.hpp"

namespace jadmm {
namespace {

// Chosen on the generated problems, whose iterations change little within a factor of two of each.
constexpr Index kAndersonMemory = 10;
constexpr double kWorstExtrapolation = 2;  // its squared residual, over the least so far
constexpr double kFirstPenaltyReview = 4;  // iterations
constexpr double kReviewGrowth = 1.5;
constexpr double kLeastPenaltyChange = 2;  // since it costs the factors and the memory
constexpr double kMostPenaltyChange = 100;
constexpr double kMostPenaltyGrowth = 1e7;
constexpr double kMostLag = 10;  // of the primal residual behind the rest of the certificate
constexpr double kAllowedRowSpread = 10;

class BlockAuto final : public Splitting {
 public:
  explicit BlockAuto(const Context& context)
      : Splitting(context, Cut::kOneARank,
                  context.options.accelerations.scaling ? kAllowedRowSpread : HUGE_VAL),
        metrics_(blocks_.held.size()),
        weights_(blocks_.size()),
        anderson_(context.lockstep, context.options.accelerations.restarts ? kAndersonMemory : 1),
        v_(now_.y) {
    choose_metrics(BlockSet::first());
    choose_metrics(blocks_.rest());
    offered_ = &image_;
    reported_["beta"] = beta();
  }

  // A resumed run starts with no memory, so it must not start from a guess.
  void transfer(const Archive& archive) override {
    Iterate ahead = extrapolated_ ? std::exchange(now_, anderson_.last_image()) : Iterate();
    Splitting::transfer(archive);
    archive.number("next_review", next_review_);
    if (extrapolated_) now_ = std::move(ahead);
  }

 private:
  // Squares, in the norm of the step's metric, over beta.
  struct Movement {
    double of_x = 0;
    double of_y = 0;
  };

  void advance() override {
    if (reviewed_.y.empty()) reviewed_ = now_;
    take_step();
    const auto [of_x, of_y] = movement(now_, residual_);
    if (extrapolated_ && !(of_x + of_y <= kWorstExtrapolation * least_residual_))
      return restart(anderson_.last_image());
    least_residual_ = std::min(least_residual_, of_x + of_y);
    if (real(iteration()) >= next_review_ && review_penalty()) return restart(image_);
    extrapolated_ = anderson_.extrapolate(image_, residual_, now_);
    if (!extrapolated_) now_ = image_;
  }

  void take_step() {
    image_ = now_;
    for (const Range group : {BlockSet::first(), blocks_.rest()}) {
      combine(1, image_.y, -beta(), image_.r, v_);
      steps_.step(
          group, [&](Index k) { return beta() * metrics_[k]; }, v_, image_);
    }
    ascend(1, image_);
  }

  void restart(const Iterate& point) {
    now_ = point;
    anderson_.forget();
    extrapolated_ = false;
    least_residual_ = HUGE_VAL;
  }

  // True if beta changes. Extrapolation magnifies the rounding in r, so that is computed afresh.
  bool review_penalty() {
    next_review_ = kReviewGrowth * real(iteration());
    Vector unused;
    const auto [of_x, of_y] = movement(reviewed_, unused);
    reviewed_ = image_;
    double ratio = std::sqrt(of_y / of_x);
    // A y that has settled would let beta fall for ever, and leave r behind.
    const Certificate& last = last_certificate_;
    const double lag = last.primal_residual / std::fmax(last.gap, last.dual_residual);
    if (lag > kMostLag) ratio = std::max(ratio, std::sqrt(lag / kMostLag));
    const double step = std::clamp(ratio, 1 / kMostPenaltyChange, kMostPenaltyChange);
    const double factor =
        std::clamp(step * beta_growth_, 1 / kMostPenaltyGrowth, kMostPenaltyGrowth) / beta_growth_;
    if (!(std::max(factor, 1 / factor) > kLeastPenaltyChange)) return false;
    beta_growth_ *= factor;
    image_.r = steps_.residual(image_.x);
    return true;
  }

  // From a point to the image. `parts` gets this rank's entries of it.
  Movement movement(const Iterate& from, Vector& parts) {
    const Range variables{counted_from_, now_.x.size() - counted_from_};
    const Range rows{0, blocks_.own_rows.value_or(blocks_.comm.is_root() ? now_.y.size() : 0)};
    parts.resize(variables.count + rows.count);
    const Span dx = Span(parts).first(variables.count);
    const Span dy = Span(parts).last(rows.count);
    combine(1, slice(image_.x, variables), -1, slice(from.x, variables), dx);
    multiply(dx, slice(weights_, variables), dx);
    combine(1 / beta(), slice(image_.y, rows), -1 / beta(), slice(from.y, rows), dy);
    Movement squares{dot(dx, dx), dot(dy, dy)};
    context_.lockstep.agree({summed(squares.of_x), summed(squares.of_y)});
    return squares;
  }

  // Exact steps where they have a closed form, and else linearised ones.
  void choose_metrics(Range group) {
    const double overlap = steps_.overlap_in(group);
    Metric linear{.by_norm = overlap};
    if (steps_.every(group,
                     [&](const HeldBlock&, Index k) { return !steps_.solver(k).is_direct(); })) {
      const auto separable = [](const HeldBlock& block, Index) {
        return block.f->traits().separable;
      };
      const Metric unit =
          steps_.every(group, separable) ? Metric{.diagonal = 1} : Metric{.by_norm = 1};
      linear = steps_.coupling(group, unit) * unit;
    }
    steps_.for_each(group, [&](const HeldBlock& block, Index k) {
      BlockSolver& solver = steps_.solver(k);
      const Metric g = metrics_[k] = solver.is_direct() ? Metric{.gram = overlap} : linear;
      const double flat = g.by_norm == 0 ? 0 : g.by_norm * solver.squared_norm();
      for (Index j = 0; j < block.a->cols(); ++j)
        weights_[block.first + j] =
            std::sqrt(flat + (g.gram + g.diagonal) * block.a->column_squares()[j]);
      // An exact first step does not depend on where its block was.
      const bool forgotten = solver.is_direct() && blocks_.count() > 1;
      if (group == BlockSet::first() &&
          (forgotten || (blocks_.first_is_replicated && !blocks_.comm.is_root())))
        counted_from_ = block.a->cols();
    });
  }

  std::vector<Metric> metrics_;  // of the held blocks
  Vector weights_;               // the roots of their diagonals
  Index counted_from_ = 0;       // in x
  Anderson anderson_;
  Vector v_;
  Vector residual_;
  Iterate image_;     // of now_ under the step
  Iterate reviewed_;  // the image at the last review
  bool extrapolated_ = false;
  double least_residual_ = HUGE_VAL;
  double next_review_ = kFirstPenaltyReview;
};

}  // namespace

std::unique_ptr<Method> make_block_auto(const Context& context) {
  return std::make_unique<BlockAuto>(context);
}

}  // namespace jadmm
