// Makes one channel of a device's inputs, in which a voice has the level of the loudest of them.

#ifndef STEREODECORR_PIPEWIRE_INPUT_MIXER_H_
#define STEREODECORR_PIPEWIRE_INPUT_MIXER_H_

#include <array>
#include <cstddef>
#include <span>

namespace stereodecorr::programs::desktop {

/// A mean would lower a voice that is on one input, and a sum would raise one that is on all.
/// Weights that follow the voice would change the echo's path. So the canceller gets the plain sum,
/// and a gain after it puts the level right.
class InputMixer {
 public:
  static constexpr std::size_t kMostInputs = 64;

  enum class Levelling {
    kLearn,  ///< The inputs held the near end's sound.
    kHold,   ///< They may have held only echo.
    kOff,    ///< Gain control has set the level.
  };

  explicit InputMixer(int rate_hz) : rate_hz_(static_cast<float>(rate_hz)) {}

  /// Takes 1 to kMostInputs inputs, as long as `sum`.
  void add_up(std::span<const float* const> inputs, std::span<float> sum);
  /// For what the canceller made of that sum.
  void level(std::span<float> sound, Levelling levelling);

 private:
  struct Powers {
    std::array<float, kMostInputs> inputs{};
    float sum = 0;
  };

  float rate_hz_;
  std::size_t inputs_ = 0;
  Powers latest_;
  Powers usual_;
  float wanted_gain_ = 1;
  float gain_ = 1;
};

}  // namespace stereodecorr::programs::desktop

#endif  // STEREODECORR_PIPEWIRE_INPUT_MIXER_H_
