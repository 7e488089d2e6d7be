// The errors of jadmm. A collective call throws the same one, with the same text, on every rank.
// Reaching a limit is no error: see Status.
#pragma once

#include <stdexcept>

namespace jadmm {

class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The data or a path is at fault. The message names the file, the place and the cause.
class InputError : public Error {
 public:
  using Error::Error;
};

// An option is out of range. The message starts with the name of the option's field.
class OptionError : public InputError {
 public:
  using InputError::InputError;
};

// The machine is at fault: a disk filled up, or memory ran out.
class SystemError : public Error {
 public:
  using Error::Error;
};

// The caller's interrupt flag ended work that has no partial result.
class Interrupted : public Error {
 public:
  using Error::Error;
};

}  // namespace jadmm
