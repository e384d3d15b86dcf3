#include "audio/audio_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <numbers>
#include <sndfile.hh>

#include "audio/stated_length.h"

namespace stereodecorr::programs {
namespace {

// Some programs write floats on the scale of 16-bit integers. Anything larger is not sound.
constexpr float kMaxMagnitude = 1 << 20;

FileBytes& bytes_at(void* address) { return *static_cast<FileBytes*>(address); }

// For what FFmpeg cannot read: MATLAB's and old samplers' files, big-endian WAV, more than 64
// channels. Returns whether there was any audio.
bool read_with_sndfile(FileBytes& bytes, const TakePiece& take) {
  constexpr int kPieceFrames = 1024;
  SF_VIRTUAL_IO reader = {
      .get_filelen = [](void* from) { return bytes_at(from).size(); },
      .seek = [](sf_count_t to, int whence, void* from) { return bytes_at(from).seek(to, whence); },
      .read =
          [](void* buffer, sf_count_t count, void* from) {
            const std::span wanted(static_cast<char*>(buffer), count);
            return std::max<sf_count_t>(0, bytes_at(from).read(wanted));
          },
      .write = nullptr,
      .tell = [](void* from) { return bytes_at(from).seek(0, SEEK_CUR); }};
  bytes.seek(0, SEEK_SET);
  SndfileHandle file(reader, &bytes);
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

std::string read_pieces(const std::string& path, int track, const Notify& notify,
                        const TakePiece& take) {
  std::error_code ignored;  // Opening the file will give the cause.
  if (std::filesystem::is_directory(path, ignored)) {
    throw FileError(path, "is a folder, not a file");
  }
  FileBytes bytes(path);
  const Length length = settle_length(bytes, notify);
  const bool big_endian_wav = bytes.at(0, 4) == "RIFX";
  bool withheld = false;  // Where libsndfile may know better, and the file can be read again.
  bool wants_more = false;
  Decoded decoded;
  if (length != Length::kCutShort) {
    decoded = decode(bytes, track, notify, [&](const Piece& piece) {
      withheld = !bytes.is_pipe() && (piece.doubtful || big_endian_wav);
      return wants_more = !withheld && take(piece);
    });
  }
  if (length == Length::kCutShort || (length == Length::kAskTheDecoder && decoded.ends_early)) {
    throw FileError(path, "truncated: the file ends before its audio does");
  }
  if (bytes.is_pipe() && wants_more && decoded.fault.empty()) {
    check_rest_of_pipe(bytes, notify);
  }
  if (bytes.size() == 0) {
    decoded.fault = "not audio: the file is empty";
  } else if (!bytes.is_pipe() && (decoded.frames == 0 || withheld) &&
             read_with_sndfile(bytes, [&](const Piece& piece) {
               return track <= 1
                          ? take(piece)
                          : throw FileError(path, fmt::format("has no track {}, only 1", track));
             })) {
    return "1 audio track";
  }
  if (withheld) {
    decoded = decode(
        bytes, track, [](const std::string&) {}, take);
  }
  if (!decoded.fault.empty()) {
    !decoded.tracks.empty() || is_named_as_audio(path) ? throw FileError(path, decoded.fault)
                                                       : throw NotAudio(path, decoded.fault);
  }
  return decoded.tracks;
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
  read_pieces(path, 0, notify, [&](const Piece& piece) {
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

}  // namespace stereodecorr::programs
