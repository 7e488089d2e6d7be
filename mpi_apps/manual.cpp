#include "mpi_apps/manual.hpp"

#include <fmt/ranges.h>

#include "jadmm/options.hpp"
#include "jadmm/version.hpp"
#include "problems/families.hpp"

namespace jadmm::cli {
namespace {

std::string roff(std::string_view text) {
  std::string safe;
  for (const char c : text) {
    if ((safe.empty() || safe.back() == '\n') && (c == '.' || c == '\'')) safe += "\\&";
    safe += c == '\\' ? "\\e" : c == '-' ? "\\-" : std::string(1, c);
  }
  return safe;
}

std::string long_name(const Flag& flag) {
  return fmt::format("--{}", flag.name.substr(0, flag.name.find(',')));
}

}  // namespace

std::string man_page(const std::vector<Command>& commands) {
  std::string page = fmt::format(R"(.TH JADMM 1 "" "jadmm {}"
.SH NAME
jadmm \- solve sparse and separable convex problems, with a certificate
.SH SYNOPSIS
[\fBmpiexec \-n\fR \fIRANKS\fR] \fBjadmm\fR \fICOMMAND\fR [\fIOPTIONS\fR]
.SH DESCRIPTION
Results go to standard output, and progress and messages to standard error.
.PP
{})",
                                 version(), roff(kExitCodes));
  for (const auto& [summary, syntax, run] : commands) {
    page += fmt::format(".SH \"jadmm {} {}\"\n{}\n", syntax.command,
                        fmt::join(syntax.operands, " "), roff(syntax.description));
    for (const Flag& flag : syntax.flags) {
      const std::string brief =
          flag.name.find(',') == std::string::npos ? "" : fmt::format("-{}, ", flag.name.back());
      page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}\n", roff(brief + long_name(flag)),
                          flag.value, roff(flag.help));
    }
    page += fmt::format(".PP\n.nf\n{}\n.fi\n", roff(syntax.examples));
  }
  return page + ".SH SEE ALSO\n\\fBmpiexec\\fR(1), and the manual in /usr/share/doc/jadmm.\n";
}

// Where it offers nothing, bash completes the names of files.
std::string bash_completion(const std::vector<Command>& commands) {
  std::vector<std::string> names;
  std::string of_commands;
  for (const Command& command : commands) {
    names.push_back(command.syntax.command);
    std::string flags = "--help";
    for (const Flag& flag : command.syntax.flags) flags += fmt::format(" {}", long_name(flag));
    of_commands += fmt::format("    {},*,-*) words='{}' ;;\n", names.back(), flags);
  }
  std::string method_names;
  for (const MethodInfo& method : methods())
    method_names += fmt::format("{} {} ", method.name, fmt::join(method.other_names, " "));
  return fmt::format(R"(# shellcheck shell=bash
_jadmm() {{
  local words=
  case ${{COMP_WORDS[1]}},$3,$2 in
    "$2,$1,$2") words='{} --help --version' ;;
    *,--method,* | *,--methods,*) words='{}' ;;
    *,--problem,* | generate,generate, | generate,generate,[!-]*) words='{}' ;;
{}  esac
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _jadmm jadmm
)",
                     fmt::join(names, " "), method_names, fmt::join(problem_names(), " "),
                     of_commands);
}

}  // namespace jadmm::cli
