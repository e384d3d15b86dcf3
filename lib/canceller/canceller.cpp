// The public class: checks its arguments, cuts calls into blocks, and mixes the output.

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "canceller/block_canceller.h"
#include "canceller/control.h"
#include "canceller/fade.h"
#include "canceller/kernels/vectors.h"
#include "canceller/voice/post_processor.h"
#include "dsp/arguments.h"
#include "dsp/denormal_guard.h"
#include "dsp/visibility.h"
#include "stereodecorr_canceller.h"

namespace stereodecorr {
namespace {

constexpr double kStatsSeconds = 1;

}  // namespace

class STEREODECORR_HIDDEN Canceller::Stream {
 public:
  explicit Stream(const Format& format)
      : format_(format),
        canceller_(format),
        post_processor_(canceller_.blocks(), format.microphones),
        effect_(canceller_.blocks()),
        noise_effect_(canceller_.blocks()),
        frames_(canceller_.blocks().frames),
        input_(format.microphones, whole_vectors(frames_)),
        output_(format.microphones, whole_vectors(frames_)),
        held_(2 * format.microphones, whole_vectors(frames_)) {
    echo::dot(nullptr, nullptr, 0);  // Highway chooses its instruction set on the first call.
  }

  bool accepts_loudspeakers(std::span<const float* const> planes, std::size_t frames) const {
    return has_planes(planes, format_.loudspeakers, frames);
  }
  bool accepts_microphones(std::span<float* const> planes, std::size_t frames) const {
    return has_planes(planes, format_.microphones, frames);
  }

  void play(std::span<const float* const> planes, std::size_t frames) {
    const DenormalGuard guard;
    canceller_.playback().append(planes, 0, frames);
  }

  void seek(std::int64_t position) { canceller_.playback().seek(position); }

  std::int64_t playback_position() const {
    return canceller_.playback().origin() + canceller_.frames_heard() + position_ +
           canceller_.slip();
  }

  // Lost frames push the held ones out, and the time that they took is given back.
  void drain(std::span<float* const> microphones) {
    for (float* const plane : microphones) {
      std::fill_n(plane, delay_frames(), std::numeric_limits<float>::quiet_NaN());
    }
    process({}, microphones, delay_frames());
    canceller_.skip(-delay_frames());
    drained_ = true;
  }

  // The held frames belong before the step, so they are finished first and kept for their turn.
  void skip(std::int64_t frames) {
    if (!drained_) {
      std::array<float*, kMaxChannels> planes{};
      for (int c = 0; c < format_.microphones; ++c) {
        planes[c] = held_[format_.microphones + c];
      }
      drain(std::span(planes).first(format_.microphones));
      std::copy(planes[0], held_[std::ptrdiff_t{2} * format_.microphones], held_[0]);
      held_left_ = delay_frames();
    }
    canceller_.skip(frames);
  }

  // `loudspeakers` is empty if they are played apart.
  void process(std::span<const float* const> loudspeakers, std::span<float* const> microphones,
               std::size_t frames) {
    const DenormalGuard guard;
    for (std::size_t done = 0; done < frames;) {
      const auto count =
          static_cast<int>(std::min<std::size_t>(frames - done, frames_ - position_));
      if (!loudspeakers.empty()) {
        canceller_.playback().append(loudspeakers, done, count);
      }
      exchange(microphones, done, count);
      release_held(microphones, done, count);
      drained_ = false;
      done += count;
    }
  }

  std::size_t frames_wanted(std::size_t microphone_frames) const {
    constexpr std::size_t kMostFrames = std::size_t{1} << 30U;
    const std::size_t frames = position_ + std::min(microphone_frames, kMostFrames);
    // A block that has begun counts, so that the playback comes as evenly as the microphones.
    return canceller_.frames_wanted(static_cast<std::int64_t>((frames + frames_ - 1) / frames_));
  }

  int delay_frames() const { return frames_ - 1; }

  // They are checked where they are used.
  echo::Switches& switches() { return switches_; }

  void reread_playback() { canceller_.skip(0); }
  void doubt_delay() { canceller_.doubt_delay(); }

  const echo::VoiceDetector& detector() const { return post_processor_.detector(); }

  Stats stats() const {
    const bool found = canceller_.echo_found();
    return {
        .far_end = far_end_blocks_ > 0,
        .echo_found = found,
        .removed_db = 10 * std::log10((heard_energy_ + echo::kTiny) / (left_energy_ + echo::kTiny)),
        .delay_ms = found ? static_cast<float>(1e3 * canceller_.delay() / format_.rate_hz) : 0,
        .drift_ppm = static_cast<float>(0 - 1e6 * canceller_.delay_slope())};
  }

  echo::Tracking tracking() const {
    echo::Tracking tracking = {.found = canceller_.echo_found(),
                               .sounding = canceller_.sounding(),
                               .voice = detector().active(),
                               .delay_frames = canceller_.delay(),
                               .drift = -canceller_.delay_slope()};
    for (int c = 0; c < format_.microphones; ++c) {
      const echo::Microphone& microphone = canceller_.microphone(c);
      tracking.fits |= microphone.fits() || microphone.working();
      tracking.confirmed |= canceller_.echo_confirmed() || microphone.working();
    }
    return tracking;
  }

