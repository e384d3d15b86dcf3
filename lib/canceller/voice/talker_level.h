// The level of the talker whom gain control serves. Speech that would raise the gain waits until it
// has shown that it is that talker's or a new one's, and no machine, echo or television.

#ifndef STEREODECORR_CANCELLER_VOICE_TALKER_LEVEL_H_
#define STEREODECORR_CANCELLER_VOICE_TALKER_LEVEL_H_

#include <optional>
#include <vector>

#include "canceller/blocks.h"
#include "canceller/voice/speech.h"
#include "canceller/voice/syllables.h"
#include "canceller/voice/voice_detector.h"

namespace stereodecorr::echo {

class TalkerLevel {
 public:
  explicit TalkerLevel(const Blocks& blocks);

  void reset();

  /// Takes a block whose output has this mean square. Speech above `loud_power` counts at once,
  /// even before there is a talker.
  void listen(float power, const Speech& speech, const VoiceDetector& detector, float loud_power);

  /// The mean square of active speech, as in ITU-T P.56, once there has been enough.
  std::optional<float> level() const;
  /// Whether the talker has lately ended a syllable.
  bool talks() const { return talk_blocks_ > 0; }

 private:
  // The latest powers.
  struct Window {
    void add(float power);
    float before_newest(int blocks) const;

    std::vector<float> powers;
    int newest = 0;
    int count = 0;
  };

  // What has waited since the talker was last heard.
  struct Wait {
    int spoken = 0;          // Syllables, less those that repeated a pitch.
    int soft_syllables = 0;  // In a row, spoken or not.
    float steepest_fall = 0;
    bool may_be_echo = false;
  };

  void take(float power, float loud_power);
  void count(float power);
  void count_spoken(const Syllables::Syllable& syllable);
  void end_syllable(const Syllables::Syllable& syllable);
  bool is_dry() const;
  void accept(int blocks);
  void drop_waiting();

  Blocks blocks_;
  Syllables syllables_;
  Envelope heard_;
  Window counted_;
  float level_ = 0;
  float steepest_fall_ = 0;  // The talker's.
  float last_period_ = 0;    // Of a vowel.
  bool repeated_ = false;    // It was that of the one before.
  Window waiting_;
  Wait wait_;
  int syllable_blocks_ = 0;  // Of those that wait.
  int unheard_blocks_ = 0;   // Since the last that was surely speech.
  int gap_ = 0;              // Of those, the ones within speech.
  int passed_blocks_ = 0;    // Of speech, since the talker's last.
  int talk_blocks_ = 0;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_VOICE_TALKER_LEVEL_H_
