// The probes and cancellers of the process, and which listens to which.

#ifndef STEREODECORR_GST_ECHO_LINK_DIRECTORY_H_
#define STEREODECORR_GST_ECHO_LINK_DIRECTORY_H_

#include <gst/gst.h>

#include <atomic>
#include <memory>
#include <string>

#include "echo/link/far_end.h"

namespace stereodecorr::gst {

/// Lists a probe under its element's present name and pipeline, or renews its entry.
void list_probe(const std::shared_ptr<FarEnd>& far_end, GstElement* element);
void unlist_probe(const FarEnd& far_end);

/// A canceller's tie to its probe, which is renewed whenever a probe comes or goes. Any thread may
/// call any member.
class Subscription {
 public:
  struct Match {
    std::shared_ptr<FarEnd> far_end;  ///< Null unless just one probe fits.
    std::string name;
    bool ambiguous = false;
  };

  Subscription() = default;
  ~Subscription() { close(); }
  Subscription(const Subscription&) = delete;
  Subscription& operator=(const Subscription&) = delete;

  /// Starts to look for a probe, or takes note of the element's present pipeline.
  void open(GstElement* element);
  void close();

  /// The probe's name. An empty one fits any probe.
  void set_wanted(std::string name);
  std::string wanted() const;

  /// From now on, a second probe that fits as well does not end the match.
  void keep_match() { keeps_match_ = true; }

  /// Whether a name is wanted, or several probes fit. Takes no lock.
  bool expects_probe() const { return expects_probe_; }

  Match match() const;
  /// Changes when match() does, and takes no lock.
  unsigned version() const { return version_; }

  Listener& listener() { return listener_; }

 private:
  friend struct Directory;

  void set_match(Match match);

  Listener listener_;
  std::atomic<bool> keeps_match_ = false;
  std::atomic<bool> expects_probe_ = false;
  std::atomic<unsigned> version_ = 1;

  // Guarded by the directory's lock.
  std::string wanted_;
  const void* pipeline_ = nullptr;
  Match match_;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_ECHO_LINK_DIRECTORY_H_
