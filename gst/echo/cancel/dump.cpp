#include "echo/cancel/dump.h"

#ifdef _WIN32
#include <fcntl.h>
#include <io.h>
#include <sys/stat.h>
#endif

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <system_error>
#include <vector>

#include "echo/link/frame_ring.h"

namespace stereodecorr::gst {
namespace {

enum Track { kFarEnd, kMicrophone };

// The silence that stands for a longer gap or a step back. It has room for the far end whose echo
// comes after it.
constexpr std::int64_t kLongestGapSeconds = 2;
// For how long the disk may stall.
constexpr std::int64_t kHeldSeconds = 30;
// Each holds that much memory until it is written.
constexpr std::size_t kMostRecordings = 4;
constexpr std::int64_t kPieceFrames = 4096;
constexpr std::int64_t kMostBytes = 0xFFFF0000;

// GLib's file names are UTF-8 on Windows, where a narrow path would be read in the ANSI code page.
// Elsewhere both of these keep the bytes.
std::filesystem::path path_of(const std::string& name) {
  return std::u8string(name.begin(), name.end());
}

std::string name_of(const std::filesystem::path& path) {
  const std::u8string name = path.u8string();
  return {name.begin(), name.end()};
}

// For writing, by this process alone. Sets errno and returns null if it fails, or the file exists.
std::FILE* create(const std::filesystem::path& path) {
#ifdef _WIN32
  const int file = _wopen(path.c_str(), _O_WRONLY | _O_CREAT | _O_EXCL | _O_BINARY | _O_NOINHERIT,
                          _S_IREAD | _S_IWRITE);
  return file < 0 ? nullptr : _fdopen(file, "wb");
#else
  return std::fopen(path.c_str(), "wbxe");
#endif
}

// Floats. Its header is renewed with every piece, so that a crash leaves a whole file.
class WavFile {
 public:
  WavFile(const std::filesystem::path& path, std::uint32_t rate_hz, std::uint32_t channels)
      : path_(name_of(path)),
        file_(create(path), std::fclose),
        rate_hz_(rate_hz),
        channels_(channels) {
    check(file_ != nullptr);
    put_header();
  }

  void append(std::span<float* const> planes, std::int64_t frames) {
    std::vector<std::uint32_t> words;
    for (std::int64_t i = 0; i < frames * channels_; ++i) {
      words.push_back(std::bit_cast<std::uint32_t>(planes[i % channels_][i / channels_]));
    }
    if (bytes_ + 4 * std::ssize(words) > kMostBytes) {
      throw std::runtime_error(path_ + " has reached the 4 GiB that WAV allows");
    }
    put(SEEK_END, words);
    bytes_ += 4 * words.size();
    put_header();
  }

 private:
  void put_header() {
    put(SEEK_SET,
        {GST_STR_FOURCC("RIFF"), 36 + bytes_, GST_STR_FOURCC("WAVE"), GST_STR_FOURCC("fmt "), 16,
         3 | channels_ << 16U, rate_hz_, 4 * channels_ * rate_hz_, 4 * channels_ | 32U << 16U,
         GST_STR_FOURCC("data"), bytes_});
  }

  // At the file's start or its end: no portable function seeks to an offset beyond 2 GiB.
  void put(int origin, std::vector<std::uint32_t> words) {
    std::ranges::transform(words, words.begin(),
                           [](std::uint32_t word) { return GUINT32_TO_LE(word); });
    check(std::fseek(file_.get(), 0, origin) == 0 &&
          std::fwrite(words.data(), 4, words.size(), file_.get()) == words.size() &&
          std::fflush(file_.get()) == 0);
  }

  void check(bool ok) const {
    if (!ok) {
      throw std::system_error(errno, std::generic_category(), path_);
    }
  }

  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  std::uint32_t rate_hz_;
  std::uint32_t channels_;
  std::uint32_t bytes_ = 0;
};

}  // namespace

struct Dump::Recording {
  std::string folder;
  int rate_hz;
  std::array<int, 2> channels;
  std::array<FrameRing, 2> rings;   // Guarded by the mutex.
  std::int64_t far_end_offset = 0;  // Likewise: from a position in the core to one in the ring.

  // The writer's own.
  std::array<std::int64_t, 2> written{};
  std::vector<WavFile> files{};
  bool failed = false;

