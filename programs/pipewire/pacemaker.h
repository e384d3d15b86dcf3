// A node without ports, which calls a function in every cycle of a group of nodes.

#ifndef STEREODECORR_PIPEWIRE_PACEMAKER_H_
#define STEREODECORR_PIPEWIRE_PACEMAKER_H_

#include <pipewire/pipewire.h>

#include <functional>

#include "handles.h"

namespace stereodecorr::programs::desktop {

class Pacemaker {
 public:
  /// `beat` is called on the context's real-time thread. Throws std::system_error.
  Pacemaker(pw_context* context, const char* group, std::function<void()> beat);
  ~Pacemaker();
  Pacemaker(const Pacemaker&) = delete;
  Pacemaker& operator=(const Pacemaker&) = delete;

 private:
  std::function<void()> beat_;
  Connection core_;
  Handle<pw_filter, pw_filter_destroy> filter_;
  Hook hook_;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_PACEMAKER_H_
