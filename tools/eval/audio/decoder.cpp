#include "audio/decoder.h"

#include <array>
#include <cmath>

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libswresample/swresample.h>
}

namespace stereodecorr::eval {
namespace {

// A stated duration may count a codec's padding, or a last picture that has no length.
constexpr double kDurationSlackSeconds = 0.25;
constexpr std::uint64_t kLeft = AV_CH_FRONT_LEFT | AV_CH_FRONT_LEFT_OF_CENTER | AV_CH_SIDE_LEFT |
                                AV_CH_BACK_LEFT | AV_CH_TOP_FRONT_LEFT | AV_CH_TOP_BACK_LEFT;
constexpr std::uint64_t kRight = AV_CH_FRONT_RIGHT | AV_CH_FRONT_RIGHT_OF_CENTER |
                                 AV_CH_SIDE_RIGHT | AV_CH_BACK_RIGHT | AV_CH_TOP_FRONT_RIGHT |
                                 AV_CH_TOP_BACK_RIGHT;

// Holds what one of FFmpeg's functions makes and `kFree` ends.
template <typename T, auto kFree>
struct Owned {
  explicit Owned(T* made = nullptr) : get(made) {}
  Owned(const Owned&) = delete;
  ~Owned() { kFree(&get); }
  T* operator->() const { return get; }
  T* get;
};

std::string error_text(int status) {
  std::array<char, AV_ERROR_MAX_STRING_SIZE> text{};
  return av_make_error_string(text.data(), text.size(), status);
}

int checked(int status) {
  return status >= 0 ? status
                     : throw std::domain_error("truncated or damaged: " + error_text(status));
}

// Returns false if the frame's rate or channels are not those of the frames before it.
bool convert_frame(AVFrame& frame, Piece& piece) {
  Audio& audio = piece.audio;
  AVChannelLayout* const layout = &frame.ch_layout;
  if (audio.channels.empty()) {
    audio = {frame.sample_rate, std::vector<Signal>(layout->nb_channels)};
    for (int c = 0; c < layout->nb_channels && layout->order == AV_CHANNEL_ORDER_NATIVE; ++c) {
      const std::uint64_t place = 1ULL << av_channel_layout_channel_from_index(layout, c);
      piece.sides.push_back(place & kLeft    ? Side::kLeft
                            : place & kRight ? Side::kRight
                                             : Side::kBoth);
    }
  } else if (frame.sample_rate != audio.rate_hz ||
             layout->nb_channels != std::ssize(audio.channels)) {
    return false;
  }
  // Only the samples' type changes, so the converter has nothing to keep between frames.
  Owned<SwrContext, swr_free> converter;
  checked(swr_alloc_set_opts2(&converter.get, layout, AV_SAMPLE_FMT_FLTP, audio.rate_hz, layout,
                              static_cast<AVSampleFormat>(frame.format), audio.rate_hz, 0,
                              nullptr));
  checked(swr_init(converter.get));
  std::vector<std::uint8_t*> planes;
  for (Signal& channel : audio.channels) {
    channel.resize(frame.nb_samples);
    planes.push_back(reinterpret_cast<std::uint8_t*>(channel.data()));
  }
  checked(swr_convert(converter.get, planes.data(), frame.nb_samples,
                      const_cast<const std::uint8_t**>(frame.extended_data), frame.nb_samples));
  return true;
}

// FFmpeg 7's own decoder of Speex doubles a file's length.
const AVCodec* find_decoder(AVCodecID id) {
  const AVCodec* const speex =
      id == AV_CODEC_ID_SPEEX ? avcodec_find_decoder_by_name("libspeex") : nullptr;
  return speex != nullptr ? speex : avcodec_find_decoder(id);
}

// Gives `take` each frame for as long as it asks for more. Returns the time at which the file's
// last packet ends, or infinity if that was not reached.
double read_track(AVFormatContext& file, const AVStream& track,
                  const std::function<bool(AVFrame&)>& take) {
  const AVCodecID id = track.codecpar->codec_id;
  const Owned<AVCodecContext, avcodec_free_context> codec(avcodec_alloc_context3(nullptr));
  const Owned<AVPacket, av_packet_free> packet(av_packet_alloc());
  const Owned<AVFrame, av_frame_free> frame(av_frame_alloc());
  checked(avcodec_parameters_to_context(codec.get, track.codecpar));
  codec->err_recognition = id == AV_CODEC_ID_FLAC ? AV_EF_CRCCHECK | AV_EF_EXPLODE : 0;
  checked(avcodec_open2(codec.get, find_decoder(id), nullptr));

  double end_seconds = 0;  // Of any track, since the duration is the longest one's.
  int undecoded = 0;
  for (bool more = true; more; av_packet_unref(packet.get)) {
    more = av_read_frame(&file, packet.get) >= 0;
    const auto start = static_cast<double>(std::max(packet->pts, packet->dts));
    const double tick = av_q2d(file.streams[packet->stream_index]->time_base);
    end_seconds = std::max(end_seconds, (start + static_cast<double>(packet->duration)) * tick);
    if (more && packet->stream_index != track.index) {
      continue;
    }
    int status = avcodec_send_packet(codec.get, more ? packet.get : nullptr);
    while (status >= 0 && (status = avcodec_receive_frame(codec.get, frame.get)) >= 0) {
      // A tag after the audio does not decode, and is no damage. MP3 has tags within, too.
      checked(id == AV_CODEC_ID_MP3 ? 0 : undecoded);
      if (!take(*frame.get)) {
        return HUGE_VAL;
      }
    }
    undecoded = status == AVERROR(EAGAIN) ? undecoded : status;
  }
  return end_seconds;
}

double stated_seconds(const AVFormatContext& file, const AVStream& track) {
  if (file.duration_estimation_method != AVFMT_DURATION_FROM_BITRATE) {
    return static_cast<double>(file.duration) / AV_TIME_BASE;
  }
  // That would be a guess. CAF's reader, though, has counted the samples that the header promises.
  return static_cast<double>(track.nb_frames) / track.codecpar->sample_rate;
}

}  // namespace

Decoded decode(const std::string& path, bool unsized, const Notify& notify, const TakePiece& take) {
  av_log_set_level(AV_LOG_QUIET);
  // FFmpeg gets the bytes without the name, so that it cannot take the format from that.
  Owned<AVIOContext, avio_closep> bytes;
  if (const int status = avio_open(&bytes.get, ("file:" + path).c_str(), AVIO_FLAG_READ);
      status < 0) {
    throw FileError(path, "cannot be opened: " + error_text(status));
  }
  Decoded decoded;
  const AVInputFormat* format = nullptr;
  // A low score is a guess, but an MPEG program stream gets no other. Its first pack confirms it.
  if (av_probe_input_buffer2(bytes.get, &format, "", nullptr, 0, 0) < AVPROBE_SCORE_EXTENSION &&
      (format == nullptr || peek(path, 4) != std::string_view("\0\0\1\xBA", 4))) {
    decoded.fault = "not audio, or in an unknown format";
    return decoded;
  }
  // FFmpeg refuses the size, 2^63 - 1, that it gives Wave64 in a pipe. It takes 2^40 - 1.
  const std::array top = {0xFF, 0xFF, 0x7F};
  if (unsized && std::string_view(format->name) == "w64" && bytes->buffer[16] == 0xFF) {
    auto* const found = std::search(bytes->buffer, bytes->buf_end, top.begin(), top.end());
    std::fill_n(found, found == bytes->buf_end ? 0 : top.size(), 0);
  }
  Owned<AVFormatContext, avformat_close_input> file(avformat_alloc_context());
  Owned<AVDictionary, av_dict_free> options;
  file->pb = bytes.get;
  av_dict_set(&options.get, "protocol_whitelist", "none", 0);  // A playlist is not followed.
  av_dict_set_int(&options.get, "ignore_length", unsized ? 1 : 0, 0);
  try {
    checked(avformat_open_input(&file.get, "", format, &options.get));
    checked(avformat_find_stream_info(file.get, nullptr));
    checked(file->nb_streams == 0 ? AVERROR_EOF : 0);  // It ends within its header.
    const int index = av_find_best_stream(file.get, AVMEDIA_TYPE_AUDIO, -1, -1, nullptr, 0);
    if (index < 0) {
      throw NotAudio(path, "not audio: it has no audio track");
    }
    const AVStream& track = *file->streams[index];
    const AVCodecID id = track.codecpar->codec_id;
    const auto size = static_cast<double>(avio_size(bytes.get));
    Piece piece;
    piece.doubtful = id == AV_CODEC_ID_ADPCM_G726 || id == AV_CODEC_ID_ADPCM_G726LE;
    double seconds = 0;
    const double end_seconds = read_track(*file.get, track, [&](AVFrame& frame) {
      if (!convert_frame(frame, piece)) {
        notify(path + ": its rate or channels change; using the part before that");
        return false;
      }
      decoded.frames += piece.audio.frames();
      seconds += piece.audio.seconds();
      piece.share = size > 0 ? static_cast<double>(bytes->pos) / size : 0;
      return take(piece);
    });
    const double stated = stated_seconds(*file.get, track) - kDurationSlackSeconds;
    const bool falls_short = seconds < stated && end_seconds < HUGE_VAL;
    decoded.ends_early = falls_short && end_seconds < stated;
    if (falls_short && !decoded.ends_early && file->nb_streams == 1) {
      notify(path + ": has gaps, so it may be damaged; using the rest");
    }
  } catch (const std::domain_error& error) {
    decoded.fault = error.what();
  }
  return decoded;
}

bool is_named_as_audio(const std::string& path) {
  const AVOutputFormat* const format = av_guess_format(nullptr, path.c_str(), nullptr);
  return format != nullptr && format->audio_codec != AV_CODEC_ID_NONE &&
         (format->flags & AVFMT_NOFILE) == 0;
}

}  // namespace stereodecorr::eval