  Request request() const { return canceller_.request(switches_.lfe_channels); }
  float readiness() const { return canceller_.readiness(switches_.lfe_channels); }

  float wanted_depth() const {
    const Reason reason = request().reason;
    const bool ready = reason == Reason::kRoomKnown || reason == Reason::kNoEcho;
    return format_.loudspeakers == 1 || ready ? 0 : 1;
  }

  void reset() {
    canceller_.reset();
    output_.clear();
    position_ = held_left_ = far_end_blocks_ = 0;
    drained_ = true;
    heard_energy_ = left_energy_ = 0;
    post_processor_.reset();
    effect_.reset();
    noise_effect_.reset();
  }

 private:
  // A block's last sample comes in as its first goes out.
  void exchange(std::span<float* const> planes, std::size_t first, int count) {
    const bool completes = position_ + count == frames_;
    for (int c = 0; c < format_.microphones; ++c) {
      std::copy_n(planes[c] + first, count, input_[c] + position_);
      std::copy_n(output_[c] + position_ + 1, count - (completes ? 1 : 0), planes[c] + first);
    }
    position_ += count;
    if (completes) {
      position_ = 0;
      process_block();
      for (int c = 0; c < format_.microphones; ++c) {
        planes[c][first + count - 1] = output_[c][0];
      }
    }
  }

  void release_held(std::span<float* const> planes, std::size_t first, int count) {
    count = std::min(count, held_left_);
    for (int c = 0; c < format_.microphones; ++c) {
      std::copy_n(held_[c] + delay_frames() - held_left_, count, planes[c] + first);
    }
    held_left_ -= count;
  }

  STEREODECORR_WIDE void process_block() {
    const echo::Blocks& blocks = canceller_.blocks();
    const Settings& settings = switches_.settings;
    effect_.advance(!settings.bypass);
    noise_effect_.advance(switches_.noise_suppression);
    canceller_.process(input_,
                       {.echo = limited(settings.suppression, 1, Settings{}.suppression),
                        .noise = noise_effect_.to(),
                        .expected = switches_.expect_echo,
                        .later_gain = post_processor_.gain()},
                       output_);
    float heard = 0;
    float left = 0;
    for (int c = 0; c < format_.microphones; ++c) {
      add_input(input_[c], output_[c]);
      const float energy = echo::varying_energy(input_[c], frames_);
      heard += energy;
      left += settings.bypass ? energy : echo::varying_energy(output_[c], frames_);
    }
    const echo::EchoRisk risk =
        switches_.gain_control ? canceller_.echo_risk() : echo::EchoRisk::kNone;
    post_processor_.process({canceller_.speech(), canceller_.period(), risk, heard, left},
                            post_settings(), output_);
    for (int c = 0; c < format_.microphones && effect_.from() * effect_.to() < 1; ++c) {
      fade_to_input(input_[c], output_[c]);
    }

    if (canceller_.sounding()) {
      far_end_blocks_ = blocks.count(kStatsSeconds);
      heard_energy_ += blocks.pace(kStatsSeconds) * (heard - heard_energy_);
      left_energy_ += blocks.pace(kStatsSeconds) * (left - left_energy_);
    } else {
      far_end_blocks_ = std::max(0, far_end_blocks_ - 1);
    }
  }

  echo::PostProcessor::Settings post_settings() const {
    echo::PostProcessor::Settings settings;
    settings.high_pass = switches_.high_pass_filter;
    settings.gain_control = switches_.gain_control;
    settings.target_dbfs = std::isnan(switches_.target_dbfs)
                               ? kDefaultTargetDbfs
                               : std::clamp(switches_.target_dbfs, kMinTargetDbfs, kMaxTargetDbfs);
    return settings;
  }

  // Turns the change into the output, and silences what is lost.
  void add_input(float* input, float* change) const {
#pragma omp simd
    for (int n = 0; n < frames_; ++n) {
      const bool sound = echo::is_sound(input[n]);
      input[n] = sound ? input[n] : 0;
      change[n] = sound ? input[n] + change[n] : 0;
    }
  }

  void fade_to_input(const float* input, float* output) const {
    const float from = effect_.from();
    const float step = (effect_.to() - from) / static_cast<float>(frames_);
#pragma omp simd
    for (int n = 0; n < frames_; ++n) {
      output[n] = input[n] + (from + step * static_cast<float>(n)) * (output[n] - input[n]);
    }
  }

