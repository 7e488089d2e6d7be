#include "mpi_apps/arguments.hpp"

#include <fmt/ranges.h>

#include <boost/program_options.hpp>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>
#include <sstream>

#include "base/errors.hpp"

namespace jadmm::cli {
namespace {

namespace po = boost::program_options;

po::options_description describe(const Syntax& syntax) {
  constexpr unsigned kWidth = 100;
  po::options_description options("Options", kWidth);
  for (const Flag& flag : syntax.flags) {
    if (flag.value.empty()) {
      options.add_options()(flag.name.c_str(), flag.help.c_str());
    } else {
      options.add_options()(flag.name.c_str(), po::value<std::string>()->value_name(flag.value),
                            flag.help.c_str());
    }
  }
  options.add_options()("help,h", "show this help");
  return options;
}

// All of the text must be the number.
template <class Number>
std::optional<Number> parse(std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  Number number{};
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || rest != text.data() + text.size()) return std::nullopt;
  return number;
}

// "1e5" is a fine number of iterations.
template <class Integer>
std::optional<Integer> parse_whole(std::string_view text) {
  if (const auto exact = parse<Integer>(text)) return exact;
  const double number = parse<double>(text).value_or(0.5);
  if (number != std::floor(number) || std::abs(number) > 0x1p53) return std::nullopt;
  const auto whole = static_cast<std::int64_t>(number);
  return std::in_range<Integer>(whole) ? std::optional(static_cast<Integer>(whole)) : std::nullopt;
}

}  // namespace

std::string help_text(const Syntax& syntax) {
  std::ostringstream options;
  options << describe(syntax);
  return fmt::format("Usage: jadmm {} {} [OPTIONS]\n\n{}\n\n{}\nExamples:\n{}\n", syntax.command,
                     fmt::join(syntax.operands, " "), syntax.description, options.str(),
                     syntax.examples);
}

Arguments::Arguments(const Syntax& syntax, const std::vector<std::string>& words)
    : command_(syntax.command) {
  const po::options_description options = describe(syntax);
  // An abbreviation that works today would break when a later flag shares its beginning.
  const int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  try {
    for (const po::option& option :
         po::command_line_parser(words).options(options).style(style).run().options) {
      const std::string value = option.value.empty() ? "" : option.value.front();
      if (option.string_key.empty()) {
        operands_.push_back(value);
      } else if (value.starts_with("--") || (value.empty() && !option.value.empty())) {
        fail("--{} needs a value", option.string_key);
      } else if (!values_.emplace(option.string_key, value).second) {
        fail("--{} is given twice", option.string_key);
      }
    }
  } catch (const po::error& error) {
    fail("{}; see 'jadmm {} --help'", error.what(), command_);
  }
  if (has("help") || operands_.size() == syntax.operands.size()) return;
  if (operands_.size() < syntax.operands.size()) {
    fail("{} is missing; see 'jadmm {} --help'", syntax.operands[operands_.size()], command_);
  }
  if (!syntax.operands.empty() && syntax.operands.back().ends_with("...")) return;
  fail("unexpected argument '{}'; see 'jadmm {} --help'", operands_[syntax.operands.size()],
       command_);
}

template <class Value>
std::optional<Value> Arguments::get(const std::string& flag) const {
  if (!has(flag)) return std::nullopt;
  const std::string& text = values_.at(flag);
  if constexpr (std::is_same_v<Value, std::string>) {
    return text;
  } else if constexpr (std::is_floating_point_v<Value>) {
    if (const auto number = parse<Value>(text)) return number;
    fail("--{} is '{}', but must be a number", flag, text);
  } else {
    if (const auto number = parse_whole<Value>(text)) return number;
    fail("--{} is '{}', but must be a whole number{} below 2^{}", flag, text,
         std::is_signed_v<Value> ? "" : ", not negative and", std::numeric_limits<Value>::digits);
  }
}

template std::optional<std::string> Arguments::get(const std::string&) const;
template std::optional<double> Arguments::get(const std::string&) const;
template std::optional<int> Arguments::get(const std::string&) const;
template std::optional<std::int64_t> Arguments::get(const std::string&) const;
template std::optional<std::uint64_t> Arguments::get(const std::string&) const;

void Arguments::fail_as_missing(const std::string& flag) const {
  fail("--{} is required; see 'jadmm {} --help'", flag, command_);
}

}  // namespace jadmm::cli
