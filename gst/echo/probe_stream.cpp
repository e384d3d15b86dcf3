#include "echo/probe_stream.h"

#include <chrono>
#include <utility>

#include "echo/element_support.h"

namespace stereodecorr::gst {
namespace {

// How far the probe may be ahead of a canceller of files. While the pipeline prerolls, an encoder
// behind the probe may need more before its sink gets anything.
constexpr double kLeadSeconds = 2;
constexpr double kPrerollLeadSeconds = 10;

// With less than this left to read, a canceller gets more although the probe's sink is blocked...
constexpr double kHungrySeconds = 0.5;
// ...until this much waits for that sink. To preroll, the canceller needs a buffer of its own.
constexpr double kMostRelayedSeconds = 1;
constexpr double kMostPrerollRelayedSeconds = 120;

// Often enough for the decorrelator to answer at once, and to know that a canceller is still there.
constexpr double kDepthEventSeconds = 0.1;

}  // namespace

ProbeStream::ProbeStream(GstPad* sink_pad, GstPad* src_pad, FarEnd& far_end,
                         const std::atomic<bool>& flushing)
    : element_(GST_PAD_PARENT(sink_pad)),
      sink_pad_(sink_pad),
      src_pad_(src_pad),
      far_end_(far_end),
      flushing_(flushing),
      relay_(src_pad) {
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
}

void ProbeStream::publish_clock(GstElement* element, FarEnd& far_end) {
  g_autoptr(GstClock) clock = gst_element_get_clock(element);
  far_end.set_clock(clock, gst_element_get_base_time(element));
}

GstFlowReturn ProbeStream::push(GstBuffer* buffer) {
  bool relayed = false;
  const bool ok = try_to(element_, [&] {
    if (tap_) {
      // The silence of a long gap would overwrite what has not been read.
      wait_for_cancellers(tap_->seconds_before(buffer, segment_) > kLeadSeconds ? 0 : kLeadSeconds);
      // A seek changes the base time, and tells no element.
      publish_clock(element_, far_end_);
      const BufferStatus status = tap_->write(buffer, segment_);
      if (status != BufferStatus::kOk && !std::exchange(warned_, true)) {
        post_buffer_status(element_, GST_MESSAGE_WARNING, status);
      }
      pass_on_wanted_depth();
    }
    relayed = needs_relay();
    if (relayed) {
      relay(GST_MINI_OBJECT_CAST(buffer), tap_ ? tap_->last_seconds() : 0);
    }
  });
  if (!ok) {
    gst_buffer_unref(buffer);
    return GST_FLOW_ERROR;
  }
  if (!relayed) {
    return gst_pad_push(src_pad_, buffer);
  }
  return flushing_ ? GST_FLOW_FLUSHING : relay_.take_flow();
}

bool ProbeStream::push_serialised(GstEvent* event) {
  bool relayed = false;
  const bool ok = try_to(element_, [&] {
    take_note_of(event);
    // Of the events, only a gap blocks in a sink while there is more to come.
    relayed = busy() || (GST_EVENT_TYPE(event) == GST_EVENT_GAP && needs_relay());
    if (relayed) {
      relay(GST_MINI_OBJECT_CAST(event), 0);
    }
  });
  if (!ok) {
    gst_event_unref(event);
    return false;
  }
  return relayed || gst_pad_push_event(src_pad_, event) != FALSE;
}

void ProbeStream::take_note_of(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
      if (const GstAudioInfo info = audio_info_of(event); tap_ && tap_->fits(info)) {
        tap_->set_format(info);
      } else {
        wait_for_cancellers(0);
        tap_.emplace(far_end_, info);
      }
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment(event, &segment_);
      live_ = upstream_is_live(sink_pad_).value_or(false);
      break;
    case GST_EVENT_GAP:
      if (tap_) {
        tap_->write_gap(event, segment_);
      }
      break;
    case GST_EVENT_STREAM_START:
    case GST_EVENT_EOS:
      ended_ = GST_EVENT_TYPE(event) == GST_EVENT_EOS;
      far_end_.set_ended(ended_);
      break;
    case GST_EVENT_FLUSH_STOP:
      // The pad is still flushing, so it drops the buffers and keeps any new caps.
      while (busy()) {
        relay_.wait_until_idle();
      }
      relay_.take_flow();
      ended_ = false;
      far_end_.flush(gst_event_get_seqnum(event));
      break;
    default:
      break;
  }
}

void ProbeStream::pass_on_wanted_depth() {
  seconds_since_depth_ += tap_->last_seconds();
  if (seconds_since_depth_ < kDepthEventSeconds) {
    return;
  }
  if (const std::optional<float> depth = far_end_.take_wanted_depth()) {
    seconds_since_depth_ = 0;
    depth_sender_.send(sink_pad_, *depth);
  }
}

void ProbeStream::wait_for_cancellers(double most_lead_seconds) {
  std::optional<std::int64_t> last_cursor;
  std::chrono::steady_clock::time_point since;
  while (tap_ && !live_ && !flushing_) {
    const std::uint64_t changes = far_end_.changes();
    const std::optional<std::int64_t> cursor = far_end_.slowest_cursor();
    if (!cursor || cursor == stuck_cursor_ ||
        tap_->seconds_ahead_of(*cursor) <= most_lead_seconds) {
      return;
    }
    const bool playing = pipeline_is_playing(element_);
    if (!playing && tap_->seconds_ahead_of(*cursor) <= kPrerollLeadSeconds) {
      return;
    }
    const auto now = std::chrono::steady_clock::now();
    if (std::exchange(last_cursor, cursor) != cursor || !playing) {
      since = now;
    } else if (now - since > kPatience) {
      stuck_cursor_ = cursor;
    }
    far_end_.wait_for_change(changes);
  }
}

bool ProbeStream::needs_relay() const { return busy() || far_end_.slowest_cursor_in_pipeline(); }

bool ProbeStream::may_run_ahead() const {
  const std::optional<std::int64_t> cursor = far_end_.slowest_cursor_in_pipeline();
  return cursor && !ended_ && (!tap_ || tap_->seconds_ahead_of(*cursor) < kHungrySeconds) &&
         relay_.waiting_seconds() <
             (pipeline_is_playing(element_) ? kMostRelayedSeconds : kMostPrerollRelayedSeconds);
}

void ProbeStream::relay(GstMiniObject* item, double seconds) {
  relay_.add(item, seconds);
  while (busy() && !flushing_ && !may_run_ahead()) {
    relay_.wait_until_idle();
  }
}

}  // namespace stereodecorr::gst
