#include "echo/cancel/microphone_stream.h"

#include <algorithm>
#include <new>
#include <utility>

namespace stereodecorr::gst {
namespace {

constexpr GstClockTime kRounding = GST_USECOND;
// With less, there may just have been no time to find the echo.
constexpr double kLeastFarEndSeconds = 2;

// Both GST_CLOCK_TIME_NONE and GST_BUFFER_OFFSET_NONE stay as they are.
guint64 earlier(guint64 position, guint64 distance) {
  return position == G_MAXUINT64 ? position : position - std::min(position, distance);
}

guint64 later(guint64 position, guint64 distance) {
  return position == G_MAXUINT64 ? position : position + distance;
}

void set_flag(GstBuffer* buffer, GstBufferFlags flag, bool set) {
  set ? GST_BUFFER_FLAG_SET(buffer, flag) : GST_BUFFER_FLAG_UNSET(buffer, flag);
}

// The one meta that tells the time of a buffer's first frame.
void shift_metas(GstBuffer* buffer, GstClockTime held) {
  gpointer state = nullptr;
  while (GstMeta* meta = gst_buffer_iterate_meta_filtered(buffer, &state,
                                                          GST_REFERENCE_TIMESTAMP_META_API_TYPE)) {
    GstClockTime& timestamp = reinterpret_cast<GstReferenceTimestampMeta*>(meta)->timestamp;
    timestamp = earlier(timestamp, held);
  }
}

// In place: gst_audio_buffer_truncate() would allocate another buffer.
void shorten(GstBuffer* buffer, const GstAudioInfo& info, std::size_t frames) {
  if (GstAudioMeta* meta = gst_buffer_get_audio_meta(buffer)) {
    meta->samples = frames;
  }
  if (info.layout == GST_AUDIO_LAYOUT_INTERLEAVED) {
    gst_buffer_set_size(buffer, static_cast<gssize>(frames * info.bpf));
  }
}

}  // namespace

MicrophoneStream::MicrophoneStream(const Pads& pads, CancelProperties& properties)
    : pads_(pads),
      properties_(properties),
      listener_(properties.subscription().listener()),
      log_(pads.element, "stereoechocancel"),
      dump_(pads.element),
      reference_(log_, dump_, properties.subscription(), pads.flushing) {
  gst_audio_info_init(&info_);
  gst_segment_init(&segment_, GST_FORMAT_UNDEFINED);
}

std::optional<GstClockTime> MicrophoneStream::latency() const {
  return cancellation_ ? std::optional(duration_of(cancellation_->core().delay_frames()))
                       : std::nullopt;
}

GstFlowReturn MicrophoneStream::push(Buffer buffer) {
  if (!cancellation_) {
    return GST_FLOW_NOT_NEGOTIATED;
  }
  buffer.reset(gst_buffer_make_writable(buffer.release()));
  std::optional<MappedAudio> audio(std::in_place, buffer.get(), cancellation_->converter(),
                                   GST_MAP_READWRITE);
  if (audio->status() != BufferStatus::kOk) {
    post_buffer_status(pads_.element, GST_MESSAGE_ERROR, audio->status());
    return GST_FLOW_ERROR;
  }
  if (const std::size_t frames = audio->frames(); frames > 0) {
    catch_up(buffer.get(), frames);
    const std::size_t frames_out = process(buffer.get(), *audio);
    audio.reset();
    report(frames);
    if (frames_out < frames) {
      shorten(buffer.get(), info_, frames_out);
    }
    if (frames_out > 0) {
      send(std::move(buffer));
    }
  }
  return std::exchange(flow_, GST_FLOW_OK);
}

void MicrophoneStream::report(std::size_t frames) {
  const Canceller::Stats stats = cancellation_->core().stats();
  properties_.report(pads_.element, cancellation_->core(), reference_);
  if (std::exchange(echo_found_, stats.echo_found) != echo_found_) {
    echo_found_ ? log_("echo found, %.1f ms after its sound", stats.delay_ms) : log_("echo lost");
  }
  ever_found_ = ever_found_ || stats.echo_found;
  far_end_seconds_ += stats.far_end ? static_cast<double>(frames) / info_.rate : 0;
  // A recording cannot answer to what is played, and its output must not depend on the threads.
  if (listener_.pace == Listener::Pace::kLive) {
    listener_.request.set(cancellation_->core().request());
    listener_.wanted_depth = cancellation_->core().wanted_depth();
  } else {
    listener_.request.clear();
  }
}

// The playback may begin before the microphone's first buffer, and need not be changed for it.
void MicrophoneStream::announce() {
  if (cancellation_ && upstream_is_live(pads_.sink).value_or(false)) {
    listener_.request.set(cancellation_->core().request());
    if (const std::shared_ptr<FarEnd> far_end = properties_.subscription().match().far_end) {
      far_end->send_requests();
    }
  }
}

// Nobody watches `stats` while files are processed.
void MicrophoneStream::report_end() {
  const double seconds = std::exchange(far_end_seconds_, 0);
  if (!std::exchange(ever_found_, false) && seconds >= kLeastFarEndSeconds &&
      listener_.pace == Listener::Pace::kFile) {
    GST_ELEMENT_WARNING(pads_.element, STREAM, FAILED,
                        ("The far end played, but no echo of it was found, so none was removed. "
                         "The two recordings may start more than 1 s apart, or the echo may come "
                         "before its cause; or there was none, as with a headset."),
                        ("Trim the recordings so that the echo comes 0 to 1 s after its sound, or "
                         "give them to stereodecorr-cancel."));
  }
}

void MicrophoneStream::prepare_for(GstEvent* event) {
  switch (GST_EVENT_TYPE(event)) {
    case GST_EVENT_CAPS:
      set_caps(audio_info_of(event));
      break;
    case GST_EVENT_SEGMENT: {
      const GstSegment* segment = nullptr;
      gst_event_parse_segment(event, &segment);
      if (!gst_segment_is_equal(segment, &segment_)) {
        drain();
        segment_ = *segment;
      }
      pace_known_ = false;
      announce();
      break;
    }
    case GST_EVENT_GAP:
    case GST_EVENT_SEGMENT_DONE:
    case GST_EVENT_STREAM_START:
      drain();
      after_gap_ = true;
      break;
    case GST_EVENT_EOS:
      drain();
      report_end();
      listener_.request.clear();
      listener_.cursor =
          listener_.pace == Listener::Pace::kFile ? kAfterAllFrames : kBeforeAllFrames;
      post_lost_flow(pads_.element, std::exchange(flow_, GST_FLOW_OK));
      break;
    case GST_EVENT_FLUSH_STOP:
      if (cancellation_) {
        cancellation_->discard();
      }
      reference_.expect_flush(gst_event_get_seqnum(event));
      after_gap_ = true;
      flow_ = GST_FLOW_OK;
      break;
    default:
      break;
  }
}

void MicrophoneStream::set_caps(const GstAudioInfo& info) {
  if (cancellation_ && gst_audio_info_is_equal(&info, &info_)) {
    return;
  }
  if (cancellation_ && info.rate == info_.rate && info.channels == info_.channels) {
    drain();
    cancellation_->set_format(info);
  } else {
    start_core(info);
    time_ = call::StreamClock(info.rate, kStreamHabits);
  }
  info_ = info;
}

void MicrophoneStream::start_core(const GstAudioInfo& info) {
  drain(Cancellation::Ending::kFadeToInput);
  const Canceller::Format format = wanted_format(info);
  cancellation_ = std::make_unique<Cancellation>(info, format, reference_, dump_, voice_report_);
  dump_version_ = properties_.dump_version();
  dump_.begin(properties_.dump(), format);
  log_("learning anew: %d loudspeakers to %d microphones at %d Hz, with a tail of %d ms",
       format.loudspeakers, format.microphones, format.rate_hz, format.tail_ms);
}

// While no probe says otherwise, the loudspeakers are taken to be those that the core knows.
Canceller::Format MicrophoneStream::wanted_format(const GstAudioInfo& info) const {
  Canceller::Format format = cancellation_ ? cancellation_->format() : Canceller::Format{};
  format.rate_hz = info.rate;
  format.microphones = info.channels;
  format.tail_ms = properties_.values().tail_ms;
  if (reference_.channels() > 0) {
    format.loudspeakers = std::min(reference_.channels(), Canceller::kMaxChannels);
  }
  return format;
}

// Brings the core and the reference to where this buffer starts.
void MicrophoneStream::catch_up(GstBuffer* buffer, std::size_t frames) {
  if (!std::exchange(pace_known_, true)) {
    const bool live = upstream_is_live(pads_.sink).value_or(true);
    listener_.moved_at = g_get_monotonic_time();
    listener_.pace = live ? Listener::Pace::kLive : Listener::Pace::kFile;
    log_(live ? "the microphone is live" : "the microphone is a file, and waits for the far end");
  }
  reference_.update();

  const double duration = static_cast<double>(frames) / info_.rate;
  const bool flagged = GST_BUFFER_IS_DISCONT(buffer);
  const bool announced = std::exchange(after_gap_, false) || flagged;
  call::Stamp stamp{running_seconds(segment_, GST_BUFFER_PTS(buffer)),
                    announced ? call::Stamp::kAnnounced : call::Stamp::kPlain};
  if (!stamp.seconds && listener_.pace == Listener::Pace::kLive) {
    const std::optional<double> now = running_seconds_now(pads_.element);
    stamp = {now ? std::optional(*now - duration) : now, call::Stamp::kArrival};
  }
  std::int64_t step = time_.advance(stamp, frames).frames;
  const Ref<GstClock> clock(gst_element_get_clock(pads_.element));
  const Moment moment{.stream = time_,
                      .frames = frames,
                      .base_time = gst_element_get_base_time(pads_.element),
                      .clock = clock.get()};

  // A dump replays to the same result only from a core's first frame on.
  const bool new_dump = std::exchange(dump_version_, properties_.dump_version()) != dump_version_;
  if (new_dump) {
    dump_.begin("", {});
  }
  const Canceller::Format format = wanted_format(info_);
  if (format.tail_ms != cancellation_->format().tail_ms ||
      format.loudspeakers != cancellation_->format().loudspeakers ||
      (new_dump && !properties_.dump().empty())) {
    start_core(info_);
    step = 0;
  }
  CancelProperties::Values values = properties_.values();
  values.lfe_channels = reference_.lfe_channels();
  echo::Control::configure(cancellation_->core(), values);
  voice_report_.enable(values.voice_detection);
  const std::int64_t lost = step + reference_.take_paused_frames(moment);
  if (lost != 0) {
    log_("the microphone moves by %+.1f ms", 1e3 * static_cast<double>(lost) / info_.rate);
    drain();
    reference_.skip(lost);
  }
  reference_.align(moment);
  discontinuous_ = discontinuous_ || flagged;
}

// Returns how many of the first frames are output. The core keeps the others.
std::size_t MicrophoneStream::process(GstBuffer* buffer, const MappedAudio& audio) {
  const std::size_t frames = audio.frames();
  const std::size_t held = cancellation_->held_frames();
  // Timestamps are rounded, and their own durations keep them from leaving holes.
  const GstClockTime duration = duration_of(frames);
  const bool duration_fits =
      std::max(buffer->duration, duration) - std::min(buffer->duration, duration) <= kRounding;
  next_pts_ = earlier(buffer->pts, duration_of(held));
  end_pts_ = later(buffer->pts, duration_fits ? buffer->duration : duration);
  next_offset_ = earlier(buffer->offset, held);
  shift_metas(buffer, duration_of(held));

  const std::size_t frames_out = cancellation_->frames_out_for(frames);
  const bool has_sound = cancellation_->process(audio);
  if (frames_out > 0) {
    stamp(buffer, frames_out, has_sound);
  }
  return frames_out;
}

void MicrophoneStream::drain(Cancellation::Ending ending) {
  const std::size_t frames = cancellation_ ? cancellation_->held_frames() : 0;
  if (frames == 0) {
    return;
  }
  Buffer buffer(gst_buffer_new_allocate(nullptr, frames * info_.bpf, nullptr));
  if (!buffer) {
    throw std::bad_alloc();
  }
  if (info_.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED) {
    gst_buffer_add_audio_meta(buffer.get(), &info_, frames, nullptr);
  }
  const bool has_sound = cancellation_->drain(
      MappedAudio(buffer.get(), cancellation_->converter(), GST_MAP_WRITE), ending);
  stamp(buffer.get(), frames, has_sound);
  send(std::move(buffer));
}

void MicrophoneStream::stamp(GstBuffer* buffer, std::size_t frames, bool has_sound) {
  const GstClockTime end = earlier(end_pts_, duration_of(cancellation_->held_frames()));
  buffer->pts = std::exchange(next_pts_, end);
  buffer->dts = GST_CLOCK_TIME_NONE;
  buffer->duration = GST_CLOCK_TIME_IS_VALID(end) ? earlier(end, buffer->pts) : duration_of(frames);
  buffer->offset = next_offset_;
  buffer->offset_end = next_offset_ = later(next_offset_, frames);
  set_flag(buffer, GST_BUFFER_FLAG_DISCONT, std::exchange(discontinuous_, false));
  // It is never added: audioresample gains frames around such buffers.
  if (has_sound) {
    GST_BUFFER_FLAG_UNSET(buffer, GST_BUFFER_FLAG_GAP);
  }
}

void MicrophoneStream::send(Buffer buffer) {
  voice_report_.post(pads_.element, segment_, info_.rate, buffer.get());
  const GstFlowReturn flow = gst_pad_push(pads_.src, buffer.release());
  flow_ = flow_ == GST_FLOW_OK ? flow : flow_;
}

GstClockTime MicrophoneStream::duration_of(std::size_t frames) const {
  return gst_util_uint64_scale_int_round(frames, GST_SECOND, info_.rate);
}

}  // namespace stereodecorr::gst
