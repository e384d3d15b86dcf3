#include "canceller/far_frames.h"

#include "canceller/kernels/vectors.h"

namespace stereodecorr::echo {

namespace {

// Playback that is later than this is left out, which bounds the work of a block.
constexpr int kRereadFrames = 6;
constexpr double kSoundPower = 1e-9;

}  // namespace

FarFrames::FarFrames(Workspace& workspace, int loudspeakers, int depth)
    : workspace_(&workspace),
      loudspeakers_(loudspeakers),
      frames_(depth),
      spectra_(first_row(depth), workspace.blocks.row),
      offsets_(loudspeakers, Offset(workspace.blocks)),
      samples_(workspace.blocks.size, 1) {}

void FarFrames::reset() {
  std::ranges::fill(frames_, Frame{});
  spectra_.clear();
  for (Offset& offset : offsets_) {
    offset.reset();
  }
}

void FarFrames::advance(Playback& playback, double end, double step) {
  const auto depth = static_cast<int>(frames_.size());
  newest_ = slot(depth - 1);
  frames_[newest_] = {.end = end, .step = step};
  read(playback, newest_, true);
  for (int age = 1; age < std::min(depth, kRereadFrames); ++age) {
    if (frames_[slot(age)].known_until < playback.end()) {
      read(playback, slot(age), false);
    }
  }
}

void FarFrames::jump(Playback& playback, double end, double step) {
  for (int age = 0; age < std::ssize(frames_); ++age) {
    frames_[slot(age)] = {.end = end - age * step * workspace_->blocks.frames, .step = step};
    read(playback, slot(age), false);
  }
}

bool FarFrames::silent() const {
  return std::ranges::all_of(frames_, [](const Frame& frame) { return frame.power == 0; });
}

bool FarFrames::sounding() const {
  return std::ranges::any_of(frames_, [](const Frame& frame) { return frame.power > kSoundPower; });
}

void FarFrames::read(Playback& playback, int slot, bool is_new) {
  const Blocks& blocks = workspace_->blocks;
  const int size = blocks.size;
  Frame& frame = frames_[slot];
  const bool whole = frame.end + kInterpolationTaps < static_cast<double>(playback.end());
  frame.known_until = whole ? INT64_MAX : playback.end();
  frame.power = frame.distortion = 0;

  float* const samples = samples_.data();
  float* const emphasised = workspace_->frame.data();
  for (int c = 0; c < loudspeakers_; ++c) {
    float* const spectrum = spectra_[first_row(slot) + 2 * c];
    playback.resample(c, frame.end - size * frame.step, frame.step, samples);
    if (dot(samples, samples, size) == 0) {
      std::fill_n(spectrum, 2 * blocks.row, 0.0F);
      continue;
    }
    samples[-1] = samples[0];  // It stands a block before any sample that is used.

    const float offset = offsets_[c].value();
    const float emphasis = blocks.emphasis;
    float sum = 0;
    float energy = 0;
    float distortion = 0;
#pragma omp simd reduction(+ : sum, energy, distortion)
    for (int n = 0; n < size; ++n) {
      const float sample = samples[n] - offset;
      emphasised[n] = sample - emphasis * (samples[n - 1] - offset);
      sum += samples[n];
      energy += square(sample);
      distortion += square(sample * square(sample));
    }
    workspace_->fft.forward(emphasised, spectrum);
    frame.power += energy / static_cast<float>(size);
    frame.distortion += distortion;
    if (is_new) {
      offsets_[c].add(sum / static_cast<float>(size));
    }
  }
}

}  // namespace stereodecorr::echo
