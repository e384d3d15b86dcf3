// Every sample format in both layouts gives what the core gives, rounded to that format.

#include <gtest/gtest.h>

#include <algorithm>
#include <cfenv>
#include <cmath>
#include <limits>
#include <tuple>

#include "rig.h"
#include "same_audio.h"

namespace stereodecorr::check {
namespace {

class EachFormat : public testing::TestWithParam<std::tuple<GstAudioFormat, bool>> {
 protected:
  static Audio expected_for(const Audio& input, const Shape& shape) {
    return quantised(through_core(quantised(input, shape.format), {.channels = shape.channels}),
                     shape.format);
  }

  Shape shape_{.format = std::get<0>(GetParam()), .planar = std::get<1>(GetParam())};
};

TEST_P(EachFormat, GivesTheCoresOutputRounded) {
  const Audio input = noise(4000);
  EXPECT_TRUE(same_audio(Rig(shape_).play(input, 1300), expected_for(input, shape_)));
}

TEST_P(EachFormat, CarriesThreeChannels) {
  shape_.channels = 3;
  const Audio input = noise(1500, 3);
  EXPECT_TRUE(same_audio(Rig(shape_).play(input, 700), expected_for(input, shape_)));
}

TEST_P(EachFormat, SaturatesIntegersAndLeavesFloatsTheirHeadroom) {
  const Audio input = noise(4000, 2, 1.0);
  ASSERT_GT(peak(through_core(input)), 1.0);
  EXPECT_TRUE(same_audio(Rig(shape_).play(input), expected_for(input, shape_)));
}

TEST_P(EachFormat, WorksAtAnyAddress) {
  const Audio input = noise(700);
  const Audio expected = expected_for(input, shape_);
  for (const std::size_t misalignment : {1, 2, 3, 4, 7}) {
    const Buffer output = Rig(shape_).push(rehoused(to_buffer(input, shape_), {}, misalignment));
    ASSERT_TRUE(output);
    EXPECT_TRUE(same_audio(from_buffer(output, shape_), expected)) << misalignment;
  }
}

TEST_P(EachFormat, ReturnsToDigitalSilenceWithin100Milliseconds) {
  Rig rig(shape_);
  rig.play(noise(2400));
  rig.play(silence(4800));
  const Buffer output = rig.push(to_buffer(silence(480), shape_));
  EXPECT_EQ(bytes_of(output), bytes_of(to_buffer(silence(480), shape_)));
}

TEST_P(EachFormat, ProcessesAGapBufferAndKeepsTheFlagOnlyOnSilence) {
  Rig rig(shape_);
  for (const Audio& input : {silence(600), noise(600)}) {
    Buffer gap = to_buffer(input, shape_);
    GST_BUFFER_FLAG_SET(gap.get(), GST_BUFFER_FLAG_GAP);
    rig.flush();
    rig.send_segment();
    const Buffer output = rig.push(std::move(gap));
    EXPECT_EQ(GST_BUFFER_FLAG_IS_SET(output.get(), GST_BUFFER_FLAG_GAP), peak(input) == 0);
    EXPECT_TRUE(same_audio(from_buffer(output, shape_), expected_for(input, shape_)));
  }
}

TEST_P(EachFormat, LeavesTheCallersFloatingPointModeAlone) {
  Rig(shape_).play(noise(480));
  const volatile float smallest_normal = std::numeric_limits<float>::min();
  EXPECT_EQ(std::fpclassify(smallest_normal / 4), FP_SUBNORMAL);
  EXPECT_EQ(std::fegetround(), FE_TONEAREST);
}

INSTANTIATE_TEST_SUITE_P(Formats, EachFormat,
                         testing::Combine(testing::ValuesIn(all_formats()), testing::Bool()),
                         [](const auto& test) {
                           return std::string(gst_audio_format_to_string(std::get<0>(test.param))) +
                                  (std::get<1>(test.param) ? "_planar" : "_interleaved");
                         });

TEST(Formats, EachPadOffersExactlyThoseThatAreTested) {
  for (const char* factory : {"stereodecorr", "stereoechoprobe", "stereoechocancel"}) {
    const Rig rig(factory);
    for (const char* pad : {"sink", "src"}) {
      g_autoptr(GstCaps) caps =
          gst_pad_template_get_caps(gst_element_get_pad_template(rig.element(), pad));
      const GValue* list = gst_structure_get_value(gst_caps_get_structure(caps, 0), "format");
      std::vector<GstAudioFormat> offered;
      for (guint i = 0; i < gst_value_list_get_size(list); ++i) {
        offered.push_back(
            gst_audio_format_from_string(g_value_get_string(gst_value_list_get_value(list, i))));
      }
      std::ranges::sort(offered);
      EXPECT_EQ(offered, all_formats()) << factory << ' ' << pad;
    }
  }
  EXPECT_EQ(all_formats().size(), 30U);
}

TEST(Formats, ASilentChannelStaysSilentWhileTheOtherPlays) {
  const Audio output =
      Rig({.format = GST_AUDIO_FORMAT_S16}).play({noise(9600)[0], Channel(9600, 0.0)});
  EXPECT_GT(peak({output[0]}), 0.1);
  EXPECT_EQ(peak({output[1]}), 0);
}

TEST(Formats, TheLevelStaysWithinHalfADecibel) {
  const Audio input = noise(48000);
  EXPECT_NEAR(level_db(Rig({.format = GST_AUDIO_FORMAT_S16}).play(input)), level_db(input), 0.5);
}

TEST(Formats, NonFiniteAndHugeFloatsCountAsSilence) {
  Audio clean = noise(9600);
  Audio dirty = clean;
  std::size_t frame = 1000;
  for (const double bad : {std::nan(""), HUGE_VAL, -HUGE_VAL, 3e38, -1e30, 1e300}) {
    dirty[frame % 2][frame] = bad;
    clean[frame % 2][frame] = 0;
    frame += 301;
  }
  for (const GstAudioFormat format : {GST_AUDIO_FORMAT_F32LE, GST_AUDIO_FORMAT_F32BE,
                                      GST_AUDIO_FORMAT_F64LE, GST_AUDIO_FORMAT_F64BE}) {
    for (const bool planar : {false, true}) {
      EXPECT_TRUE(
          same_audio(Rig({.format = format, .planar = planar}).play(dirty), through_core(clean)))
          << gst_audio_format_to_string(format) << (planar ? " planar" : "");
    }
  }
}

TEST(Formats, DenormalsStayNegligible) {
  for (const GstAudioFormat format : {GST_AUDIO_FORMAT_F32, GST_AUDIO_FORMAT_F64}) {
    EXPECT_LT(peak(Rig({.format = format}).play(noise(4800, 2, 1e-40))), 1e-30);
  }
}

}  // namespace
}  // namespace stereodecorr::check
