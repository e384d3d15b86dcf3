#include "echo/cancellers.h"

#include <speex/speex_echo.h>

#include <algorithm>
#include <memory>
#include <stdexcept>

#include "echo/room.h"

namespace stereodecorr::programs::eval {

Signal cancel_echo(const Audio& played, const Signal& microphone) {
  return cancel_long_echo(played, microphone, kEchoPathSeconds);
}

Signal cancel_long_echo(const Audio& played, const Signal& microphone, double filter_seconds) {
  if (played.frames() != microphone.size()) {
    throw std::invalid_argument("the loudspeaker and microphone signals differ in length");
  }
  int rate_hz = played.rate_hz;
  const std::size_t loudspeakers = played.channels.size();
  const std::size_t frame = to_frames(0.01, rate_hz);
  const std::unique_ptr<SpeexEchoState, void (*)(SpeexEchoState*)> canceller(
      speex_echo_state_init_mc(static_cast<int>(frame),
                               static_cast<int>(to_frames(filter_seconds, rate_hz)), 1,
                               static_cast<int>(loudspeakers)),
      speex_echo_state_destroy);
  speex_echo_ctl(canceller.get(), SPEEX_ECHO_SET_SAMPLING_RATE, &rate_hz);

  const std::size_t padded = microphone.size() + frame;
  const auto far = to_s16(resized(played, padded));
  const auto near = to_s16(resized({rate_hz, {microphone}}, padded));
  std::vector<std::int16_t> residual(padded);
  for (std::size_t at = 0; at < microphone.size(); at += frame) {
    speex_echo_cancellation(canceller.get(), &near[at], &far[at * loudspeakers], &residual[at]);
  }
  residual.resize(microphone.size());
  return std::move(from_s16(residual, 1, rate_hz).channels.front());
}

Signal cancel_with_core(Audio played, Signal microphone, const Canceller::Settings& settings) {
  Canceller canceller(
      {.rate_hz = played.rate_hz, .loudspeakers = static_cast<int>(played.channels.size())});
  canceller.configure(settings);
  microphone.resize(microphone.size() + canceller.delay_frames());
  std::vector<const float*> loudspeakers;
  for (Signal& channel : played.channels) {
    channel.resize(microphone.size());
    loudspeakers.push_back(channel.data());
  }
  float* const heard = microphone.data();
  canceller.process(loudspeakers, {&heard, 1}, microphone.size());
  return {microphone.begin() + canceller.delay_frames(), microphone.end()};
}

double echo_removed_db(const Signal& microphone, const Signal& residual, std::size_t first,
                       std::size_t frames) {
  const std::size_t size = std::min(microphone.size(), residual.size());
  if (first > size || frames > size - first) {
    throw std::out_of_range("the span to measure lies beyond the end of the signals");
  }
  // The rounding noise of 16 bits is the least that either can be said to hold.
  constexpr double kPowerFloor = 1.0 / (12.0 * 32768 * 32768);
  return power_ratio_db(
      std::max(variance(std::span(microphone).subspan(first, frames)), kPowerFloor),
      std::max(variance(std::span(residual).subspan(first, frames)), kPowerFloor));
}

}  // namespace stereodecorr::programs::eval
