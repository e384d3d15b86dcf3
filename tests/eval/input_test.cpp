// Reading files: every format, and every way for a file to be wrong.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "audio/audio_file.h"
#include "echo/room.h"
#include "study/recordings.h"
#include "support.h"

namespace stereodecorr::eval {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::Field;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::StartsWith;
using testing::ThrowsMessage;

class Input : public testing::Test {
 protected:
  Audio load(const std::string& path, const LoadOptions& options = {}) {
    return load_recording({path, {path}}, options, notify);
  }

  void expect_refusal(const std::string& path, const std::string& cause) {
    EXPECT_THAT([&] { load(path); },
                ThrowsMessage<FileError>(AllOf(StartsWith(path + ": "), HasSubstr(cause))));
  }

  TempFolder folder;
  std::vector<std::string> notices;
  Notify notify = [this](const std::string& notice) { notices.push_back(notice); };
};

struct FileFormat {
  const char* name;
  int code;

  friend std::ostream& operator<<(std::ostream& out, const FileFormat& format) {
    return out << format.name;
  }
};

class AnyFormat : public Input, public testing::WithParamInterface<FileFormat> {};

INSTANTIATE_TEST_SUITE_P(, AnyFormat,
                         testing::Values(FileFormat{"Wav8", SF_FORMAT_WAV | SF_FORMAT_PCM_U8},
                                         FileFormat{"Wav16", SF_FORMAT_WAV | SF_FORMAT_PCM_16},
                                         FileFormat{"Wav24", SF_FORMAT_WAVEX | SF_FORMAT_PCM_24},
                                         FileFormat{"WavDouble", SF_FORMAT_WAV | SF_FORMAT_DOUBLE},
                                         FileFormat{"Wave64", SF_FORMAT_W64 | SF_FORMAT_PCM_32},
                                         FileFormat{"Rf64", SF_FORMAT_RF64 | SF_FORMAT_FLOAT},
                                         FileFormat{"Aiff", SF_FORMAT_AIFF | SF_FORMAT_PCM_16},
                                         FileFormat{"Caf", SF_FORMAT_CAF | SF_FORMAT_PCM_16},
                                         FileFormat{"AuMuLaw", SF_FORMAT_AU | SF_FORMAT_ULAW},
                                         FileFormat{"Flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24},
                                         FileFormat{"Vorbis", SF_FORMAT_OGG | SF_FORMAT_VORBIS},
                                         FileFormat{"Opus", SF_FORMAT_OGG | SF_FORMAT_OPUS},
                                         FileFormat{"Mp3",
                                                    SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III}),
                         testing::PrintToStringParamName());

TEST_P(AnyFormat, IsReadUnderAMisleadingName) {
  const Audio audio = load(folder.add_audio("sound.vox", speech(), GetParam().code));
  EXPECT_EQ(audio.rate_hz, kRateHz);
  EXPECT_NEAR(audio.seconds(), speech().seconds(), 0.05);
  EXPECT_NEAR(power_ratio_db(variance(audio), variance(speech())), 0, 0.5);
  EXPECT_THAT(notices, IsEmpty());
}

TEST_P(AnyFormat, IsRefusedWhenTruncated) {
  const std::string path = folder.add_audio("cut", mono(noise(5)), GetParam().code);
  cut_short(path);
  expect_refusal(path, "truncated");
}

TEST_F(Input, NamesTheFileAndTheCause) {
  expect_refusal(folder.path("missing.wav"), "No such file");
  expect_refusal(folder.path(), "is a folder");
  expect_refusal(folder.add_text("empty.wav", ""), "empty");
  expect_refusal(folder.add_text("text.wav", "These words are not a recording.\n"), "not audio");
  expect_refusal(
      folder.add_text("header.wav", read_text(folder.add_audio("a", speech())).substr(0, 30)),
      "truncated");
  expect_refusal(folder.add_audio("no-frames.wav", mono({})), "too short");
  expect_refusal(folder.add_audio("short.wav", mono(noise(0.999))), "too short: 0.99 s");
  expect_refusal(folder.add_audio("zeros.wav", mono(Signal(kRateHz))), "silent");
  expect_refusal(folder.add_audio("offset.wav", mono(Signal(kRateHz, 0.5F))), "silent");
}

TEST_F(Input, RefusesSamplesThatAreNotSound) {
  for (const float wrong : {NAN, -INFINITY, 1e30F}) {
    Audio audio = speech();
    audio.channels[0][1000] = wrong;
    expect_refusal(folder.add_audio("wrong.wav", audio, SF_FORMAT_WAV | SF_FORMAT_FLOAT),
                   "damaged");
  }
}

TEST_F(Input, ReadsAWavFileThatWasWrittenToAPipe) {
  std::string bytes = read_text(folder.add_audio("whole.wav", speech()));
  bytes.replace(4, 4, 4, '\xff').replace(bytes.find("data") + 4, 4, 4, '\xff');
  EXPECT_EQ(load(folder.add_text("streamed.wav", bytes)).frames(), speech().frames());
}

TEST_F(Input, CutsALongFileWithANotice) {
  const std::string path =
      folder.add_audio("long.flac", mono(noise(3)), SF_FORMAT_FLAC | SF_FORMAT_PCM_16);
  EXPECT_EQ(load(path, {.max_seconds = 3}).seconds(), 3);
  EXPECT_EQ(load(path, {.max_seconds = 2}).seconds(), 2);
  EXPECT_THAT(notices, ElementsAre(path + ": using the first 2 s"));
}

TEST_F(Input, KeepsAFilesRateWhereTheCoreAllows) {
  const auto at = [&](int rate_hz) {
    return folder.add_audio("a.wav", mono(noise(1, 1, rate_hz), rate_hz));
  };
  EXPECT_EQ(load(at(11025)).rate_hz, 11025);
  EXPECT_EQ(load(at(11025), {.rate_hz = 16000}).frames(), 16000U);
  EXPECT_THAT(notices, IsEmpty());
  EXPECT_EQ(load(at(4000)).rate_hz, 8000);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("resampling from 4000 to 8000 Hz")));
}

