// What the cancellers ask of a stream, taken together.

#ifndef STEREODECORR_DECORRELATOR_REQUESTS_H_
#define STEREODECORR_DECORRELATOR_REQUESTS_H_

#include <vector>

#include "decorrelator/depth.h"
#include "stereodecorr.h"

namespace stereodecorr {

/// Requests do not say whose they are. So each part of one stands for a while against lower ones,
/// which may be another canceller's.
class Requests {
 public:
  explicit Requests(int channels) : unknown_(channels) {}

  void reset();

  /// Depths are from 0 to 1.
  void add(const Request& request);
  void add_for_all(float depth);

  /// Call it once the hop that begins has been served.
  void pass_hop();

  /// Whether any is in force.
  bool any() const { return hops_to_lapse_ > 0; }
  /// Whether one of them names its channels.
  bool detailed() const { return any() && hops_detailed_ > 0; }

  /// Whether this channel's path is asked for.
  bool unknown(int channel) const { return any() && unknown_[channel].value; }

  /// For a pair that gets this share of what is asked for unknown channels.
  Depth depth(float share) const;

  /// Of the canceller that is furthest from rest.
  Reason reason() const;

 private:
  template <class Value>
  struct Standing {
    void offer(Value offered) {
      if (offered >= value || hops_left == 0) {
        value = offered;
        hops_left = to_hops(tuning::depth::kStandSeconds);
      }
    }
    void pass_hop() { hops_left = std::max(0, hops_left - 1); }

    Value value{};
    int hops_left = 0;
  };

  void add(const Request& request, float for_all);

  Standing<float> for_all_;
  Standing<float> low_;
  Standing<float> high_;
  Standing<Reason> reason_;
  std::vector<Standing<bool>> unknown_;
  int hops_to_lapse_ = 0;
  int hops_detailed_ = 0;
};

}  // namespace stereodecorr

#endif  // STEREODECORR_DECORRELATOR_REQUESTS_H_
