// The element among GStreamer's own, in running pipelines.

#include <gststereodecorr.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <stdexcept>
#include <string>

#include "rig.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

constexpr GstClockTime kPatience = 30 * GST_SECOND;

// A pipeline that ends in an appsink, whose buffers the test pulls.
class Pipeline {
 public:
  explicit Pipeline(const std::string& description) {
    register_plugin();
    const std::string text = description + " ! appsink name=sink sync=false max-buffers=1";
    g_autoptr(GError) error = nullptr;
    bin_ = gst_parse_launch_full(text.c_str(), nullptr, GST_PARSE_FLAG_FATAL_ERRORS, &error);
    if (bin_ == nullptr) {
      throw std::runtime_error(error->message);
    }
    gst_element_set_state(bin_, GST_STATE_PLAYING);
  }
  ~Pipeline() {
    gst_element_set_state(bin_, GST_STATE_NULL);
    gst_object_unref(bin_);
  }
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  GstElement* bin() const { return bin_; }
  const Shape& shape() const { return shape_; }

  // The pipeline keeps the reference.
  GstElement* find(const char* name) const {
    g_autoptr(GstElement) element = gst_bin_get_by_name(GST_BIN(bin_), name);
    return element;
  }

  // Null at the end of the stream.
  Buffer pull() {
    g_autoptr(GstSample) sample = nullptr;
    g_signal_emit_by_name(find("sink"), "try-pull-sample", kPatience, &sample);
    if (sample == nullptr) {
      return nullptr;
    }
    GstAudioInfo info;
    gst_audio_info_from_caps(&info, gst_sample_get_caps(sample));
    shape_ = {.format = info.finfo->format,
              .planar = info.layout == GST_AUDIO_LAYOUT_NON_INTERLEAVED,
              .rate_hz = info.rate,
              .channels = info.channels};
    return Buffer(gst_buffer_ref(gst_sample_get_buffer(sample)));
  }

  Audio pull_audio(int buffers) {
    Audio audio;
    for (int i = 0; i < buffers; ++i) {
      const Buffer buffer = pull();
      if (!buffer) {
        throw std::runtime_error("the stream ended early");
      }
      audio = joined(audio, from_buffer(buffer, shape_));
    }
    return audio;
  }

  void seek(double rate, GstClockTime start, GstClockTime stop) const {
    ASSERT_TRUE(gst_element_seek(bin_, rate, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH,
                                 GST_SEEK_TYPE_SET, start, GST_SEEK_TYPE_SET, stop));
  }

 private:
  GstElement* bin_;
  Shape shape_;
};

// 10 ms buffers of a tone whose period divides them, so that it looks the same after any seek.
constexpr const char* kTone =
    "audiotestsrc freq=4000 samplesperbuffer=480 ! audio/x-raw,format=S16LE,rate=48000,channels=2";

TEST(Pipelines, MonoBecomesDecorrelatedStereo) {
  for (const char* source :
       {"audiotestsrc wave=white-noise",
        "audiotestsrc wave=white-noise ! audio/x-raw,channels=1 ! audioconvert"}) {
    Pipeline pipeline(std::string(source) + " ! stereodecorr");
    const Audio output = pipeline.pull_audio(20);
    ASSERT_EQ(output.size(), 2U);
    Channel difference;
    std::ranges::transform(output[0], output[1], std::back_inserter(difference), std::minus{});
    EXPECT_GT(level_db({difference}), level_db(output) - 20);
  }
}

TEST(Pipelines, AnEffectsTailSurvivesTheGapFlagThatItLeaves) {
  const std::string caps = " samplesperbuffer=480 ! audio/x-raw,format=F32LE,rate=48000,channels=2";
  const std::string mix = "audiotestsrc num-buffers=10" + caps +
                          " ! mix. audiotestsrc wave=silence" + caps +
                          " ! audiomixer name=mix ! "
                          "audioecho delay=200000000 max-delay=200000000 intensity=0.5 ! ";
  const auto tail_db = [&](const char* element) {
    Pipeline pipeline(mix + element);
    pipeline.pull_audio(21);
    return level_db(pipeline.pull_audio(8));
  };
  ASSERT_GT(tail_db("identity"), -20);
  EXPECT_NEAR(tail_db("stereodecorr"), tail_db("identity"), 0.5);
  EXPECT_NEAR(tail_db("stereodecorr bypass=true"), tail_db("identity"), 0.1);
}

TEST(Pipelines, SurroundKeepsItsChannels) {
  Pipeline pipeline(
      "audiotestsrc ! audio/x-raw,channels=6,channel-mask=(bitmask)0x3f ! audioconvert ! "
      "stereodecorr");
  EXPECT_EQ(pipeline.pull_audio(1).size(), 6U);
}

