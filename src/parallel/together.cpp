#include "parallel/together.hpp"

#include <new>
#include <string>

#include "jadmm/error.hpp"
#include "parallel/collectives.hpp"

namespace jadmm {
namespace {

enum class Kind { kNone, kOption, kInput, kInterrupted, kSystem };

struct Failure {
  Kind kind = Kind::kNone;
  std::string message;
};

Failure attempt(FunctionRef<void()> work) {
  try {
    work();
    return {};
  } catch (const OptionError& error) {
    return {Kind::kOption, error.what()};
  } catch (const InputError& error) {
    return {Kind::kInput, error.what()};
  } catch (const Interrupted& error) {
    return {Kind::kInterrupted, error.what()};
  } catch (const std::bad_alloc&) {
    return {Kind::kSystem, "out of memory"};
  } catch (const std::exception& error) {
    return {Kind::kSystem, error.what()};
  }
}

}  // namespace

void together(const Communicator& comm, FunctionRef<void()> work) {
  Failure failure = attempt(work);
  const int own = failure.kind == Kind::kNone ? comm.size() : comm.rank();
  const int first = static_cast<int>(-maximum(comm, -real(own)));
  if (first == comm.size()) return;

  broadcast(comm, failure.kind, first);
  broadcast(comm, failure.message, first);
  switch (failure.kind) {
    case Kind::kOption:
      throw OptionError(failure.message);
    case Kind::kInput:
      throw InputError(failure.message);
    case Kind::kInterrupted:
      throw Interrupted(failure.message);
    default:
      throw SystemError(failure.message);
  }
}

void on_root(const Communicator& comm, FunctionRef<void()> work) {
  together(comm, [&] {
    if (comm.is_root()) work();
  });
}

}  // namespace jadmm
