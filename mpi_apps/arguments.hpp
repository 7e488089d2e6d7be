#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace jadmm::cli {

struct Flag {
  std::string name;   // "output,o" gives it a short form too
  std::string value;  // what the help calls its value; empty for a switch
  std::string help;
};

// What a subcommand takes.
struct Syntax {
  std::string command;
  std::vector<std::string> operands;  // all required; a last one that ends in "..." may repeat
  std::string description;
  std::vector<Flag> flags;
  std::string examples;
};

std::string help_text(const Syntax& syntax);

// A parsed command line. Whatever is wrong with it is an InputError that names the flag.
class Arguments {
 public:
  Arguments(const Syntax& syntax, const std::vector<std::string>& words);

  [[nodiscard]] const std::string& operand(std::size_t index) const { return operands_.at(index); }
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  [[nodiscard]] bool has(const std::string& flag) const { return values_.contains(flag); }

  // For std::string, double, int, std::int64_t and std::uint64_t.
  template <class Value>
  [[nodiscard]] std::optional<Value> get(const std::string& flag) const;

  // Leaves `value` alone if the flag is absent.
  template <class Value>
  void read(const std::string& flag, Value& value) const {
    value = get<Value>(flag).value_or(value);
  }

  template <class Value>
  [[nodiscard]] Value required(const std::string& flag) const {
    const auto value = get<Value>(flag);
    if (!value) fail_as_missing(flag);
    return *value;
  }

 private:
  [[noreturn]] void fail_as_missing(const std::string& flag) const;

  std::string command_;
  std::vector<std::string> operands_;
  std::map<std::string, std::string> values_;
};

}  // namespace jadmm::cli
