#include "audio/decoder.h"

#include <fmt/core.h>

#include <cmath>

#include "audio/ffmpeg.h"
#include "audio/gap_filler.h"
#include "audio/stated_length.h"

namespace stereodecorr::programs {
namespace {

// A longer step of the timestamps is no gap. A broadcast's clock may be set at any time, and the
// ffmpeg program has the same limit for that.
constexpr double kLongestGapSeconds = 3600;
constexpr double kLongestBroadcastGapSeconds = 10;
// Audio alone that starts later than this was cut from a longer stream.
constexpr double kLatestStartSeconds = 600;
constexpr std::uint64_t kLeft = AV_CH_FRONT_LEFT | AV_CH_FRONT_LEFT_OF_CENTER | AV_CH_SIDE_LEFT |
                                AV_CH_BACK_LEFT | AV_CH_TOP_FRONT_LEFT | AV_CH_TOP_BACK_LEFT;
constexpr std::uint64_t kRight = AV_CH_FRONT_RIGHT | AV_CH_FRONT_RIGHT_OF_CENTER |
                                 AV_CH_SIDE_RIGHT | AV_CH_BACK_RIGHT | AV_CH_TOP_FRONT_RIGHT |
                                 AV_CH_TOP_BACK_RIGHT;

void free_reader(AVIOContext** reader) {
  av_freep(static_cast<void*>(&(*reader)->buffer));
  avio_context_free(reader);
}

// FFmpeg gets the bytes without the name, so that it cannot take the format from that.
AVIOContext* new_reader(FileBytes& bytes) {
  constexpr int kBufferBytes = 1 << 15;
  const auto read = [](void* from, std::uint8_t* buffer, int size) {
    const auto count = static_cast<int>(static_cast<FileBytes*>(from)->read(
        {reinterpret_cast<char*>(buffer), static_cast<std::size_t>(size)}));
    return count == 0 ? AVERROR_EOF : count;
  };
  const auto seek = [](void* from, std::int64_t offset, int whence) {
    auto* const file = static_cast<FileBytes*>(from);
    return whence == AVSEEK_SIZE ? file->size() : file->seek(offset, whence);
  };
  bytes.seek(0, SEEK_SET);
  AVIOContext* const reader =
      avio_alloc_context(static_cast<std::uint8_t*>(av_malloc(kBufferBytes)), kBufferBytes, 0,
                         &bytes, read, nullptr, bytes.is_pipe() ? nullptr : +seek);
  return reader != nullptr ? reader : throw std::bad_alloc();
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

bool is_one_of(const AVFormatContext& file, const char* formats) {
  return av_match_list(file.iformat->name, formats, ',') != 0;
}

// Of the earliest track.
double start_seconds(const AVFormatContext& file) {
  return file.start_time == AV_NOPTS_VALUE ? 0
                                           : static_cast<double>(file.start_time) / AV_TIME_BASE;
}

double stated_seconds(const AVFormatContext& file, const AVStream& track, const FileBytes& bytes) {
  if (file.duration_estimation_method != AVFMT_DURATION_FROM_BITRATE) {
    // For MP4 and MOV, FFmpeg 7 gives what the tracks hold, and not what the header states.
    const double duration = static_cast<double>(file.duration) / AV_TIME_BASE;
    return is_one_of(file, "mp4") ? std::max(duration, movie_seconds(bytes)) : duration;
  }
  // That would be a guess. CAF's reader, though, has counted the samples that the header promises.
  return static_cast<double>(track.nb_frames) / track.codecpar->sample_rate;
}

// MP4 and MOV also state how much each track holds, and the whole may be meant to last longer: the
// ffmpeg program closes a gap in PCM, but still counts it in the duration.
double stored_seconds(const AVFormatContext& file) {
  if (!is_one_of(file, "mp4")) {
    return HUGE_VAL;
  }
  double longest = 0;
  for (const AVStream* track : std::span(file.streams, file.nb_streams)) {
    const auto start = static_cast<double>(std::max<std::int64_t>(0, track->start_time));
    longest = std::max(longest,
                       (start + static_cast<double>(track->duration)) * av_q2d(track->time_base));
  }
  return longest;
}

// A cover picture does not count.
std::vector<const AVStream*> tracks_of(const AVFormatContext& file, AVMediaType type) {
  std::vector<const AVStream*> tracks;
  for (const AVStream* track : std::span(file.streams, file.nb_streams)) {
    if (track->codecpar->codec_type == type &&
        (track->disposition & AV_DISPOSITION_ATTACHED_PIC) == 0) {
      tracks.push_back(track);
    }
  }
  return tracks;
}

std::string describe(const std::vector<const AVStream*>& tracks) {
  std::string text = fmt::format("{} audio track{}:", tracks.size(), tracks.size() > 1 ? "s" : "");
  for (int number = 1; const AVStream* track : tracks) {
    const AVCodecParameters& coding = *track->codecpar;
    const int channels = coding.ch_layout.nb_channels;
    const AVDictionaryEntry* const title = av_dict_get(track->metadata, "title", nullptr, 0);
    text += fmt::format("{} {} ({}{}, {} channel{}, {} Hz)", number > 1 ? "," : "", number,
                        title != nullptr ? fmt::format("\"{}\", ", title->value) : "",
                        avcodec_get_name(coding.codec_id), channels, channels == 1 ? "" : "s",
                        coding.sample_rate);
    ++number;
  }
  return text;
}

const AVStream& choose_track(AVFormatContext& file, int number, const std::string& path,
                             const Notify& notify) {
  const std::vector<const AVStream*> tracks = tracks_of(file, AVMEDIA_TYPE_AUDIO);
  if (tracks.empty()) {
    throw NotAudio(path, "not audio: it has no audio track");
  }
  if (number > std::ssize(tracks)) {
    throw FileError(path, fmt::format("has no track {}, only {}", number, describe(tracks)));
  }
  if (number > 0) {
    return *tracks[number - 1];
  }
  const int best = av_find_best_stream(&file, AVMEDIA_TYPE_AUDIO, -1, -1, nullptr, 0);
  const auto found = std::ranges::find(tracks, best, &AVStream::index);
  if (found == tracks.end()) {
    throw NotAudio(path, "not audio: it has no audio track");
  }
  if (tracks.size() > 1) {
    notify(fmt::format("{}: using track {} of {}", path, found - tracks.begin() + 1,
                       describe(tracks)));
  }
  return **found;
}

// None for a file that is a plain run of samples or frames, whose times FFmpeg makes up.
//
// The output starts with the file's earliest track. The ffmpeg program moves that moment to zero,
// even if it is an encoder's priming, so only such an output fits under the video. Without a video,
// the container's own zero counts: priming lies before it, and in Matroska and MP4 a late start
// after it.
std::optional<Clock> clock_of(const AVFormatContext& file, const AVStream& track) {
  if (!is_one_of(file, "asf,avi,flv,matroska,mp4,mpeg,mpegts,nut,ogg")) {
    return std::nullopt;
  }
  const bool broadcast = is_one_of(file, "mpeg,mpegts");
  const bool has_video = !tracks_of(file, AVMEDIA_TYPE_VIDEO).empty();
  const double start = start_seconds(file);
  const bool primed = !has_video && !broadcast && start < 0 && start > -kLongestPrimingSeconds;
  const bool late =
      !has_video && is_one_of(file, "matroska,mp4") && start > 0 && start < kLatestStartSeconds;
  const bool alone = !has_video && tracks_of(file, AVMEDIA_TYPE_AUDIO).size() == 1;
  return Clock{.origin = primed || late ? 0 : start,
               .starts_with_audio = alone && !late,
               .tick = av_q2d(track.time_base),
               .longest_gap = broadcast ? kLongestBroadcastGapSeconds : kLongestGapSeconds};
}

void decode_track(AVFormatContext& file, const AVStream& track, const FileBytes& bytes,
                  const Notify& tell, const TakePiece& take, Decoded& decoded) {
  const AVCodecID id = track.codecpar->codec_id;
  const auto size = static_cast<double>(avio_size(file.pb));
  const std::optional<Clock> clock = clock_of(file, track);
  GapFiller filler(clock.value_or(Clock{}), take);
  Piece piece;
  piece.doubtful = id == AV_CODEC_ID_ADPCM_G726 || id == AV_CODEC_ID_ADPCM_G726LE;
  bool changes = false;
  const double end_time = read_track(file, track, [&](AVFrame& frame) {
    changes = !convert_frame(frame, piece);
    decoded.frames += changes ? 0 : piece.audio.frames();
    piece.share = size > 0 ? static_cast<double>(file.pb->pos) / size : 0;
    const bool timed = clock && frame.pts != AV_NOPTS_VALUE;
    const double time = static_cast<double>(frame.pts) * av_q2d(track.time_base);
    return !changes && filler.add(piece, timed ? std::optional(time) : std::nullopt);
  });
  // A broadcast whose clock is about to wrap round starts long before zero.
  const double end_seconds = end_time - std::min(0.0, start_seconds(file));
  const bool all_wanted = filler.finish();
  const std::vector<std::string> notices = filler.notices();
  std::ranges::for_each(notices, tell);
  if (changes && all_wanted) {
    tell(fmt::format("its rate or channels change at {:.2f} s; using the part before that",
                     filler.seconds()));
  }
  const double duration = stated_seconds(file, track, bytes);
  const double stated = duration - kDurationSlackSeconds;
  const bool falls_short = all_wanted && filler.seconds() < stated && end_seconds < HUGE_VAL;
  decoded.ends_early =
      falls_short && end_seconds < std::min(stated, stored_seconds(file) - kDurationSlackSeconds);
  if (falls_short && !decoded.ends_early && end_seconds < stated) {
    tell(fmt::format(
        "holds {:.2f} s less than its duration; if a gap was closed, what follows it comes early",
        duration - end_seconds));
  }
  if (falls_short && !decoded.ends_early && file.nb_streams == 1 && !clock) {
    tell("has gaps, so it may be damaged; using the rest");
  }
}

}  // namespace

Decoded decode(FileBytes& bytes, int track, const Notify& notify, const TakePiece& take) {
  av_log_set_level(AV_LOG_QUIET);
  const Owned<AVIOContext, free_reader> reader(new_reader(bytes));
  Decoded decoded;
  const AVInputFormat* format = nullptr;
  // A low score is a guess, but an MPEG program stream gets no other. Its first pack confirms it.
  if (av_probe_input_buffer2(reader.get, &format, "", nullptr, 0, 0) < AVPROBE_SCORE_EXTENSION &&
      (format == nullptr || bytes.at(0, 4) != std::string_view("\0\0\1\xBA", 4))) {
    decoded.fault = "not audio, or in an unknown format";
    return decoded;
  }
  Owned<AVFormatContext, avformat_close_input> file(avformat_alloc_context());
  Owned<AVDictionary, av_dict_free> options;
  file->pb = reader.get;
  av_dict_set(&options.get, "protocol_whitelist", "none", 0);  // A playlist is not followed.
  try {
    checked(avformat_open_input(&file.get, "", format, &options.get));
    checked(avformat_find_stream_info(file.get, nullptr));
    checked(file->nb_streams == 0 ? AVERROR_EOF : 0);  // It ends within its header.
    const AVStream& chosen = choose_track(*file.get, track, bytes.path(), notify);
    decoded.tracks = describe(tracks_of(*file.get, AVMEDIA_TYPE_AUDIO));
    const auto tell = [&](const std::string& text) { notify(bytes.path() + ": " + text); };
    decode_track(*file.get, chosen, bytes, tell, take, decoded);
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

}  // namespace stereodecorr::programs
