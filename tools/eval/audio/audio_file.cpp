#include "audio/audio_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <libavutil/intreadwrite.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <sndfile.hh>

namespace stereodecorr::eval {
namespace {

// Some programs write floats on the scale of 16-bit integers. Anything larger is not sound.
constexpr float kMaxMagnitude = 1 << 20;
// A program that writes to a pipe cannot go back to its header, and declares no size or this much.
constexpr std::uint64_t kUnknownSizeBytes = 0x7E000000;
constexpr int kMaxOggPageBytes = 65307;

enum class Length { kAskTheDecoder, kUnstated, kWhole, kCutShort };

// FFmpeg reads what there is of a WAV, AIFF or Ogg file cut short, and takes that for its duration.
Length stated_length(const std::string& path) {
  const std::string header = peek(path, 24);
  const std::string magic = header.size() == 24 ? header.substr(0, 4) : "";
  // These headers state the size of their file, give or take eight bytes.
  const bool big_endian = magic == "RIFX" || magic == "FORM";
  if (big_endian || magic == "RIFF" || magic == "riff" || magic == "RF64") {
    const char* const field = &header[magic == "riff" ? 16 : magic == "RF64" ? 20 : 4];
    const std::uint32_t size = big_endian ? AV_RB32(field) : AV_RL32(field);
    if (size == 0 || size >= kUnknownSizeBytes) {
      return Length::kUnstated;
    }
    return size > std::filesystem::file_size(path) ? Length::kCutShort : Length::kWhole;
  }
  if (magic != "OggS") {
    return Length::kAskTheDecoder;
  }
  // The last page must end the stream, and hold all that its table of segments adds up to.
  const std::string tail = peek(path, -kMaxOggPageBytes);
  const auto at = static_cast<std::ptrdiff_t>(std::min(tail.rfind("OggS"), tail.size()));
  const std::vector<unsigned char> page(tail.begin() + at, tail.end());
  const std::size_t body = page.size() < 27 ? 27 : 27 + page[26];
  const bool whole = body <= page.size() && (page[5] & 4) != 0 &&
                     std::accumulate(page.data() + 27, page.data() + body, body) <= page.size();
  return whole ? Length::kAskTheDecoder : Length::kCutShort;
}

// For what FFmpeg cannot read: MATLAB's and old samplers' files, big-endian WAV, AIFF from a pipe,
// more than 64 channels. By descriptor, since libsndfile gives meaning to names such as "*.vox".
// Returns whether there was any audio.
bool read_with_sndfile(const std::string& path, const TakePiece& take) {
  constexpr int kPieceFrames = 1024;
  SndfileHandle file(open(path.c_str(), O_RDONLY), true);
  // It takes the floats of an extensible Wave64 header for such integers.
  if (file.rawHandle() == nullptr || file.format() == (SF_FORMAT_W64 | SF_FORMAT_PCM_32)) {
    return false;
  }
  const auto channels = static_cast<std::size_t>(file.channels());
  Signal samples(kPieceFrames * channels);
  Piece piece;
  sf_count_t done = 0;
  for (sf_count_t count = 0; (count = file.readf(samples.data(), kPieceFrames)) > 0;) {
    done += count;
    piece.audio =
        deinterleaved(std::span(samples).first(count * channels), channels, file.samplerate());
    piece.share = static_cast<double>(done) / static_cast<double>(std::max(done, file.frames()));
    if (!take(piece)) {
      break;
    }
  }
  return done > 0;
}

// As in ITU-R BS.775: the front pair, and each other channel 3 dB down on its side, or on both.
Audio stereo_downmix(const Audio& audio, std::vector<Side> sides) {
  sides = sides.empty() ? std::vector{Side::kLeft, Side::kRight} : sides;
  sides.resize(audio.channels.size(), Side::kBoth);
  Audio mix = on_both_channels(Signal(audio.frames()), audio.rate_hz);
  for (std::size_t c = 0; c < sides.size(); ++c) {
    const float gain = c < 2 ? 1 : 1 / std::numbers::sqrt2_v<float>;
    add_to(mix.channels[0], audio.channels[c], sides[c] == Side::kRight ? 0 : gain);
    add_to(mix.channels[1], audio.channels[c], sides[c] == Side::kLeft ? 0 : gain);
  }
  return mix;
}

}  // namespace

void read_pieces(const std::string& path, const Notify& notify, const TakePiece& take) {
  std::error_code ignored;  // Opening the file will give the cause.
  if (std::filesystem::is_directory(path, ignored)) {
    throw FileError(path, "is a folder, not a file");
  }
  const Length length = stated_length(path);
  const bool unsized = length == Length::kUnstated;
  const std::string magic = peek(path, 4);
  bool withheld = false;  // Where libsndfile may know better, and the file can be read again.
  Decoded decoded;
  if (length != Length::kCutShort) {
    decoded = decode(path, unsized, notify, [&](const Piece& piece) {
      withheld = !magic.empty() && (piece.doubtful || magic == "RIFX");
      return withheld || take(piece);
    });
  }
  if (length == Length::kCutShort || (length == Length::kAskTheDecoder && decoded.ends_early)) {
    throw FileError(path, "truncated: the file ends before its audio does");
  }
  if (std::filesystem::file_size(path, ignored) == 0) {
    decoded.fault = "not audio: the file is empty";
  } else if (!magic.empty() && (decoded.frames == 0 || withheld) && read_with_sndfile(path, take)) {
    return;
  }
  if (!decoded.fault.empty()) {
    decoded.frames > 0 || is_named_as_audio(path) ? throw FileError(path, decoded.fault)
                                                  : throw NotAudio(path, decoded.fault);
  }
  if (withheld) {
    decode(
        path, unsized, [](const std::string&) {}, take);
  }
}

void check_samples(const std::string& path, const Audio& audio) {
  for (const Signal& channel : audio.channels) {
    if (!std::ranges::all_of(channel, [](float x) { return std::abs(x) <= kMaxMagnitude; })) {
      throw FileError(path, "damaged: a sample is NaN, infinite or far beyond full scale");
    }
  }
}

Audio read_audio(const std::string& path, double max_seconds, const Notify& notify,
                 Surround surround) {
  Audio audio;
  std::vector<Side> sides;
  read_pieces(path, notify, [&](const Piece& piece) {
    audio.rate_hz = piece.audio.rate_hz;
    audio.channels.resize(piece.audio.channels.size());
    append(audio, piece.audio);
    sides = piece.sides;
    return audio.seconds() <= max_seconds;
  });
  if (const std::size_t frames = to_frames(max_seconds, audio.rate_hz); audio.frames() > frames) {
    notify(fmt::format("{}: using the first {:g} s", path, max_seconds));
    audio = resized(std::move(audio), frames);
  }
  check_samples(path, audio);
  if (audio.channels.size() > 2) {
    const bool mix = surround == Surround::kDownmix;
    notify(fmt::format("{}: using {} of {} channels", path,
                       mix ? "a stereo downmix" : "the first two", audio.channels.size()));
    audio = mix ? stereo_downmix(audio, sides) : std::move(audio);
    audio.channels.resize(2);
  }
  return audio;
}

void write_wav(const std::string& path, const Audio& audio) {
  SndfileHandle file(path, SFM_WRITE, SF_FORMAT_WAV | SF_FORMAT_FLOAT,
                     static_cast<int>(audio.channels.size()), audio.rate_hz);
  const Signal samples = interleaved(audio);
  if (!file.rawHandle() || file.setString(SF_STR_SOFTWARE, kWavMark) != 0 ||
      file.write(samples.data(), std::ssize(samples)) != std::ssize(samples)) {
    throw FileError(path, fmt::format("cannot be written: {}", sf_strerror(file.rawHandle())));
  }
}

}  // namespace stereodecorr::eval
