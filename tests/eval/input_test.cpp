// Reading files: every format, and every way for a file to be wrong.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <cstdio>
#include <fstream>
#include <memory>

#include "audio/audio_file.h"
#include "audio/gap_filler.h"
#include "audio/stated_length.h"
#include "echo/room.h"
#include "study/recordings.h"
#include "support.h"

namespace stereodecorr::programs::eval {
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

  Signal read(const std::string& path) { return read_audio(path, 60, notify).channels.at(0); }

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

// Some of these only libsndfile reads, or reads rightly.
TEST_F(Input, ReadsAllThatLibsndfileWrites) {
  const Audio tone = resampled(mono(sine(250, 0.2, 0.5)), 8000);
  int files = 0;
  for (int type = SF_FORMAT_WAV; type <= SF_FORMAT_RF64; type += SF_FORMAT_WAV) {
    // The first has no header, and the second keeps it in another file.
    for (int codec = 1;
         type != SF_FORMAT_RAW && type != SF_FORMAT_SD2 && codec <= SF_FORMAT_ALAC_32; ++codec) {
      for (const int endian : {SF_ENDIAN_LITTLE, SF_ENDIAN_BIG}) {
        const SF_INFO info = {0, tone.rate_hz, 1, type | codec | endian, 0, 0};
        if (!sf_format_check(&info) || codec == SF_FORMAT_DWVW_12) {  // That one it cannot write.
          continue;
        }
        SCOPED_TRACE(testing::Message() << std::hex << info.format);
        const Audio audio = read_audio(folder.add_audio("a", tone, info.format), 1, notify);
        EXPECT_NEAR(audio.frames(), tone.frames(), 500);
        EXPECT_NEAR(power_ratio_db(variance(resized(audio, tone.frames())), variance(tone)), 0, 1);
        ++files;
      }
    }
  }
  EXPECT_GT(files, 150);
}

struct Encoding {
  const char* name;
  const char* options;
  bool piped = false;

