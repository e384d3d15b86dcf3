// What the program is doing, in words: as one line for a terminal, and as events for a log.

#ifndef STEREODECORR_PIPEWIRE_STATUS_H_
#define STEREODECORR_PIPEWIRE_STATUS_H_

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "call.h"

namespace stereodecorr::programs::desktop {

struct Status {
  enum class Link { kNoServer, kNoSessionManager, kWhole };

  Link link = Link::kNoServer;
  std::array<std::string, 2> devices = {};  ///< By role. Empty for none.
  bool played = false;                      ///< A program is linked to the sink...
  bool recorded = false;                    ///< ...or to the source.
  Call::Status call = {};
  std::int64_t now_ns = 0;
};

/// At most `columns` characters: the devices' names are cut first.
std::string status_line(const Status& status, std::size_t columns);

class EventLog {
 public:
  /// A line for each thing that has changed since the last call.
  std::vector<std::string> events(const Status& status);

 private:
  std::array<std::string, 2> devices_;
  std::string state_;
};

/// With spaces for the characters that would control a terminal.
std::string printable(std::string text);

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_STATUS_H_