  // Under the first number that is free, so that nothing is overwritten.
  void open() {
    std::filesystem::create_directories(path_of(folder));
    const auto path = [&](int number, Track track) {
      return path_of(folder) /
             (std::to_string(number) + (track == kFarEnd ? "-far.wav" : "-microphone.wav"));
    };
    static std::mutex choosing;
    const std::scoped_lock lock(choosing);
    int number = 1;
    while (exists(path(number, kFarEnd)) || exists(path(number, kMicrophone))) {
      ++number;
    }
    for (const Track track : {kFarEnd, kMicrophone}) {
      files.emplace_back(path(number, track), rate_hz, channels[track]);
    }
  }
};

Dump::Dump(GstElement* element) : element_(element) {}

Dump::~Dump() {
  std::unique_lock lock(mutex_);
  current_.reset();
  stopping_ = true;
  lock.unlock();
  woken_.notify_one();
  if (writer_.joinable()) {
    writer_.join();
  }
}

void Dump::begin(const std::string& folder, const Canceller::Format& format) {
  std::shared_ptr<Recording> next;
  std::unique_lock lock(mutex_);
  const bool full = recordings_.size() >= kMostRecordings;
  lock.unlock();
  if (!folder.empty() && full) {
    GST_ELEMENT_WARNING(element_, RESOURCE, WRITE,
                        ("This part of the call is not dumped: the disk is too slow."), (nullptr));
  } else if (!folder.empty()) {
    next = std::make_shared<Recording>(
        Recording{folder, format.rate_hz, std::array{format.loudspeakers, format.microphones},
                  std::array{FrameRing(format.loudspeakers, kHeldSeconds * format.rate_hz),
                             FrameRing(format.microphones, kHeldSeconds * format.rate_hz)}});
    if (!writer_.joinable()) {
      writer_ = std::thread([this] { run(); });
    }
  }
  lock.lock();
  current_ = next;
  if (next) {
    recordings_.push_back(next);
  }
}

void Dump::add_far_end(std::int64_t position, std::span<float* const> planes, std::size_t frames) {
  if (!current_) {
    return;
  }
  const std::scoped_lock lock(mutex_);
  FrameRing& ring = current_->rings[kFarEnd];
  const std::int64_t first = position + current_->far_end_offset;
  if (first > ring.end()) {
    ring.seek(first);
  }
  if (const auto had = static_cast<std::size_t>(ring.end() - first); had < frames) {
    std::array<float*, Canceller::kMaxChannels> rest{};
    std::ranges::transform(planes, rest.begin(), [had](float* plane) { return plane + had; });
    ring.append(rest, frames - had);
  }
}

void Dump::add_microphone(std::span<float* const> planes, std::size_t frames) {
  if (current_) {
    const std::scoped_lock lock(mutex_);
    current_->rings[kMicrophone].append(planes, frames);
  }
}

void Dump::skip(std::int64_t frames) {
  if (current_) {
    const std::scoped_lock lock(mutex_);
    const std::int64_t longest = kLongestGapSeconds * current_->rate_hz;
    const std::int64_t gap = frames > 0 ? std::min(frames, longest) : longest;
    FrameRing& ring = current_->rings[kMicrophone];
    ring.seek(ring.end() + gap);
    current_->far_end_offset += gap - frames;
  }
}

void Dump::run() {
  std::unique_lock lock(mutex_);
  while (!stopping_ || !recordings_.empty()) {
    woken_.wait_for(lock, std::chrono::milliseconds(20), [this] { return stopping_; });
    if (!recordings_.empty()) {
      std::shared_ptr<Recording> oldest = recordings_.front();
      if (oldest != current_) {
        recordings_.pop_front();
      }
      lock.unlock();
      try {
        write(*oldest);
      } catch (const std::exception& error) {
        oldest->failed = true;
        GST_ELEMENT_WARNING(element_, RESOURCE, WRITE, ("The dump has ended: %s.", error.what()),
                            (nullptr));
      }
      oldest.reset();
      lock.lock();
    }
  }
}

void Dump::write(Recording& recording) {
  const Planes piece(Canceller::kMaxChannels, kPieceFrames);
  for (std::int64_t frames = recording.failed ? 0 : 1; frames > 0;) {
    frames = 0;
    for (const Track track : {kFarEnd, kMicrophone}) {
      std::unique_lock lock(mutex_);
      const FrameRing& ring = recording.rings[track];
      std::int64_t& written = recording.written[track];
      if (written < ring.end() - ring.capacity()) {
        throw std::runtime_error("the disk is too slow");
      }
      const std::int64_t count = std::min(ring.end() - written, kPieceFrames);
      ring.read(written, piece.get(), count);
      lock.unlock();
      if (count > 0 && recording.files.empty()) {
        recording.open();
      }
      if (count > 0) {
        recording.files[track].append(piece.get(), count);
      }
      written += count;
      frames += count;
    }
  }
}

}  // namespace stereodecorr::gst