  friend std::ostream& operator<<(std::ostream& out, const Encoding& encoding) {
    return out << encoding.name;
  }
};

class AnyEncoding : public Input, public testing::WithParamInterface<Encoding> {};

// clang-format off
constexpr Encoding kEncodings[] = {
    {"M4a",           "-f ipod"},
    {"M4aIndexFirst", "-f ipod -movflags faststart"},
    {"Mp4Film",       "-f lavfi -i color=s=16x16:d=3 -c:v mpeg4 -f mp4"},
    {"WebM",          "-f webm"},
    {"AlacCaf",       "-c:a alac -f caf"},
    {"Speex",         "-f spx"},
    {"FloatWave64",   "-c:a pcm_f32le -f w64"},
    {"PipedAac",      "-f adts", true},
    {"PipedWav",      "-f wav", true},
    {"PipedRf64",     "-rf64 always -f wav", true},
    {"PipedWave64",   "-c:a pcm_f32le -f w64", true},
    {"PipedCaf",      "-f caf", true},
    {"PipedAiff",     "-f aiff", true},
    {"PipedFlac",     "-f flac", true},
    {"PipedWebM",     "-f webm", true},
    {"MpegProgram",   "-f mpeg", true},
    {"DvdFilm",       "-f lavfi -i color=s=16x16:d=3 -f vob", true},
};
// clang-format on

INSTANTIATE_TEST_SUITE_P(, AnyEncoding, testing::ValuesIn(kEncodings),
                         testing::PrintToStringParamName());

TEST_P(AnyEncoding, IsReadWholeAndRefusedIfShorterThanItSays) {
  const std::string path = folder.add_encoded("sound", GetParam().options, GetParam().piped);
  const Audio audio = load(path);
  EXPECT_NEAR(audio.seconds(), speech().seconds(), 0.05);
  EXPECT_NEAR(power_ratio_db(variance(audio), variance(speech())), 0, 0.5);
  EXPECT_THAT(notices, IsEmpty());
  if (!GetParam().piped) {
    cut_short(path);
    expect_refusal(path, "truncated");
  }
}

// A length guessed from the first frames is too short if they are dense, and too long if not.
TEST_F(Input, ReadsAVariableRateMp3WithoutAHeaderToItsEnd) {
  for (const std::string filter : {"apad=whole_dur=6", "adelay=3000,apad=whole_dur=6"}) {
    EXPECT_NEAR(load(folder.add_encoded("a", "-q:a 2 -f mp3 -af " + filter, true)).seconds(), 6,
                0.06);
  }
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(Input, IgnoresATagAfterTheAudio) {
  for (const int format : {SF_FORMAT_FLAC | SF_FORMAT_PCM_16, SF_FORMAT_WAV | SF_FORMAT_PCM_16,
                           SF_FORMAT_OGG | SF_FORMAT_VORBIS}) {
    const std::string bytes = read_text(folder.add_audio("a", speech(), format));
    EXPECT_EQ(load(folder.add_text("tagged", bytes + "TAG" + std::string(125, ' '))).frames(),
              speech().frames());
  }
}

TEST_F(Input, SaysIfTheMiddleIsDamaged) {
  const auto damaged = [&](int format) {
    std::string bytes = read_text(folder.add_audio("a", mono(noise(5)), format));
    return folder.add_text("damaged", bytes.replace(bytes.size() / 2, 200, 200, 'x'));
  };
  expect_refusal(damaged(SF_FORMAT_FLAC | SF_FORMAT_PCM_16), "damaged");
  load(damaged(SF_FORMAT_OGG | SF_FORMAT_VORBIS));
  EXPECT_THAT(notices, ElementsAre(HasSubstr("has gaps")));
}

TEST_F(Input, StopsWithANoticeWhereTheRateChanges) {
  const std::string first = read_text(folder.add_encoded("a", "-f adts"));
  const std::string second = read_text(folder.add_encoded("b", "-ar 16000 -f adts"));
  EXPECT_NEAR(load(folder.add_text("both", first + second)).seconds(), speech().seconds(), 0.05);
  EXPECT_THAT(notices, ElementsAre(HasSubstr("rate or channels change")));
}

TEST_F(Input, DoesNotFollowAPlaylist) {
  const std::string playlist = "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n" +
                               folder.add_encoded("a.aac", "") + "\n#EXT-X-ENDLIST\n";
  EXPECT_THROW(load(folder.add_text("list.m3u8", playlist)), NotAudio);
}

TEST_F(Input, RefusesOggThatLacksOnlyItsLastByte) {
  const std::string path = folder.add_audio("a", speech(), SF_FORMAT_OGG | SF_FORMAT_VORBIS);
  std::filesystem::resize_file(path, std::filesystem::file_size(path) - 1);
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
  const std::string m4a = read_text(folder.add_encoded("a.m4a", "-movflags faststart"));
  expect_refusal(folder.add_text("header.m4a", m4a.substr(0, 100)), "truncated");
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

// What a recorder leaves that dies some time after it last wrote its header.
TEST_F(Input, ReadsAllThatAHeaderLeavesOut) {
  const Audio audio = mono(noise(1));
  for (const int format : {SF_FORMAT_WAV | SF_FORMAT_PCM_24, SF_FORMAT_WAV | SF_FORMAT_ULAW,
                           SF_FORMAT_WAV | SF_FORMAT_PCM_16 | SF_ENDIAN_BIG,
                           SF_FORMAT_RF64 | SF_FORMAT_FLOAT, SF_FORMAT_W64 | SF_FORMAT_PCM_16,
                           SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_CAF | SF_FORMAT_PCM_16}) {
    const std::string whole = folder.add_audio("whole", audio, format);
    const std::size_t header = read_text(folder.add_audio("a", mono({}), format)).size();
    for (const std::size_t stated : {0, 20001}) {
      SCOPED_TRACE(testing::Message() << stated << " of " << std::hex << format);
      const std::string early = read_text(folder.add_audio("a", resized(audio, stated), format));
      notices.clear();
      EXPECT_TRUE(read(folder.add_text(
                      "stale", early.substr(0, header) + read_text(whole).substr(header))) ==
                  read(whole));
      EXPECT_THAT(notices, ElementsAre(HasSubstr("states less audio")));
    }
  }
}

const std::string kListChunk = std::string("LIST\0\4\0\0INFO", 12) + std::string(1020, 'x');

TEST_F(Input, TakesNeitherTagsNorPaddingForAudio) {
  const std::string path = folder.add_audio("a", speech());
  const std::string bytes = read_text(path);
  const std::string id3 = std::string("ID3\3\0\0\0\0\x20\0", 10) + std::string(4096, 'x');
  for (const std::string& tail : {kListChunk, kListChunk + id3, id3, std::string(3000, '\0')}) {
    EXPECT_TRUE(read(folder.add_text("b", bytes + tail)) == read(path));
  }
  const std::string piped = std::string(bytes).replace(4, 4, 4, '\xff').replace(40, 4, 4, '\xff');
  EXPECT_TRUE(read(folder.add_text("b", piped + kListChunk)) == read(path));
  EXPECT_THAT(notices, IsEmpty());
  EXPECT_TRUE(read(folder.add_text("b", bytes + bytes)) == read(path));
  EXPECT_THAT(notices, ElementsAre(HasSubstr("another file is joined")));
}

TEST_F(Input, SaysWhenTheHeaderOfAPipeLeavesAudioOut) {
  const auto pipe_in = [&](const std::string& bytes) {
    // Closing it waits for the writer, which ends once nobody reads.
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> pipe(
        popen(("cat '" + folder.add_text("piped", bytes) + "'").c_str(), "r"), pclose);
    notices.clear();
    read("/dev/fd/" + std::to_string(fileno(pipe.get())));
    return notices;
  };
  const std::string bytes = read_text(folder.add_audio("a", speech()));
  const std::string unstated =
      std::string(bytes).replace(4, 4, 4, '\xff').replace(40, 4, 4, '\xff');
  for (const std::string& whole : {bytes, bytes + kListChunk, unstated}) {
    EXPECT_THAT(pipe_in(whole), IsEmpty());
  }
  for (const std::string& rest : {bytes.substr(44), std::string(4 << 20, '\1')}) {
    EXPECT_THAT(pipe_in(bytes + rest), ElementsAre(HasSubstr("the rest is lost")));
  }
}

TEST_F(Input, ReadsAMovFileWhoseDurationCountsAGapThatWasClosed) {
  const std::string path = folder.add_encoded(
      "a", "-af 'asetpts=PTS+gt(T\\,1)/TB' -c:a pcm_s16le -movflags faststart -f mov");
  EXPECT_EQ(load(path).frames(), speech().frames());
  EXPECT_THAT(notices, ElementsAre(HasSubstr("1.00 s less than its duration")));
  cut_short(path);
  expect_refusal(path, "truncated");
}

TEST_F(Input, FindsAMoviesDurationInEitherFormOfHeader) {
  const auto number = [](std::uint64_t value, int bytes) {
    std::string text;
    for (; bytes > 0; --bytes, value >>= 8U) {
      text.insert(text.begin(), static_cast<char>(value));
    }
    return text;
  };
  const auto seconds = [&](const std::string& before, int version, std::uint64_t ticks) {
    const int bytes = version == 1 ? 8 : 4;
    const std::string header = number(version, 1) + number(0, 3 + 2 * bytes) + number(1000, 4);
    return movie_seconds(
        FileBytes(folder.add_text("a", before + number(200, 4) + "moov" + number(100, 4) + "mvhd" +
                                           header + number(ticks, bytes))));
  };
  EXPECT_EQ(seconds(number(10, 4) + "mdat..", 0, 2500), 2.5);
  EXPECT_EQ(seconds(number(1, 4) + "mdat" + number(18, 8) + "..", 1, 5'000'000'000), 5e6);
  EXPECT_EQ(seconds("", 0, UINT32_MAX), 0);
  EXPECT_EQ(seconds("", 1, UINT64_MAX), 0);
  EXPECT_EQ(seconds(number(0, 4) + "mdat", 0, 2500), 0);
  EXPECT_EQ(seconds(number(1, 4) + "mdat" + number(UINT64_MAX, 8), 0, 2500), 0);
}

// The file is sparse, and only what the decoders would be given is looked at.
TEST_F(Input, BelievesASizeBeyondTwoGigabytesThatTheFileHas) {
  constexpr std::int64_t kAudioBytes = 0x90000000;
  std::string header = read_text(folder.add_audio("a", mono({}), SF_FORMAT_WAV | SF_FORMAT_FLOAT));
  const auto set = [&header](std::size_t place, std::int64_t value) {
    for (int i = 0; i < 4; ++i) {
      header[place + i] = static_cast<char>(value >> (8 * i));
    }
  };
  const std::int64_t audio_end = std::ssize(header) + kAudioBytes;
  set(4, audio_end + std::ssize(kListChunk) - 8);
  set(header.size() - 4, kAudioBytes);
  const std::string path = folder.add_text("long.wav", header);
  std::filesystem::resize_file(path, audio_end);
  std::ofstream(path, std::ios::app | std::ios::binary) << kListChunk;

  FileBytes bytes(path);
  EXPECT_EQ(settle_length(bytes, notify), Length::kWhole);
  EXPECT_EQ(bytes.at(0, std::ssize(header)), header);
  EXPECT_THAT(notices, IsEmpty());
  EXPECT_EQ(read_audio(path, 1, notify).seconds(), 1);
}

TEST_F(Input, ReadsFlacThatChangesItsDepth) {
  const std::string coarse = folder.add_audio("a", speech(), SF_FORMAT_FLAC | SF_FORMAT_PCM_16);
  const std::string fine = folder.add_audio("b", mono(noise(1)), SF_FORMAT_FLAC | SF_FORMAT_PCM_24);
  for (const auto& [first, second] : {std::pair(coarse, fine), std::pair(fine, coarse)}) {
    Audio both = mono(read(first));
    append(both, mono(read(second)));
    EXPECT_TRUE(read(folder.add_text("both", read_text(first) + read_text(second))) ==
                both.channels[0]);
  }
  EXPECT_THAT(notices, IsEmpty());
}

// Which it is depends on FFmpeg's version.
TEST_F(Input, ReadsFlacOf32BitsOrNamesThatDepth) {
  const std::string wav = folder.add_audio("wide.wav", speech(), SF_FORMAT_WAV | SF_FORMAT_PCM_32);
  ASSERT_EQ(std::system(("flac --totally-silent " + wav).c_str()), 0);
  const std::string wide = read_text(folder.path("wide.flac"));
  const std::string narrow =
      read_text(folder.add_audio("a", speech(), SF_FORMAT_FLAC | SF_FORMAT_PCM_16));
  for (std::size_t parts = 1; const std::string& bytes : {wide, narrow + wide}) {
    attempt([&] { EXPECT_EQ(read(folder.add_text("b", bytes)).size(), parts * speech().frames()); },
            [](const std::string& error) { EXPECT_THAT(error, HasSubstr("32-bit FLAC")); });
    ++parts;
  }
}

TEST_F(Input, SaysWhichOfSeveralTracksItTakes) {
  const std::string path = folder.add_encoded(
      "a.mkv", "-f lavfi -i sine=d=1:r=8000 -map 0 -map 1 -c:a flac -metadata:s:1 title=Desktop");
  EXPECT_EQ(read(path).size(), speech().frames());
  EXPECT_THAT(notices, ElementsAre(HasSubstr(
                           "using track 1 of 2 audio tracks: 1 (flac, 1 channel, 48000 Hz), "
                           "2 (\"Desktop\", flac, 1 channel, 8000 Hz)")));
}

// Filters that put a click at frame 60,000.
const std::string kClick = "volume=0.1,aeval=val(0)+eq(n\\,60000):c=same,asetnsamples=960";

std::ptrdiff_t loudest(const Signal& signal) {
  return std::ranges::max_element(signal) - signal.begin();
}

// The click comes after the gap.
TEST_F(Input, KeepsSoundAtItsTimestamps) {
  const std::string click = "-af '" + kClick + ",";
  const std::string gap = click + "aselect=not(between(t\\,0.3\\,0.7))' ";
  const std::string late =
      "-f lavfi -i color=s=16x16:d=2 -c:v mpeg4 " + click + "asetpts=PTS+0.5/TB' ";
  for (const auto& [options, frame, notice] :
       {std::tuple(gap + "-f webm", 60000, "has gaps"),
        std::tuple(gap + "-f mp4", 60000, "has gaps"),
        std::tuple(late + "-c:a aac -f matroska", 84000, "starts at 0.")}) {
    notices.clear();
    EXPECT_NEAR(loudest(read(folder.add_encoded("a", options))), frame, 100) << options;
    EXPECT_THAT(notices, ElementsAre(HasSubstr(notice)));
  }
}

// Which of these start before zero depends on FFmpeg's version. The last one's clock wraps round.
TEST_F(Input, StartsAFilmsSoundWhereTheFfmpegProgramDoes) {
  const std::string film = "-f lavfi -i color=s=16x16:d=3 -c:v mpeg4 -af '" + kClick + "' -c:a ";
  const std::string timed = folder.path("timed.wav");
  const std::string convert = "ffmpeg -nostdin -v error -y -i " + folder.path("film") +
                              " -af aresample=async=1:first_pts=0 " + timed;
  for (const char* coding : {"aac -f matroska", "libopus -f matroska", "libmp3lame -f matroska",
                             "ac3 -f matroska", "libvorbis -f matroska", "aac -f mp4", "aac -f nut",
                             "aac -f mpegts", "aac -output_ts_offset 95441 -f mpegts"}) {
    const Signal sound = read(folder.add_encoded("film", film + coding));
    ASSERT_EQ(std::system(convert.c_str()), 0);
    EXPECT_NEAR(loudest(sound), loudest(read(timed)), kRateHz / 1000.0) << coding;
  }
  EXPECT_THAT(notices, IsEmpty());
}

TEST_F(Input, DropsThePrimingOfAudioAlone) {
  for (const char* format : {"webm", "opus", "ogg", "mp4", "mp3"}) {
    const Signal sound = read(folder.add_encoded("a", "-af '" + kClick + "' -f " + format));
    EXPECT_NEAR(loudest(sound), 60000, 2) << format;
  }
}

// Packets of 20 ms for a minute, whose timestamps are ahead by `lead(number)` and rounded to 1 ms.
// Returns the frames of silence that were added.
std::size_t filled_frames(const std::function<double(int)>& lead) {
  std::size_t sound = 0;
  std::size_t silence = 0;
  GapFiller filler({.tick = 0.001, .longest_gap = 100}, [&](const Piece& piece) {
    (piece.missing ? silence : sound) += piece.audio.frames();
    return true;
  });
  Piece packet;
  packet.audio = mono(Signal(160), 8000);
  for (int i = 0; i < 3000; ++i) {
    filler.add(packet, std::round(20 * i + 1000 * lead(i)) / 1000);
  }
  filler.finish();
  EXPECT_EQ(sound, 3000U * 160);
  return silence;
}

TEST(GapFiller, FillsWholePacketsExactlyThoughTimestampsAreRounded) {
  EXPECT_EQ(filled_frames([](int i) { return i < 100 ? 0 : 0.0207; }), 160U);
  EXPECT_EQ(filled_frames([](int i) { return 0.04 * std::clamp(i / 5 - 20, 0, 3); }), 960U);
}

TEST(GapFiller, TakesNeitherJitterNorAClockThatIsSetForAGap) {
  const Signal jitter = white_noise(3000, 0.02, 1);
  EXPECT_EQ(filled_frames([&](int i) { return i == 0 ? 0 : std::abs(jitter[i]); }), 0U);
  EXPECT_EQ(filled_frames([](int i) { return i == 100 ? 30 : 0; }), 0U);
  EXPECT_EQ(filled_frames([](int i) { return i >= 100 && i < 300 ? -1 : 0; }), 0U);
  EXPECT_EQ(filled_frames([](int i) { return i < 100 ? 0 : 5000; }), 0U);
}

TEST(GapFiller, MakesUpForASlowClockOnlyOnceThatWouldShow) {
  EXPECT_EQ(filled_frames([](int i) { return 0.08 * i / 3000; }), 0U);
  EXPECT_NEAR(filled_frames([](int i) { return 0.15 * i / 3000; }), 800, 20);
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

TEST_F(Input, DownmixesEachChannelOfSurroundToItsSide) {
  constexpr float kLess = 0.70711F;
  const std::vector<std::array<float, 2>> gains = {{1, 0},         {0, 1},     {kLess, kLess},
                                                   {kLess, kLess}, {kLess, 0}, {0, kLess}};
  Audio surround{kRateHz, std::vector(6, Signal(6))};
  for (std::size_t c = 0; c < 6; ++c) {
    surround.channels[c][c] = 0.5;
  }
  const Audio mix =
      read_audio(folder.add_audio("5.1", surround, SF_FORMAT_WAVEX | SF_FORMAT_FLOAT), 1, notify);
  ASSERT_EQ(mix.channels.size(), 2U);
  for (std::size_t c = 0; c < 6; ++c) {
    EXPECT_NEAR(mix.channels[0][c], gains[c][0] / 2, 1e-5) << c;
    EXPECT_NEAR(mix.channels[1][c], gains[c][1] / 2, 1e-5) << c;
  }
  EXPECT_THAT(notices, ElementsAre(HasSubstr("downmix of 6 channels")));
}

TEST_F(Input, HearsTheLastOfManyUnplacedChannels) {
  for (const std::size_t channels : {3, 12, 70}) {
    Audio audio{8000, std::vector(channels, Signal(8000))};
    audio.channels.back() = noise(1, 1, 8000);
    EXPECT_NEAR(power_ratio_db(variance(load(folder.add_audio("a", audio))),
                               variance(audio.channels.back())),
                -3, 0.05);
  }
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
  const std::string more =
      folder.add_audio("more.wav", {kRateHz, {{0.5F, 0}, {0, 0.25F}, {0.5F, 0.5F}}});
  EXPECT_TRUE(load_room({more}).channels == load_room({both}).channels);
  EXPECT_THAT([&] { load_room({left}); },
              ThrowsMessage<FileError>(HasSubstr("two impulse responses")));
  EXPECT_THAT([&] { load_room({folder.add_audio("zero.wav", stereo({0}, {0}))}); },
              ThrowsMessage<FileError>(HasSubstr("zero.wav: silent")));
}

}  // namespace
}  // namespace stereodecorr::programs::eval
