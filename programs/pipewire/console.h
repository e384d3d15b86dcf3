// All that the running program writes. Standard output gets a status line if it is a terminal, and
// else a line for each event. Errors go to standard error.

#ifndef STEREODECORR_PIPEWIRE_CONSOLE_H_
#define STEREODECORR_PIPEWIRE_CONSOLE_H_

#include <map>
#include <string>

#include "status.h"

namespace stereodecorr::programs::desktop {

class Console {
 public:
  Console();
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void show(const Status& status);
  void tell(const std::string& event);
  void error(const std::string& text);
  /// For a fault that lasts: it is written only if the topic's text has changed. Empty ends it.
  void warn(const std::string& topic, const std::string& text);

 private:
  void clear_status();

  bool is_terminal_;
  std::string shown_;
  EventLog log_;
  std::map<std::string, std::string> warnings_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_CONSOLE_H_
