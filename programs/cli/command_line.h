// Reads the command lines of the programs that host the canceller.

#ifndef STEREODECORR_CLI_COMMAND_LINE_H_
#define STEREODECORR_CLI_COMMAND_LINE_H_

#include <charconv>
#include <functional>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace stereodecorr::programs::cli {

/// All of these throw std::invalid_argument, which names the fault.
[[noreturn]] void refuse(std::string_view name, std::string_view wanted, std::string_view text);

/// "true", "false", or nothing for true.
bool flag(std::string_view name, std::string_view text);

template <class Number>
Number number(std::string_view name, std::string_view text, Number least, Number most) {
  Number value{};
  const auto [end, error] =
      std::from_chars(text.begin() + (text.starts_with('+') ? 1 : 0), text.end(), value);
  if (error != std::errc{} || end != text.end() || !(value >= least && value <= most)) {
    std::ostringstream range;
    range << "a number from " << least << " to " << most;
    refuse(name, range.str(), text);
  }
  return value;
}

struct Option {
  /// A flag may have a value too, after "=", so that it reads as the element's property does.
  enum Kind { kAlone, kValue, kFlag };

  const char* name;
  Kind kind;
  std::function<void(std::string_view text)> take;
};

/// `words` begins with the program's name. Returns those that are no options. -h is --help.
std::vector<std::string> parse(std::span<char*> words, std::span<const Option> options);

/// Runs a program, and returns its exit status. Whatever it throws is told on standard error.
int run(std::string_view name, const std::function<void()>& program);

}  // namespace stereodecorr::programs::cli

#endif  // STEREODECORR_CLI_COMMAND_LINE_H_