TEST_F(Input, PlaysTheDownmixOnBothChannelsUnlessAskedForStereo) {
  const Audio audio = stereo(noise(1, 1), noise(1, 2));
  write_wav(folder.path("stereo.wav"), audio);
  EXPECT_TRUE(load(folder.path("stereo.wav")).channels == std::vector(2, downmix(audio)));
  EXPECT_TRUE(load(folder.path("stereo.wav"), {.keep_stereo = true}).channels == audio.channels);
}

TEST_F(Input, TakesOneChannelIfTheDownmixCancels) {
  write_wav(folder.path("opposed.wav"), stereo(noise(1), mixed(noise(1), noise(1), -2)));
  EXPECT_TRUE(load(folder.path("opposed.wav")).channels == std::vector(2, noise(1)));
  EXPECT_THAT(notices, ElementsAre(HasSubstr("cancel")));
}

TEST_F(Input, TakesTheFrontPairOfSurround) {
  write_wav(folder.path("three.wav"), {kRateHz, {noise(1, 1), noise(1, 2), noise(1, 3)}});
  EXPECT_TRUE(load(folder.path("three.wav"), {.keep_stereo = true}).channels[1] == noise(1, 2));
  EXPECT_THAT(notices, ElementsAre(HasSubstr("first two of 3 channels")));
}

TEST_F(Input, ListsAFolderInOrderWithoutHiddenFiles) {
  EXPECT_THAT([&] { recordings_at(folder.path()); },
              ThrowsMessage<FileError>(HasSubstr("no files")));
  for (const char* name : {"b", "a/c.flac", ".hidden", ".git/d.wav"}) {
    folder.add_audio(name, mono({}));
  }
  std::filesystem::create_directory_symlink(folder.path(), folder.path("a/loop"));
  EXPECT_THAT(recordings_at(folder.path()),
              ElementsAre(Field(&Recording::name, folder.path("a/c.flac")),
                          Field(&Recording::name, folder.path("b"))));
}

TEST_F(Input, TakesARoomFromOneStereoFileOrTwoMonoOnes) {
  const auto load_room = [&](const std::vector<std::string>& paths) {
    return load_responses(paths, kEchoPathSeconds, notify);
  };
  const std::string left = folder.add_audio("left.wav", mono({0.5F}));
  const std::string right = folder.add_audio("right.wav", mono({0, 0.25F}));
  const std::string both = folder.add_audio("both.wav", stereo({0.5F, 0}, {0, 0.25F}));
  EXPECT_TRUE(load_room({left, right}).channels == load_room({both}).channels);
  EXPECT_THAT([&] { load_room({left}); },
              ThrowsMessage<FileError>(HasSubstr("two impulse responses")));
  EXPECT_THAT([&] { load_room({folder.add_audio("zero.wav", stereo({0}, {0}))}); },
              ThrowsMessage<FileError>(HasSubstr("zero.wav: silent")));
}

}  // namespace
}  // namespace stereodecorr::eval
