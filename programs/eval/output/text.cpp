#include "output/text.h"

#include <fmt/core.h>
#include <glib.h>

#include <cmath>
#include <regex>

namespace stereodecorr::programs::eval {

std::string printable(std::string_view bytes) {
  std::string text;
  for (std::size_t length = 0; !bytes.empty(); bytes.remove_prefix(length)) {
    const gunichar code = g_utf8_get_char_validated(bytes.data(), std::ssize(bytes));
    const bool hidden = g_unichar_validate(code) == FALSE || g_unichar_iscntrl(code) == TRUE;
    const bool shown = !hidden && (code | 1U) != 0xFFFF;  // XML has no U+FFFE or U+FFFF.
    length = shown ? g_unichar_to_utf8(code, nullptr) : 1;
    text += shown ? bytes.substr(0, length) : fmt::format("\\x{:02x}", guchar(bytes.front()));
  }
  return text;
}

std::string escaped(std::string_view bytes) {
  const g_autofree char* text = g_markup_escape_text(printable(bytes).c_str(), -1);
  return text;
}

std::string wrapped(std::string_view bytes) {
  return std::regex_replace(printable(bytes), std::regex("(.{1,96})( +|$)"), "$1\n");
}

std::string decimal(double value, int decimals) {
  return fmt::format("{:.{}f}", std::abs(value) < 0.5 / std::pow(10, decimals) ? 0 : value,
                     decimals);
}

}  // namespace stereodecorr::programs::eval