  Format format_;
  echo::BlockCanceller canceller_;
  echo::PostProcessor post_processor_;
  echo::Fade effect_;  // Off in bypass.
  echo::Fade noise_effect_;
  int frames_;
  Rows input_;
  Rows output_;
  Rows held_;  // The output from before a step, and as much scratch.
  int held_left_ = 0;
  bool drained_ = true;  // No frame has come since.
  int position_ = 0;     // Frames into the block.
  echo::Switches switches_;
  int far_end_blocks_ = 0;
  float heard_energy_ = 0;
  float left_energy_ = 0;
};

void echo::Control::configure(Canceller& canceller, const Switches& switches) {
  canceller.stream_->switches() = switches;
}

echo::Figures echo::Control::figures(const Canceller& canceller) {
  return {.stats = canceller.stats(),
          .voice_probability = canceller.voice_probability(),
          .voice_active = canceller.voice_active(),
          .readiness = canceller.readiness(),
          .request = canceller.request()};
}

echo::Tracking echo::Control::tracking(const Canceller& canceller) {
  return canceller.stream_->tracking();
}

void echo::Control::reread_playback(Canceller& canceller) { canceller.stream_->reread_playback(); }

void echo::Control::doubt_delay(Canceller& canceller) { canceller.stream_->doubt_delay(); }

Canceller::Canceller(const Format& format) {
  require_range("rate_hz", format.rate_hz, kMinRateHz, kMaxRateHz);
  require_range("loudspeakers", format.loudspeakers, 1, kMaxChannels);
  require_range("microphones", format.microphones, 1, kMaxChannels);
  require_range("tail_ms", format.tail_ms, kMinTailMs, kMaxTailMs);
  stream_ = std::make_unique<Stream>(format);
}

Canceller::~Canceller() = default;
Canceller::Canceller(Canceller&& other) noexcept = default;
Canceller& Canceller::operator=(Canceller&& other) noexcept = default;

bool Canceller::process(std::span<const float* const> loudspeakers,
                        std::span<float* const> microphones, std::size_t frames) noexcept {
  const bool accepted = stream_ && stream_->accepts_loudspeakers(loudspeakers, frames) &&
                        stream_->accepts_microphones(microphones, frames);
  if (accepted) {
    stream_->process(loudspeakers, microphones, frames);
  }
  return accepted;
}

std::size_t Canceller::frames_wanted(std::size_t microphone_frames) const noexcept {
  return stream_ ? stream_->frames_wanted(microphone_frames) : 0;
}

bool Canceller::play(std::span<const float* const> loudspeakers, std::size_t frames) noexcept {
  const bool accepted = stream_ && stream_->accepts_loudspeakers(loudspeakers, frames);
  if (accepted) {
    stream_->play(loudspeakers, frames);
  }
  return accepted;
}

bool Canceller::process(std::span<float* const> microphones, std::size_t frames) noexcept {
  const bool accepted = stream_ && stream_->accepts_microphones(microphones, frames);
  if (accepted) {
    stream_->process({}, microphones, frames);
  }
  return accepted;
}

std::int64_t Canceller::playback_position() const noexcept {
  return stream_ ? stream_->playback_position() : 0;
}

bool Canceller::play_at(std::int64_t position, std::span<const float* const> loudspeakers,
                        std::size_t frames) noexcept {
  const bool accepted = stream_ && stream_->accepts_loudspeakers(loudspeakers, frames);
  if (accepted) {
    stream_->seek(position);
    stream_->play(loudspeakers, frames);
  }
  return accepted;
}

void Canceller::skip(std::int64_t frames) noexcept {
  if (stream_ && frames != 0) {
    stream_->skip(frames);
  }
}

bool Canceller::drain(std::span<float* const> microphones) noexcept {
  const bool accepted = stream_ && stream_->accepts_microphones(microphones, 1);
  if (accepted) {
    stream_->drain(microphones);
  }
  return accepted;
}

int Canceller::delay_frames() const noexcept { return stream_ ? stream_->delay_frames() : 0; }

void Canceller::configure(const Settings& settings) noexcept {
  if (stream_) {
    stream_->switches().settings = settings;
  }
}

void Canceller::set_noise_suppression(bool on) noexcept {
  if (stream_) {
    stream_->switches().noise_suppression = on;
  }
}

void Canceller::set_expect_echo(bool on) noexcept {
  if (stream_) {
    stream_->switches().expect_echo = on;
  }
}

void Canceller::set_high_pass_filter(bool on) noexcept {
  if (stream_) {
    stream_->switches().high_pass_filter = on;
  }
}

void Canceller::set_gain_control(bool on, float target_dbfs) noexcept {
  if (stream_) {
    stream_->switches().gain_control = on;
    stream_->switches().target_dbfs = target_dbfs;
  }
}

float Canceller::voice_probability() const noexcept {
  return stream_ ? stream_->detector().probability() : 0;
}

bool Canceller::voice_active() const noexcept { return stream_ && stream_->detector().active(); }

Canceller::Stats Canceller::stats() const noexcept { return stream_ ? stream_->stats() : Stats{}; }

Request Canceller::request() const noexcept { return stream_ ? stream_->request() : Request{}; }

float Canceller::readiness() const noexcept { return stream_ ? stream_->readiness() : 0; }

void Canceller::set_lfe_channels(std::uint64_t channels) noexcept {
  if (stream_) {
    stream_->switches().lfe_channels = channels;
  }
}

float Canceller::wanted_depth() const noexcept { return stream_ ? stream_->wanted_depth() : 1; }

void Canceller::reset() noexcept {
  if (stream_) {
    stream_->reset();
  }
}

}  // namespace stereodecorr
