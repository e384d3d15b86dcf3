// The probe's model of an audio sink, against the GstAudioBaseSink of the GStreamer that runs.

#include <gst/audio/audio.h>
#include <gst/check/gstharness.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <random>

#include "echo/probe/sink_model.h"

namespace stereodecorr::check {
namespace {

constexpr int kRateHz = 8000;
constexpr int kFrames = 80;

// Plays nothing, and notes where the sink put the last buffer.
struct NotingRing {
  GstAudioRingBuffer parent;
  guint64 last_sample;
};

GType noting_ring_type() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_AUDIO_RING_BUFFER, "NotingRing", sizeof(GstAudioRingBufferClass),
      [](gpointer klass, gpointer) {
        auto* const ring = static_cast<GstAudioRingBufferClass*>(klass);
        ring->open_device = ring->close_device = ring->release = ring->start = ring->pause =
            ring->resume = ring->stop = [](GstAudioRingBuffer*) -> gboolean { return TRUE; };
        ring->acquire = [](GstAudioRingBuffer*, GstAudioRingBufferSpec*) -> gboolean {
          return TRUE;
        };
        ring->clear_all = [](GstAudioRingBuffer*) {};
        ring->commit = [](GstAudioRingBuffer* self, guint64* sample, guint8*, gint frames, gint,
                          gint*) {
          reinterpret_cast<NotingRing*>(self)->last_sample = *sample;
          *sample += frames;
          return static_cast<guint>(frames);
        };
      },
      sizeof(NotingRing), nullptr, GTypeFlags{});
  return type;
}

GType noting_sink_type() {
  static const GType type = g_type_register_static_simple(
      GST_TYPE_AUDIO_BASE_SINK, "NotingSink", sizeof(GstAudioBaseSinkClass),
      [](gpointer klass, gpointer) {
        static GstStaticPadTemplate pad =
            GST_STATIC_PAD_TEMPLATE("sink", GST_PAD_SINK, GST_PAD_ALWAYS, GST_STATIC_CAPS_ANY);
        gst_element_class_add_static_pad_template(GST_ELEMENT_CLASS(klass), &pad);
        GST_AUDIO_BASE_SINK_CLASS(klass)->create_ringbuffer = [](GstAudioBaseSink*) {
          return static_cast<GstAudioRingBuffer*>(g_object_new(noting_ring_type(), nullptr));
        };
      },
      sizeof(GstAudioBaseSink), nullptr, GTypeFlags{});
  return type;
}

class RealSink {
 public:
  RealSink(guint64 threshold_ms, guint64 wait_ms) {
    g_autoptr(GstElement) sink = GST_ELEMENT(g_object_ref_sink(
        g_object_new(noting_sink_type(), "alignment-threshold", threshold_ms * GST_MSECOND,
                     "discont-wait", wait_ms * GST_MSECOND, "async", FALSE, nullptr)));
    harness_.reset(gst_harness_new_with_element(sink, "sink", nullptr));
    gst_base_sink_set_sync(GST_BASE_SINK(sink), TRUE);  // The harness has turned it off.
    // On its own clock, the sink neither waits for another nor follows one.
    gst_element_set_clock(sink, GST_AUDIO_BASE_SINK(sink)->provided_clock);
    gst_harness_set_src_caps_str(
        harness_.get(), "audio/x-raw,format=S16LE,layout=interleaved,rate=8000,channels=1");
  }

  GstElement* element() const { return harness_->element; }

  /// Returns the frame at which the buffer is played.
  std::int64_t play(std::int64_t stamped_frame, bool discontinuous) {
    GstBuffer* const buffer =
        gst_buffer_new_wrapped(g_new0(gint16, kFrames), sizeof(gint16) * kFrames);
    buffer->pts = stamped_frame * (GST_SECOND / kRateHz);
    GST_BUFFER_FLAG_SET(buffer, discontinuous ? GST_BUFFER_FLAG_DISCONT : 0);
    EXPECT_EQ(gst_harness_push(harness_.get(), buffer), GST_FLOW_OK);
    return static_cast<std::int64_t>(
        reinterpret_cast<NotingRing*>(GST_AUDIO_BASE_SINK(element())->ringbuffer)->last_sample);
  }

 private:
  std::unique_ptr<GstHarness, decltype(&gst_harness_teardown)> harness_{nullptr,
                                                                        gst_harness_teardown};
};

TEST(EchoSinkModel, PutsEachBufferWhereTheRealSinkDoes) {
  for (const auto& [threshold_ms, wait_ms] : {std::pair{40, 1000}, {10, 0}, {20, 300}}) {
    RealSink sink(threshold_ms, wait_ms);
    gst::SinkModel model;
    model.read_settings(sink.element());
    std::mt19937 random(1);
    std::int64_t stamped = std::int64_t{1000} * kRateHz;
    std::int64_t played = stamped;
    int followed = 0;
    for (int buffer = 0; buffer < 20000; ++buffer, stamped += kFrames, played += kFrames) {
      // Of 2 ms to 2 s, either way, and often before the last one has been followed.
      const bool steps = buffer > 0 && random() % 100 == 0;
      const auto octave = random() % 10;
      const auto length = static_cast<std::int64_t>((16U << octave) * (10 + random() % 10) / 10);
      stamped += steps ? (random() % 2 == 0 ? length : -length) : 0;
      const bool announced = steps && random() % 5 == 0;
      const double step =
          model.step_before({.seconds = static_cast<double>(stamped) / kRateHz,
                             .played_seconds = static_cast<double>(played) / kRateHz,
                             .duration_seconds = 1.0 * kFrames / kRateHz,
                             .announced = announced,
                             .starved = false});
      played += std::llround(step * kRateHz);
      followed += step != 0 && !announced ? 1 : 0;
      ASSERT_EQ(played, sink.play(stamped, announced)) << wait_ms << " ms, buffer " << buffer;
    }
    EXPECT_GT(followed, 50);
  }
}

}  // namespace
}  // namespace stereodecorr::check
