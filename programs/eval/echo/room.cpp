#include "echo/room.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>

#include "measures/fft.h"

namespace stereodecorr::programs::eval {
namespace {

using Metres = std::array<double, 3>;

constexpr Metres kRoomSize = {5.2, 4.1, 2.7};
constexpr std::array<Metres, 2> kLoudspeakers = {{{0.4, 1.3, 1.25}, {0.4, 2.9, 1.25}}};
constexpr Metres kMicrophone = {1.9, 1.95, 0.8};
constexpr double kMetresPerSecond = 343;
constexpr double kLeadSeconds = 0.002;

struct Walls {
  // The amplitude that each reflects. The sign keeps the images from piling up into a boom at low
  // frequencies.
  double reflection;
  double response_seconds;
};
constexpr Walls kUsualWalls = {-0.8, kEchoPathSeconds};  // They ring for about 0.25 s.
constexpr Walls kHardWalls = {-0.91, 0.5};

struct Image {
  double offset_metres;  // From the microphone.
  double gain;
};

// The mirror images of a source between the two walls that cross one axis.
std::vector<Image> images_along(std::size_t axis, const Metres& source, const Walls& walls) {
  const double size = kRoomSize[axis];
  const int reach = static_cast<int>(walls.response_seconds * kMetresPerSecond / size) + 1;
  std::vector<Image> images;
  for (int cell = -reach; cell <= reach; ++cell) {
    const double position = cell * size + (cell % 2 == 0 ? source[axis] : size - source[axis]);
    images.push_back({position - kMicrophone[axis], std::pow(walls.reflection, std::abs(cell))});
  }
  return images;
}

Signal response_from(const Metres& source, const Walls& walls, int rate_hz) {
  Signal response(to_frames(walls.response_seconds, rate_hz));
  const auto across = images_along(1, source, walls);
  const auto upward = images_along(2, source, walls);
  for (const Image& x : images_along(0, source, walls)) {
    for (const Image& y : across) {
      for (const Image& z : upward) {
        const double metres = std::hypot(x.offset_metres, y.offset_metres, z.offset_metres);
        const std::size_t tap = to_frames(metres / kMetresPerSecond, rate_hz);
        if (tap < response.size()) {
          response[tap] += static_cast<float>(x.gain * y.gain * z.gain / metres);
        }
      }
    }
  }
  return response;
}

Audio with_unit_energy(Audio room) {
  const double total = energy(interleaved(room));
  if (total <= 0) {
    throw std::invalid_argument("silent: it holds no impulse response");
  }
  return scaled(std::move(room), 1 / std::sqrt(total));
}

Audio room_with(const Walls& walls, int rate_hz) {
  return with_unit_energy({rate_hz,
                           {response_from(kLoudspeakers[0], walls, rate_hz),
                            response_from(kLoudspeakers[1], walls, rate_hz)}});
}

}  // namespace

Audio simulated_room(int rate_hz) { return room_with(kUsualWalls, rate_hz); }

Audio lively_room(int rate_hz) { return room_with(kHardWalls, rate_hz); }

Audio trimmed_room(Audio responses, int rate_hz, double seconds) {
  Audio room = resampled(std::move(responses), rate_hz);
  const Signal taps = interleaved(room);
  const auto loudest = std::ranges::max_element(taps, {}, [](float tap) { return std::abs(tap); });
  const std::size_t arrival = (loudest - taps.begin()) / room.channels.size();
  room = without_start(room, arrival - std::min(arrival, to_frames(kLeadSeconds, rate_hz)));
  return with_unit_energy(resized(std::move(room), to_frames(seconds, rate_hz)));
}

Signal record_echo(const Audio& played, const Audio& room) {
  if (played.rate_hz != room.rate_hz || played.channels.size() != room.channels.size()) {
    throw std::invalid_argument("the room and the audio differ in rate or in channels");
  }
  Signal microphone(played.frames());
  for (std::size_t c = 0; c < played.channels.size(); ++c) {
    add_to(microphone, convolve(played.channels[c], room.channels[c]));
  }
  add_to(microphone,
         white_noise(microphone.size(), kNoiseAmplitude * std::sqrt(variance(microphone)), 0));
  return microphone;
}

}  // namespace stereodecorr::programs::eval