TEST(Pipelines, LinksStraightToWebrtcEchoProbeInBothOfItsFormats) {
  g_autoptr(GstElementFactory) probe = gst_element_factory_find("webrtcechoprobe");
  if (probe == nullptr) {
    GTEST_SKIP() << "webrtcechoprobe is not installed";
  }
  register_plugin();
  for (const Shape& shape : {Shape{.format = GST_AUDIO_FORMAT_S16}, Shape{.planar = true}}) {
    g_autoptr(GstElement) bin =
        gst_parse_bin_from_description("stereodecorr ! webrtcechoprobe", TRUE, nullptr);
    ASSERT_NE(gst_object_ref_sink(bin), nullptr);
    // The probe of GStreamer 1.22 leaks a query on each latency event, so none is sent.
    g_signal_connect(bin, "do-latency", G_CALLBACK(+[](GstBin*, gpointer) { return FALSE; }),
                     nullptr);
    GstHarness* harness = gst_harness_new_with_element(bin, "sink", "src");
    gst_harness_set_src_caps(harness, shape.new_caps());
    Buffer buffer = to_buffer(noise(480), shape);
    buffer->pts = 0;
    EXPECT_EQ(gst_harness_push(harness, buffer.release()), GST_FLOW_OK);
    buffer.reset(gst_harness_try_pull(harness));
    gst_harness_teardown(harness);
    ASSERT_TRUE(buffer);
    EXPECT_TRUE(same_audio(from_buffer(buffer, shape), Rig(shape).play(noise(480))));
  }
}

TEST(Pipelines, ASeekGivesTheSameBitsAgain) {
  Pipeline pipeline(std::string(kTone) + " ! stereodecorr");
  const Audio first = pipeline.pull_audio(10);
  pipeline.seek(1, 0, GST_SECOND);
  EXPECT_TRUE(same_audio(pipeline.pull_audio(10), first));
}

TEST(Pipelines, PlaysInReverseToTheStart) {
  Pipeline pipeline(std::string(kTone) + " ! stereodecorr");
  const double level = level_db(pipeline.pull_audio(20));
  pipeline.seek(-1, 0, 200 * GST_MSECOND);
  Audio output;
  GstClockTime end = 200 * GST_MSECOND;
  while (const Buffer buffer = pipeline.pull()) {
    EXPECT_EQ(buffer->pts + buffer->duration, end);
    end = buffer->pts;
    output = joined(output, from_buffer(buffer, pipeline.shape()));
  }
  ASSERT_EQ(end, 0U);
  EXPECT_NEAR(level_db(output), level, 0.5);
}

// Every fifth buffer, takes the element out of the pipeline or puts it back.
GstPadProbeReturn relink(GstPad* pad, GstPadProbeInfo* info, gpointer data) {
  if (GST_PAD_PROBE_INFO_BUFFER(info)->offset % (guint64{5} * 480) != 0) {
    return GST_PAD_PROBE_OK;
  }
  auto* element = static_cast<GstElement*>(data);
  g_autoptr(GstElement) source = gst_pad_get_parent_element(pad);
  GstBin* bin = GST_BIN(GST_OBJECT_PARENT(source));
  g_autoptr(GstElement) before = gst_bin_get_by_name(bin, "before");
  g_autoptr(GstElement) sink = gst_bin_get_by_name(bin, "sink");
  if (GST_OBJECT_PARENT(element) == nullptr) {
    gst_element_unlink(before, sink);
    gst_bin_add(bin, element);
    gst_element_link_many(before, element, sink, nullptr);
    gst_element_set_state(element, GST_STATE_PLAYING);
  } else {
    gst_bin_remove(bin, element);
    gst_element_set_state(element, GST_STATE_NULL);
    gst_element_link(before, sink);
  }
  return GST_PAD_PROBE_OK;
}

TEST(Pipelines, RelinkingWhilePlayingLosesNoFrame) {
  register_plugin();
  g_autoptr(GstElement) element = gst_element_factory_make("stereodecorr", nullptr);
  gst_object_ref_sink(element);
  Pipeline pipeline(std::string(kTone) + " ! identity name=trigger ! identity name=before");
  pipeline.pull_audio(1);
  g_autoptr(GstPad) pad = gst_element_get_static_pad(pipeline.find("trigger"), "src");
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_BUFFER, relink, element, nullptr);
  pipeline.pull_audio(4);

  const Audio five_plain = Pipeline(kTone).pull_audio(5);
  for (int round = 0; round < 3; ++round) {
    EXPECT_TRUE(same_audio(pipeline.pull_audio(5),
                           quantised(through_core(five_plain), GST_AUDIO_FORMAT_S16)));
    EXPECT_TRUE(same_audio(pipeline.pull_audio(5), five_plain));
  }
  EXPECT_EQ(pipeline.pull()->offset, 35U * 480);
}

TEST(Pipelines, TheElementAlsoRegistersWithoutItsPlugin) {
  register_plugin();
  g_autoptr(GstElementFactory) from_plugin = gst_element_factory_find("stereodecorr");
  gst_registry_remove_feature(gst_registry_get(), GST_PLUGIN_FEATURE(from_plugin));
  ASSERT_TRUE(GST_ELEMENT_REGISTER(stereodecorr, nullptr));
  EXPECT_GT(peak(Pipeline(std::string(kTone) + " ! stereodecorr").pull_audio(1)), 0.5);
}

}  // namespace
}  // namespace stereodecorr::check
