#include "echo/probe/probe_stream.h"

#include <algorithm>
#include <utility>

#include "audio/caps.h"

namespace stereodecorr::gst {
namespace {

// Often enough for the decorrelator to answer at once, and to know that a canceller is still there.
constexpr double kDepthEventSeconds = 0.1;

constexpr guint kStepFlags = GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_RESYNC;

}  // namespace

ProbeStream::ProbeStream(const Pads& pads, const std::shared_ptr<FarEnd>& far_end)
    : pads_(pads), far_end_(*far_end), pacing_(pads, far_end) {
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
}

GstFlowReturn ProbeStream::push(Buffer buffer) {
  const bool for_files = pacing_.applies();
  const double seconds = tap_ ? tap(buffer, for_files) : 0;
  pass_on_wanted_depth(seconds);
  return for_files || busy() ? pacing_.push(GST_MINI_OBJECT_CAST(buffer.release()), seconds)
                             : gst_pad_push(pads_.src, buffer.release());
}

// Returns its length. The bytes count whatever the GAP flag says, since stock effects leave it on
// their tails. A buffer with sound loses the flag, for which it may be replaced by a shallow copy.
double ProbeStream::tap(Buffer& buffer, bool for_files) {
  far_end_.take_clock_of(pads_.element);  // A seek changes the base time, and tells no element.
  if (gst_pad_needs_reconfigure(pads_.src)) {  // It has been linked anew.
    look_at_sink();
  }
  std::optional<MappedAudio> audio(std::in_place, buffer.get(), tap_->converter(), GST_MAP_READ);
  if (audio->status() != BufferStatus::kOk && !std::exchange(warned_, true)) {
    post_buffer_status(pads_.element, GST_MESSAGE_WARNING, audio->status());
  }
  const std::size_t frames = audio->frames();
  if (frames == 0) {
    return 0;
  }
  if ((GST_BUFFER_FLAGS(buffer.get()) & kStepFlags) != 0) {
    tap_->announce_step();
  }
  const std::int64_t first = tap_->place(running_seconds(segment_, buffer->pts), frames, for_files);
  if (for_files) {
    pacing_.make_room(first, frames, live_);
  }
  if (tap_->write(*audio) && GST_BUFFER_FLAG_IS_SET(buffer.get(), GST_BUFFER_FLAG_GAP)) {
    audio.reset();
    buffer.reset(gst_buffer_make_writable(buffer.release()));
    GST_BUFFER_FLAG_UNSET(buffer.get(), GST_BUFFER_FLAG_GAP);
  }
  return tap_->seconds_of(frames);
}

bool ProbeStream::push(GstEvent* event) {
  // Of the events, only a gap blocks in a sink while there is more to come.
  if (!busy() && !(GST_EVENT_TYPE(event) == GST_EVENT_GAP && pacing_.applies())) {
    return gst_pad_push_event(pads_.src, event) != FALSE;
  }
  const GstFlowReturn flow = pacing_.push(GST_MINI_OBJECT_CAST(event), 0);
  post_lost_flow(pads_.element, flow);
  return flow == GST_FLOW_OK;
}

void ProbeStream::prepare_for(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
      if (const GstAudioInfo info = audio_info_of(event); tap_ && tap_->fits(info)) {
        tap_->set_format(info);
      } else {
        if (pacing_.applies()) {
          pacing_.make_room(kAfterAllFrames, 0, live_);
        }
        tap_.emplace(pads_.element, far_end_, info);
      }
      far_end_.set_lfe_channels(lfe_channels_of(audio_info_of(event)));
      look_at_sink();
      break;
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment(event, &segment_);
      live_ = upstream_is_live(pads_.sink).value_or(false);
      far_end_.send_requests();
      break;
    case GST_EVENT_GAP:
      if (tap_) {
        tap_->write_gap(event, segment_);
      }
      break;
    case GST_EVENT_STREAM_START:
      far_end_.set_ended(false);
      break;
    case GST_EVENT_EOS:
      far_end_.set_ended(true);
      post_lost_flow(pads_.element, pacing_.finish());
      break;
    case GST_EVENT_FLUSH_STOP:
      // The pad is still flushing, so it drops the buffers and keeps any new caps.
      pacing_.finish();
      far_end_.flush(gst_event_get_seqnum(event));
      if (tap_) {
        tap_->announce_step();
      }
      break;
    default:
      break;
  }
}

void ProbeStream::look_at_sink() {
  gst_pad_check_reconfigure(pads_.src);  // That clears the flag.
  tap_->sink().read_settings(element_at_end(pads_.src).get());
}

void ProbeStream::pass_on_wanted_depth(double seconds) {
  seconds_since_depth_ += seconds;
  if (seconds_since_depth_ < kDepthEventSeconds) {
    return;
  }
  if (const std::optional<Wanted> wanted = far_end_.take_wanted()) {
    seconds_since_depth_ = 0;
    depth_sender_.send(pads_.sink, *wanted);
  }
}

}  // namespace stereodecorr::gst
