// Uses the canceller from C++, without GStreamer. With no echo to remove, a click comes out as it
// went in, only delayed.

#include <stereodecorr_canceller.h>

#include <array>
#include <vector>

int main() {
  stereodecorr::Canceller canceller({.rate_hz = 16000, .loudspeakers = 1});
  const std::vector<float> played(1600);
  std::vector<float> heard(played.size());
  heard[0] = 0.5F;
  canceller.process(std::array{played.data()}, std::array{heard.data()}, heard.size());
  return heard[canceller.delay_frames()] == 0.5F ? 0 : 1;
}
