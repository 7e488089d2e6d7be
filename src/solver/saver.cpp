#include "solver/saver.hpp"

#include <utility>

#include "jadmm/error.hpp"
#include "solver/identity.hpp"

namespace jadmm {
namespace {

// The default timer. On a slow disk it stretches, so that saving takes at most 1% of the time.
constexpr double kSecondsBetweenSaves = 60;
constexpr double kWorkPerSave = 100;

}  // namespace

Saver::Saver(Context context, const Model& model, Method& method, Record& record,
             const Persistence& persistence)
    : context_(context),
      model_(model),
      method_(method),
      record_(record),
      persistence_(persistence) {
  if (!persistence.save) return;
  context.budget.tell([this](bool over, Budget::Publish publish) { within_step(over, publish); });
}

void Saver::load(SavedState state) {
  const Archive archive(state, Archive::Direction::kLoad, context_.problem.constraint());
  transfer_identity(archive.part("problem"), model_, context_.problem.constraint());
  record_.transfer(archive);
  method_.transfer(archive.part("method"));
}

void Saver::between_steps() {
  cut_step_.reset();
  if (due()) save(state_of_method());
}

// After a signal there may be no time for the pass that ends the step, so the save comes first.
void Saver::within_step(bool exhausted, Budget::Publish publish) {
  if (cut_step_ || !(exhausted || due())) return;
  const bool now = !exhausted || context_.lockstep.interrupted();
  publish();
  SavedState state = state_of_method();
  if (exhausted) cut_step_ = state;
  if (now) save(std::move(state));
}

// A diverged state would replace a good one, and from a ray there is nowhere to go.
void Saver::finish(Status status, Result& result) {
  const bool ray = is_proved(status) && status != Status::kSolved;
  if (persistence_.save && status != Status::kDiverged && !ray) {
    try {
      save(cut_step_ ? std::move(*cut_step_) : state_of_method());
    } catch (const SystemError& error) {
      if (status != Status::kSolved) throw;
      result.notes.push_back(std::string("the last checkpoint is not saved: ") + error.what());
    }
  }
  result.checkpoints = saves_;
  result.seconds.checkpoint = seconds_;
}

bool Saver::due() const {
  const double by_default = std::max(kSecondsBetweenSaves, kWorkPerSave * last_seconds_);
  return persistence_.save &&
         context_.lockstep.seconds() - last_end_ >= persistence_.every.value_or(by_default);
}

SavedState Saver::state_of_method() {
  SavedState state;
  const Archive archive(state, Archive::Direction::kSave, context_.problem.constraint());
  method_.transfer(archive.part("method"));
  return state;
}

void Saver::save(SavedState state) {
  Lockstep& lockstep = context_.lockstep;
  const double begin = lockstep.seconds();
  const Archive archive(state, Archive::Direction::kSave, context_.problem.constraint());
  transfer_identity(archive.part("problem"), model_, context_.problem.constraint());
  record_.transfer(archive);
  persistence_.save(state);
  lockstep.agree();
  last_end_ = lockstep.seconds();
  last_seconds_ = last_end_ - begin;
  seconds_ += last_seconds_;
  ++saves_;
}

}  // namespace jadmm
