#include "echo/cancel/cancellation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace stereodecorr::gst {
namespace {

// The core takes such a sample as lost, and learns nothing from it.
constexpr float kLost = std::numeric_limits<float>::quiet_NaN();

// Of a longer gap only the end is played, which covers the longest delay and tail.
constexpr double kLongestGapSeconds = 1.5;

// The reference is fetched piece by piece.
constexpr int kPiecesPerSecond = 100;

}  // namespace

Cancellation::Cancellation(const GstAudioInfo& info, const Canceller::Format& format,
                           Reference& reference, Dump& dump, VoiceReport& voice_report)
    : format_(format),
      core_(format),
      reference_(reference),
      dump_(dump),
      voice_report_(voice_report),
      delay_frames_(core_.delay_frames()),
      piece_frames_(
          std::min<std::size_t>(format.rate_hz / kPiecesPerSecond, BlockConverter::kMaxFrames)),
      frames_to_drop_(delay_frames_),
      converter_(info),
      originals_(info, delay_frames_),
      work_(format.microphones, piece_frames_) {
  reference_.serve(core_, format_);
}

void Cancellation::set_format(const GstAudioInfo& info) {
  converter_ = BlockConverter(info);
  originals_ = Originals(info, delay_frames_);
}

std::size_t Cancellation::frames_out_for(std::size_t frames_in) const {
  return frames_in - std::min(frames_in, frames_to_drop_);
}

// The bytes count whatever the GAP flag says, since stock effects leave it on their tails.
bool Cancellation::process(const MappedAudio& audio) {
  Output output{audio};
  for (std::size_t done = 0; done < audio.frames(); done += piece_frames_) {
    const Block block = audio.block(done, std::min(audio.frames() - done, piece_frames_));
    const auto planes = converter_.load(block);
    originals_.push(block, planes);
    for (std::size_t channel = 0; channel < planes.size(); ++channel) {
      std::copy_n(planes[channel], block.frames, work_.get()[channel]);
    }
    run_core(block.frames);
    emit(block.frames, output);
  }
  return output.has_sound;
}

bool Cancellation::drain(const MappedAudio& out, Ending ending) {
  Output output{out, ending};
  run_lost(delay_frames_, &output);
  frames_ahead_ += static_cast<std::int64_t>(delay_frames_);
  discard();
  return output.has_sound;
}

void Cancellation::discard() {
  frames_to_drop_ = delay_frames_;
  originals_.clear();
}

void Cancellation::skip(std::int64_t frames) {
  frames -= std::exchange(frames_ahead_, 0);
  if (frames == 0) {
    return;
  }
  // The core cannot go back. Instead it is played again all that can be heard in the next frame,
  // and what it had taken ahead is over by then.
  const double memory_ms =
      static_cast<double>(format_.tail_ms) + std::max(core_.stats().delay_ms, 0.0F);
  const std::int64_t again =
      reference_.look_ahead_frames() + std::llround(memory_ms * format_.rate_hz / 1000);
  const auto played = std::min<std::int64_t>(frames < 0 ? again : frames,
                                             std::llround(kLongestGapSeconds * format_.rate_hz));
  reference_.skip(frames - played);
  run_lost(played, nullptr);
}

void Cancellation::run_core(std::size_t frames) {
  reference_.play(frames);
  dump_.add(Dump::kMicrophone, work_.get(), frames);
  core_.process(work_.get(), frames);
}

void Cancellation::run_lost(std::size_t frames, Output* output) {
  for (std::size_t done = 0; done < frames; done += piece_frames_) {
    const std::size_t count = std::min(frames - done, piece_frames_);
    work_.fill(format_.microphones, count, kLost);
    run_core(count);
    if (output != nullptr) {
      emit(count, *output);
    }
  }
}

void Cancellation::emit(std::size_t frames, Output& output) {
  const std::size_t count = frames_out_for(frames);
  const std::size_t dropped = frames - count;
  frames_to_drop_ -= dropped;
  if (count == 0) {
    return;
  }
  const auto planes = converter_.load_silence(count);
  const auto originals = originals_.pop(count);
  for (std::size_t channel = 0; channel < planes.size(); ++channel) {
    float* samples = planes[channel];
    std::copy_n(work_.get()[channel] + dropped, count, samples);
    for (std::size_t i = 0; output.ending == Ending::kFadeToInput && i < count; ++i) {
      const float share =
          static_cast<float>(output.done + i + 1) / static_cast<float>(output.audio.frames());
      // The core silences what is not a usable sample, and so must the fade.
      const float original = std::abs(originals[channel][i]) <= 0x1p20F ? originals[channel][i] : 0;
      samples[i] += share * (original - samples[i]);
    }
  }
  voice_report_.listen(core_.voice_active(), output.done, planes, count);
  const Block block = output.audio.block(output.done, count);
  converter_.store(block);
  originals_.restore(block, planes);
  output.done += count;
  output.has_sound = output.has_sound || !is_silent(planes, count);
}

}  // namespace stereodecorr::gst
