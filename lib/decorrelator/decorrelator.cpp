// The public class: checks its arguments, pairs the channels up and cuts calls at the hops.

#include <algorithm>
#include <numbers>
#include <vector>

#include "decorrelator/channel_pair.h"
#include "decorrelator/crossfeed.h"
#include "decorrelator/requests.h"
#include "dsp/arguments.h"
#include "dsp/denormal_guard.h"
#include "dsp/visibility.h"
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

std::vector<int> channels_of(const Format& format, bool lfe) {
  std::vector<int> channels;
  for (int channel = 0; channel < format.channels; ++channel) {
    if (((format.lfe_channels >> channel & 1U) != 0) == lfe) {
      channels.push_back(channel);
    }
  }
  return channels;
}

// The filter changes a channel's low band by up to √2 |P|. A copy does no more than that.
float copy_gain(float tilt) {
  return std::min(tuning::crossfeed::kGain,
                  std::numbers::sqrt2_v<float> * Mirrored::low_depth(tilt));
}

}  // namespace

int delay_frames(Method method, int rate_hz) noexcept {
  rate_hz = std::clamp(rate_hz, kMinRateHz, kMaxRateHz);
  return method == Method::kScal ? Scal::delay_frames(rate_hz) : Mirrored::delay_frames(rate_hz);
}

class STEREODECORR_HIDDEN Decorrelator::Stream {
 public:
  explicit Stream(const Format& format)
      : channels_(format.channels),
        workspace_(format.rate_hz),
        no_partner_(workspace_.grid.hop),
        requests_(format.channels),
        full_range_(channels_of(format, false).size()),
        crossfeed_(workspace_.grid, Mirrored::delay_frames(format.rate_hz),
                   static_cast<int>(full_range_.size())) {
    pair_up(channels_of(format, false), false);
    pair_up(channels_of(format, true), true);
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
      if (crossfeed_.feeding()) {
        crossfeed_.process(position_, count, planes, done);
      }
      position_ += count;
      done += count;
    }
    return true;
  }

  void configure(const Settings& settings) { settings_ = in_range(settings); }

  void set_adaptive(bool adaptive) { adaptive_ = adaptive; }
  void request_depth(float depth) { requests_.add_for_all(limited(depth, 1, 1)); }
  void request(Request request) {
    request.low_depth = limited(request.low_depth, 1, 1);
    request.high_depth = limited(request.high_depth, 1, 1);
    requests_.add(request);
  }
  float depth() const { return depth_; }
  Reason reason() const { return reason_; }

  void reseed(std::uint32_t seed) {
    seed_ = seed;
    for (Route& route : routes_) {
      route.pair.seed(seed);
    }
    crossfeed_.seed(seed);
  }

  void reset() {
    reseed(seed_);
    position_ = workspace_.grid.hop;
    requests_.reset();
    crossfeed_.reset();
    hops_of_copy_ = 0;
    reason_ = Reason::kNoCanceller;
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
    Depth requested{};  // On its way to what is asked.
  };

  void pair_up(const std::vector<int>& channels, bool only_delay) {
    for (std::size_t i = 0; i < channels.size(); i += 2) {
      routes_.push_back(
          {channels[i], i + 1 < channels.size() ? channels[i + 1] : kNone, only_delay,
           ChannelPair(workspace_, static_cast<int>(routes_.size()), channels.size() > 2)});
    }
  }

  bool adapts() const {
    return adaptive_ && !settings_.bypass && settings_.method == Method::kMirrored;
  }

  bool is_unknown(const Route& route) const {
    return !route.only_delay && (requests_.unknown(route.left) ||
                                 (route.right != kNone && requests_.unknown(route.right)));
  }

  void begin_hop() {
    const bool teaching = adapts() && std::ranges::any_of(routes_, [this](const Route& route) {
                            return is_unknown(route);
                          });
    depth_ = 0;
    for (Route& route : routes_) {
      begin_hop(route, teaching || crossfeed_.feeding());
      depth_ = std::max(depth_, route.pair.depth());
    }
    if (teaching || crossfeed_.feeding()) {
      begin_crossfeed();
    }
    hops_of_copy_ = crossfeed_.feeding() ? to_hops(tuning::teaching::kCopyHoldSeconds)
                                         : std::max(0, hops_of_copy_ - 1);
    reason_ = find_reason();
    requests_.pass_hop();
    started_ = true;
    position_ = 0;
  }

  void begin_hop(Route& route, bool watched) {
    Settings settings = settings_;
    settings.bypass = settings.bypass || route.only_delay;
    const float variety = started_ ? route.pair.variety() : 1;
    const Depth asked = requests_.depth(is_unknown(route) ? variety : 0);
    if (!started_) {
      route.requested = requests_.detailed() ? asked : Depth{};
      route.pair.reset(settings, adapts() ? route.requested : Depth{});
    }
    route.requested = faded(route.requested, asked);
    route.pair.begin_hop(settings, adaptive_ ? std::optional(route.requested) : std::nullopt,
                         watched);
  }

  // The full-range channels are those of the first routes, in order.
  void begin_crossfeed() {
    for (std::size_t c = 0; c < full_range_.size(); ++c) {
      const Route& route = routes_[c / 2];
      const auto side = static_cast<int>(c % 2);
      const int plane = side == 0 ? route.left : route.right;
      full_range_[c] = {.plane = plane,
                        .input = route.pair.input(side),
                        .energy = route.pair.energy(side),
                        .activity = route.pair.activity(),
                        .variety = route.pair.variety(),
                        .unrelated = route.pair.unrelated(),
                        .wanted = requests_.unknown(plane)};
    }
    crossfeed_.begin_hop(full_range_, adapts() ? copy_gain(settings_.tilt) : 0);
  }

  Reason find_reason() const {
    if (!adapts()) {
      return settings_.bypass ? Reason::kBypassed : Reason::kFixed;
    }
    const Reason asked = requests_.reason();
    const bool copying = asked == Reason::kLearning && hops_of_copy_ > 0;
    const bool differ = routes_.front().pair.unrelated() && !copying;
    return asked >= Reason::kLearning && differ ? Reason::kChannelsDiffer : asked;
  }

  std::size_t channels_;
  Workspace workspace_;
  Samples no_partner_;  // Silence in gives silence out, so it stays zero.
  std::vector<Route> routes_;
  Settings settings_;
  bool adaptive_ = true;
  Requests requests_;
  std::vector<Crossfeed::Channel> full_range_;
  Crossfeed crossfeed_;
  int hops_of_copy_ = 0;  // For which the last one still counts.
  float depth_ = 1;
  Reason reason_ = Reason::kNoCanceller;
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

void Decorrelator::request(const Request& request) noexcept {
  if (stream_) {
    stream_->request(request);
  }
}

void Decorrelator::request_depth(float depth) noexcept {
  if (stream_) {
    stream_->request_depth(depth);
  }
}

float Decorrelator::depth() const noexcept { return stream_ ? stream_->depth() : 0; }

Reason Decorrelator::reason() const noexcept {
  return stream_ ? stream_->reason() : Reason::kBypassed;
}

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
