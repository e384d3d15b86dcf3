#include "live_switches.h"

#include <spa/param/props.h>
#include <spa/pod/parser.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>

namespace stereodecorr::programs::desktop {
namespace {

// As it would stand on the command line.
std::string text_of(const spa_pod* value) {
  std::ostringstream text;
  const auto write = [&](auto read) {
    const auto found = value_of(value, read);
    return found && text << std::boolalpha << *found;
  };
  const bool known = write(spa_pod_get_bool) || write(spa_pod_get_int) || write(spa_pod_get_long) ||
                     write(spa_pod_get_float) || write(spa_pod_get_double) ||
                     write(spa_pod_get_string);
  return known && !text.str().empty() ? text.str() : "nothing";
}

bool take(const std::string& name, const std::string& value, cli::Switches& switches,
          Console& console) {
  const std::vector<cli::Option> options = switches.options();
  const auto option = std::ranges::find(options, name, &cli::Option::name);
  try {
    if (option != options.end()) {
      option->take(value);
      console.tell(name + ": " + value);
      return true;
    }
    if (name.find('.') == std::string::npos) {  // PipeWire's own have a dot.
      console.error("there is no switch '" + name + "'");
    }
  } catch (const std::invalid_argument& error) {
    console.error(error.what());
  }
  return false;
}

void add(Builder& builder, bool value) { spa_pod_builder_bool(&builder, value); }
void add(Builder& builder, int value) { spa_pod_builder_int(&builder, value); }
void add(Builder& builder, float value) { spa_pod_builder_float(&builder, value); }

}  // namespace

std::vector<std::string> read_switches(const spa_pod& props, cli::Switches& switches,
                                       Console& console) {
  const spa_pod* const list = field_of(&props, SPA_PROP_params);
  if (list == nullptr) {
    return {};
  }
  spa_pod_parser parser{};
  spa_pod_frame frame{};
  spa_pod_parser_pod(&parser, list);
  if (spa_pod_parser_push_struct(&parser, &frame) < 0) {
    return {};
  }
  std::vector<std::string> taken;
  for (const char* name = nullptr; spa_pod_parser_get_string(&parser, &name) >= 0;) {
    if (take(name, text_of(spa_pod_parser_next(&parser)), switches, console)) {
      taken.emplace_back(name);
    }
  }
  return taken;
}

const spa_pod* build_switches(cli::Switches switches, Builder& builder) {
  spa_pod_frame object{};
  spa_pod_frame list{};
  spa_pod_builder_push_object(&builder, &object, SPA_TYPE_OBJECT_Props, SPA_PARAM_Props);
  spa_pod_builder_prop(&builder, SPA_PROP_params, 0);
  spa_pod_builder_push_struct(&builder, &list);
  switches.visit([&builder](const char* name, auto value, auto... /*range*/) {
    spa_pod_builder_string(&builder, name);
    add(builder, value);
  });
  spa_pod_builder_pop(&builder, &list);
  return static_cast<const spa_pod*>(spa_pod_builder_pop(&builder, &object));
}

}  // namespace stereodecorr::programs::desktop
