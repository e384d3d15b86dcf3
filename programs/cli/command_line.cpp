#include "command_line.h"

#include <getopt.h>

#include <algorithm>
#include <iostream>
#include <stdexcept>

namespace stereodecorr::programs::cli {

static_assert(Option::kAlone == no_argument && Option::kValue == required_argument &&
              Option::kFlag == optional_argument);

void refuse(std::string_view name, std::string_view wanted, std::string_view text) {
  throw std::invalid_argument("--" + std::string(name) + " must be " + std::string(wanted) +
                              ", not '" + std::string(text) + "'");
}

bool flag(std::string_view name, std::string_view text) {
  if (!text.empty() && text != "true" && text != "false") {
    refuse(name, "true or false", text);
  }
  return text != "false";
}

std::vector<std::string> parse(std::span<char*> words, std::span<const Option> options) {
  constexpr int kFirstKey = 256;  // Beyond the letters.
  std::vector<option> table;
  int help = 0;
  for (int key = kFirstKey; const Option& each : options) {
    help = std::string_view(each.name) == "help" ? key : help;
    table.push_back({each.name, each.kind, nullptr, key++});
  }
  table.push_back({});

  optind = 0;  // Starts afresh.
  const auto count = static_cast<int>(words.size());
  for (int key = 0; (key = getopt_long(count, words.data(), ":h", table.data(), nullptr)) != -1;) {
    key = key == 'h' ? help : key;
    if (key == ':') {
      throw std::invalid_argument(std::string(words[optind - 1]) + " needs a value");
    }
    if (key < kFirstKey) {
      const bool letter = optopt > 0 && optopt < kFirstKey;
      throw std::invalid_argument(
          "unknown option '" +
          (letter ? std::string{'-', static_cast<char>(optopt)} : words[optind - 1]) + "'");
    }
    options[key - kFirstKey].take(optarg != nullptr ? optarg : "");
  }
  return {words.begin() + std::min(optind, count), words.end()};
}

int run(std::string_view name, const std::function<void()>& program) {
  try {
    program();
    return 0;
  } catch (const std::invalid_argument& error) {
    std::cerr << name << ": " << error.what() << ". Try --help.\n";
    return 2;
  } catch (const std::exception& error) {
    std::cerr << name << ": " << error.what() << '\n';
    return 1;
  }
}

}  // namespace stereodecorr::programs::cli
