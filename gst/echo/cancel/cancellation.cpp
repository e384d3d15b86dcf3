#include "echo/cancel/cancellation.h"

#include <algorithm>
#include <cmath>

namespace stereodecorr::gst {
namespace {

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
      work_(format.microphones, std::max(piece_frames_, delay_frames_)) {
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
    reference_.play(block.frames);
    dump_.add_microphone(work_.get(), block.frames);
    core_.process(work_.get(), block.frames);
    emit(0, block.frames, output);
  }
  return output.has_sound;
}

bool Cancellation::drain(const MappedAudio& out, Ending ending) {
  Output output{out, ending};
  core_.drain(work_.get());
  for (std::size_t done = 0; done < delay_frames_; done += piece_frames_) {
    emit(done, std::min(delay_frames_ - done, piece_frames_), output);
  }
  discard();
  return output.has_sound;
}

void Cancellation::discard() {
  frames_to_drop_ = delay_frames_;
  originals_.clear();
}

void Cancellation::emit(std::size_t first, std::size_t frames, Output& output) {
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
    std::copy_n(work_.get()[channel] + first + dropped, count, samples);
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
