#include "output/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

namespace stereodecorr::eval {
namespace {

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }

// The length of the character that `bytes` begins with; 0 if it is malformed or a control.
std::size_t printable_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes.front());
  if (lead < 0x80) {
    return lead >= ' ' && lead != 0x7F ? 1 : 0;
  }
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length < 2 || length > std::min<std::size_t>(4, bytes.size())) {
    return 0;
  }
  unsigned code = lead & (0x7FU >> length);
  for (const char byte : bytes.substr(1, length - 1)) {
    if (!is_continuation(byte)) {
      return 0;
    }
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<unsigned, 3> kLowestCodes = {0xA0, 0x800, 0x10000};
  const bool is_character = code >= kLowestCodes[length - 2] && code <= 0x10FFFF &&
                            (code < 0xD800 || code > 0xDFFF) && (code | 1U) != 0xFFFF;
  return is_character ? length : 0;
}

}  // namespace

std::string printable(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::size_t length = printable_length(bytes);
    text += length > 0 ? std::string(bytes.substr(0, length))
                       : fmt::format("\\x{:02x}", static_cast<unsigned char>(bytes.front()));
    bytes.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return text;
}

std::string escaped(std::string_view bytes) {
  constexpr std::string_view kMarkup = "&<>\"'";
  std::string text;
  for (const char byte : printable(bytes)) {
    text += kMarkup.find(byte) == std::string_view::npos
                ? std::string(1, byte)
                : fmt::format("&#{};", static_cast<int>(byte));
  }
  return text;
}

std::size_t character_count(std::string_view text) {
  return text.size() -
         static_cast<std::size_t>(std::count_if(text.begin(), text.end(), is_continuation));
}

std::string joined(const std::vector<std::string>& items, std::string_view separator) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i) {
    text.append(i == 0 ? "" : separator).append(items[i]);
  }
  return text;
}

std::string decimal(double value, int decimals) {
  const std::string text = fmt::format("{:.{}f}", value, decimals);
  const bool is_zero = text.find_first_not_of("-0.") == std::string::npos;
  return is_zero ? fmt::format("{:.{}f}", 0.0, decimals) : text;
}

}  // namespace stereodecorr::eval
