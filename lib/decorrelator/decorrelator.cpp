// The public class: checks its arguments, pairs the channels up and cuts calls at the hops.

#include <algorithm>
#include <vector>

#include "decorrelator/channel_pair.h"
#include "dsp/arguments.h"
#include "dsp/denormal_guard.h"
#include "stereodecorr.h"

namespace stereodecorr {
namespace {

Settings in_range(Settings settings) {
  const Settings initial;
  if (settings.method != Method::kScal) {
    settings.method = Method::kMirrored;
  }
  settings.tilt = limited(settings.tilt, 1, initial.tilt);
  settings.noise_gain = limited(settings.noise_gain, kMaxNoiseGain, initial.noise_gain);
  return settings;
}

}  // namespace

int delay_frames(Method method, int rate_hz) noexcept {
  rate_hz = std::clamp(rate_hz, kMinRateHz, kMaxRateHz);
  return method == Method::kScal ? Scal::delay_frames(rate_hz) : Mirrored::delay_frames(rate_hz);
}

class __attribute__((visibility("hidden"))) Decorrelator::Stream {
 public:
  explicit Stream(const Format& format)
      : channels_(format.channels), workspace_(format.rate_hz), no_partner_(workspace_.grid.hop) {
    std::vector<int> full_range;
    std::vector<int> lfe;
    for (int channel = 0; channel < format.channels; ++channel) {
      ((format.lfe_channels >> channel & 1U) != 0 ? lfe : full_range).push_back(channel);
    }
    pair_up(full_range, false);
    pair_up(lfe, true);
    reset();
  }

  bool process(std::span<float* const> planes, std::size_t frames) {
    if (!has_planes(planes, channels_, frames)) {
      return false;
    }
    const DenormalGuard guard;
    for (std::size_t done = 0; done < frames;) {
      if (position_ == workspace_.grid.hop) {
        begin_hop();
      }
      const auto count =
          static_cast<int>(std::min<std::size_t>(frames - done, workspace_.grid.hop - position_));
      for (Route& route : routes_) {
        route.pair.process(position_, count, planes[route.left] + done,
                           route.right == kNone ? no_partner_.data() : planes[route.right] + done);
      }
      position_ += count;
      done += count;
    }
    return true;
  }

  void configure(const Settings& settings) { settings_ = in_range(settings); }

  void set_adaptive(bool adaptive) { adaptive_ = adaptive; }
  void request_depth(float depth) { request_.set(limited(depth, 1, 1)); }
  float depth() const { return depth_; }

  void reseed(std::uint32_t seed) {
    seed_ = seed;
    for (Route& route : routes_) {
      route.pair.seed(seed);
    }
  }

  void reset() {
    reseed(seed_);
    position_ = workspace_.grid.hop;
    request_ = {};
    depth_ = 1;
    started_ = false;
  }

 private:
  static constexpr int kNone = -1;

  struct Route {
    int left;
    int right;  // kNone for the odd channel out, whose partner is silence.
    bool only_delay;
    ChannelPair pair;
  };

  void pair_up(const std::vector<int>& channels, bool only_delay) {
    for (std::size_t i = 0; i < channels.size(); i += 2) {
      routes_.push_back(
          {channels[i], i + 1 < channels.size() ? channels[i + 1] : kNone, only_delay,
           ChannelPair(workspace_, static_cast<int>(routes_.size()), channels.size() > 2)});
    }
  }

  void begin_hop() {
    const float requested = request_.next();
    depth_ = 0;
    for (Route& route : routes_) {
      Settings settings = settings_;
      settings.bypass = settings.bypass || route.only_delay;
      if (!started_) {
        route.pair.reset(settings);
      }
      route.pair.begin_hop(settings, adaptive_ ? std::optional(requested) : std::nullopt);
      depth_ = std::max(depth_, route.pair.depth());
    }
    started_ = true;
    position_ = 0;
  }

  std::size_t channels_;
  Workspace workspace_;
  Samples no_partner_;  // Silence in gives silence out, so it stays zero.
  std::vector<Route> routes_;
  Settings settings_;
  bool adaptive_ = true;
  DepthRequest request_;
  float depth_ = 1;
  std::uint32_t seed_ = 0;
  int position_ = 0;  // Frames into the hop. Nothing counts further, so nothing can overflow.
  bool started_ = false;
};

Decorrelator::Decorrelator(const Format& format, const Settings& settings, std::uint32_t seed) {
  require_range("rate_hz", format.rate_hz, kMinRateHz, kMaxRateHz);
  require_range("channels", format.channels, kMinChannels, kMaxChannels);
  stream_ = std::make_unique<Stream>(format);
  configure(settings);
  reseed(seed);
  choose_kernels();
}

Decorrelator::~Decorrelator() = default;
Decorrelator::Decorrelator(Decorrelator&& other) noexcept = default;
Decorrelator& Decorrelator::operator=(Decorrelator&& other) noexcept = default;

bool Decorrelator::process(std::span<float* const> planes, std::size_t frames) noexcept {
  return stream_ && stream_->process(planes, frames);
}

void Decorrelator::configure(const Settings& settings) noexcept {
  if (stream_) {
    stream_->configure(settings);
  }
}

void Decorrelator::set_adaptive(bool adaptive) noexcept {
  if (stream_) {
    stream_->set_adaptive(adaptive);
  }
}

void Decorrelator::request_depth(float depth) noexcept {
  if (stream_) {
    stream_->request_depth(depth);
  }
}

float Decorrelator::depth() const noexcept { return stream_ ? stream_->depth() : 0; }

void Decorrelator::reseed(std::uint32_t seed) noexcept {
  if (stream_) {
    stream_->reseed(seed);
  }
}

void Decorrelator::reset() noexcept {
  if (stream_) {
    stream_->reset();
  }
}

}  // namespace stereodecorr
