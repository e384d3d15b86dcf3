#include "audio/ffmpeg.h"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

namespace stereodecorr::programs {
namespace {

std::string error_text(int status) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  return av_make_error_string(text.data(), text.size(), status);
}

// FFmpeg 7's own decoder of Speex doubles a file's length.
const AVCodec* find_decoder(AVCodecID id) {
  const AVCodec* const speex =
      id == AV_CODEC_ID_SPEEX ? avcodec_find_decoder_by_name("libspeex") : nullptr;
  return speex != nullptr ? speex : avcodec_find_decoder(id);
}

void check_flac_depth(int bits) {
  if (bits > 24 && LIBAVCODEC_VERSION_MAJOR < 60) {
    throw std::domain_error(fmt::format(
        "holds {}-bit FLAC, which FFmpeg reads only from version 6 on; `flac -d` makes WAV of it",
        bits));
  }
}

// Where FLAC files were joined, a packet holds the next one's header after its frame. With it comes
// whatever FFmpeg does not know for frames. Returns the depth in that header, or 0.
int joined_flac_depth(const AVPacket& packet) {
  const std::string_view bytes(reinterpret_cast<const char*>(packet.data), packet.size);
  const std::size_t at = bytes.find("fLaC");
  if (at == std::string_view::npos || at + 22 > bytes.size() ||
      bytes.substr(at + 5, 3) != std::string_view("\0\0\x22", 3)) {
    return 0;
  }
  return 1 + ((packet.data[at + 20] & 1) << 4 | packet.data[at + 21] >> 4);
}

// A FLAC frame describes itself, so that codec can do without the file's header.
void open_codec(AVCodecContext*& codec, const AVStream& track, bool with_header) {
  const AVCodecID id = track.codecpar->codec_id;
  avcodec_free_context(&codec);
  codec = avcodec_alloc_context3(nullptr);
  if (with_header) {
    checked(avcodec_parameters_to_context(codec, track.codecpar));
  }
  codec->pkt_timebase = track.time_base;
  codec->err_recognition = id == AV_CODEC_ID_FLAC ? AV_EF_CRCCHECK | AV_EF_EXPLODE : 0;
  if (find_decoder(id) == nullptr) {
    throw std::domain_error(fmt::format("FFmpeg has no decoder for {}", avcodec_get_name(id)));
  }
  checked(avcodec_open2(codec, find_decoder(id), nullptr));
}

// A FLAC frame's first bytes hold its number.
bool repeats_frame(const AVPacket& packet, std::string& last_header) {
  const std::string header(packet.data, packet.data + std::min(packet.size, 11));
  return std::exchange(last_header, header) == header;
}

// A null packet ends the stream.
int send_packet(AVCodecContext*& codec, const AVStream& track, const AVPacket* packet) {
  const int status = avcodec_send_packet(codec, packet);
  if (packet == nullptr || track.codecpar->codec_id != AV_CODEC_ID_FLAC) {
    return status;
  }
  check_flac_depth(joined_flac_depth(*packet));
  if (status >= 0) {
    return status;
  }
  open_codec(codec, track, false);  // Only a new decoder takes another depth.
  return avcodec_send_packet(codec, packet);
}

}  // namespace

int checked(int status) {
  return status >= 0 ? status
                     : throw std::domain_error("truncated or damaged: " + error_text(status));
}

double read_track(AVFormatContext& file, const AVStream& track,
                  const std::function<bool(AVFrame&)>& take) {
  const AVCodecID id = track.codecpar->codec_id;
  Owned<AVCodecContext, avcodec_free_context> codec;
  const Owned<AVPacket, av_packet_free> packet(av_packet_alloc());
  const Owned<AVFrame, av_frame_free> frame(av_frame_alloc());
  check_flac_depth(id == AV_CODEC_ID_FLAC ? track.codecpar->bits_per_raw_sample : 0);
  open_codec(codec.get, track, true);

  double end_seconds = 0;  // Of any track, since the duration is the longest one's.
  // A tag after the audio does not decode, and is no damage. MP3 has tags within, too.
  int undecoded = 0;
  double undecoded_seconds = 0;  // After the first such packet.
  // Where FLAC changes its depth, FFmpeg may give a frame twice, once with stray bytes after it.
  int depth = codec->bits_per_raw_sample;
  std::string last_header;
  for (bool more = true; more; av_packet_unref(packet.get)) {
    more = av_read_frame(&file, packet.get) >= 0;
    const auto start = static_cast<double>(std::max(packet->pts, packet->dts));
    const double tick = av_q2d(file.streams[packet->stream_index]->time_base);
    end_seconds = std::max(end_seconds, (start + static_cast<double>(packet->duration)) * tick);
    if (more && (packet->stream_index != track.index ||
                 (id == AV_CODEC_ID_FLAC && repeats_frame(*packet.get, last_header)))) {
      continue;
    }
    int status = send_packet(codec.get, track, more ? packet.get : nullptr);
    while (status >= 0 && (status = avcodec_receive_frame(codec.get, frame.get)) >= 0) {
      const bool same_depth =
          std::exchange(depth, codec->bits_per_raw_sample) == codec->bits_per_raw_sample;
      undecoded = same_depth ? checked(undecoded) : 0;
      if (!take(*frame.get)) {
        return HUGE_VAL;
      }
    }
    undecoded_seconds += undecoded < 0 ? static_cast<double>(packet->duration) * tick : 0;
    checked(undecoded_seconds > kDurationSlackSeconds ? undecoded : 0);
    undecoded = id == AV_CODEC_ID_MP3 || status == AVERROR(EAGAIN) ? undecoded : status;
  }
  return end_seconds;
}

}  // namespace stereodecorr::programs
