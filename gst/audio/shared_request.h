// A canceller's request on its way from one thread to another.

#ifndef STEREODECORR_GST_AUDIO_SHARED_REQUEST_H_
#define STEREODECORR_GST_AUDIO_SHARED_REQUEST_H_

#include <stereodecorr.h>

#include <atomic>
#include <cstdint>
#include <optional>

namespace stereodecorr::gst {

/// The least request that serves both. The first may be missing.
Request merged(const std::optional<Request>& first, const Request& second);

/// Holds one request or none, in a single word, so no thread waits and none sees a part of one.
/// It keeps the channels that a canceller can have, and depths to four decimal places.
class SharedRequest {
 public:
  void set(const Request& request);
  void merge(const Request& request);
  void clear() { word_ = 0; }

  std::optional<Request> get() const;
  std::optional<Request> take();

 private:
  std::atomic<std::uint64_t> word_ = 0;
};

}  // namespace stereodecorr::gst

#endif  // STEREODECORR_GST_AUDIO_SHARED_REQUEST_H_
