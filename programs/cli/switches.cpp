#include "switches.h"

namespace stereodecorr::programs::cli {
namespace {

Option option_for(const char* name, bool& value) {
  return {name, Option::kFlag, [name, &value](std::string_view text) { value = flag(name, text); }};
}

template <class Number>
Option option_for(const char* name, Number& value, Number least, Number most) {
  return {name, Option::kValue,
          [=, &value](std::string_view text) { value = number(name, text, least, most); }};
}

}  // namespace

std::vector<Option> Switches::options() {
  std::vector<Option> all;
  visit([&all](const char* name, auto& value, auto... range) {
    all.push_back(option_for(name, value, range...));
  });
  return all;
}

}  // namespace stereodecorr::programs::cli
