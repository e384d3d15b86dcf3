// The canceller's GObject properties, and what it tells the user of its state.

#ifndef STEREODECORR_GST_ECHO_CANCEL_CANCEL_PROPERTIES_H_
#define STEREODECORR_GST_ECHO_CANCEL_CANCEL_PROPERTIES_H_

#include <gst/gst.h>
#include <stereodecorr_canceller.h>

#include <atomic>
#include <mutex>
#include <string>

#include "call/shared.h"
#include "canceller/control.h"
#include "echo/cancel/reference.h"
#include "echo/link/directory.h"

namespace stereodecorr::gst {

/// Any thread may call any member but report(). The values and the figures each pass as one struct,
/// so the streaming thread never waits for a setter or a getter.
class CancelProperties {
 public:
  struct Values : echo::Switches {
    bool voice_detection = false;
    int tail_ms = Canceller::Format{}.tail_ms;
  };

  static void install(GObjectClass* object_class);

  void set(GObject* owner, guint id, const GValue* value, GParamSpec* spec);
  void get(GObject* owner, guint id, GValue* value, GParamSpec* spec) const;

  Values values() const { return values_.load(); }
  /// This takes a lock, so the streaming thread asks only when the version has changed.
  std::string dump() const;
  unsigned dump_version() const { return dump_version_; }
  Subscription& subscription() { return subscription_; }

  /// For the streaming thread: renews `stats`, and warns once of each trouble that begins.
  void report(GstElement* element, const Canceller& core, const Reference& reference);

  /// For when there is no streaming thread.
  void clear_report();

 private:
  struct Report {
    ProbeState probe_state = ProbeState::kIdle;
    echo::Figures figures{};
  };

  void warn_of_missing_probe(GstElement* element) const;
  GstStructure* new_stats() const;

  Subscription subscription_;
  call::Shared<Values> values_;
  std::atomic<unsigned> dump_version_ = 0;
  mutable std::mutex dump_mutex_;
  std::string dump_;

  call::Shared<Report> report_;

  // The troubles of the last report.
  bool probe_missing_ = false;
  bool too_many_channels_ = false;
  bool gave_up_ = false;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_CANCEL_CANCEL_PROPERTIES_H_
