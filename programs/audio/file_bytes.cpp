#include "audio/file_bytes.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <utility>

#include "audio/files.h"

namespace stereodecorr::programs {
namespace {

// At each end of a pipe: enough for a header, or for tags with a picture.
constexpr std::size_t kRememberedBytes = 1 << 20;

}  // namespace

FileBytes::FileBytes(std::string path)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (descriptor_ < 0) {
    throw FileError(path_, std::string("cannot be opened: ") + std::strerror(errno));
  }
  if (struct stat status{}; fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode)) {
    is_pipe_ = false;
    size_ = status.st_size;
  }
}

FileBytes::~FileBytes() { close(descriptor_); }

std::int64_t FileBytes::read(std::span<char> bytes) {
  const std::int64_t count =
      is_pipe() ? ::read(descriptor_, bytes.data(), bytes.size()) : read_at(position_, bytes);
  if (count < 0) {
    return -errno;
  }
  if (is_pipe()) {
    remember(bytes.first(count));
  }
  position_ += count;
  return count;
}

void FileBytes::remember(std::span<const char> bytes) {
  head_.append(bytes.data(), std::min(bytes.size(), kRememberedBytes - head_.size()));
  if (tail_.size() > 2 * kRememberedBytes) {
    tail_.erase(0, tail_.size() - kRememberedBytes);
  }
  tail_.append(bytes.data(), bytes.size());
}

void FileBytes::drain() {
  for (std::string bytes(kRememberedBytes, '\0'); read(bytes) > 0;) {
  }
  size_ = position_;
}

std::int64_t FileBytes::seek(std::int64_t offset, int whence) {
  const std::int64_t end_or_start = whence == SEEK_END ? size_ : 0;
  std::int64_t target = 0;
  if (is_pipe() ||
      __builtin_add_overflow(whence == SEEK_CUR ? position_ : end_or_start, offset, &target) ||
      target < 0) {
    return -1;
  }
  return position_ = target;
}

std::string FileBytes::at(std::int64_t first, std::int64_t count) const {
  if (is_pipe()) {
    const std::int64_t in_tail = first - (position_ - std::ssize(tail_));
    if (in_tail >= 0 && first < position_) {
      return tail_.substr(in_tail, count);
    }
    return first >= 0 && first < std::ssize(head_) ? head_.substr(first, count) : "";
  }
  std::string bytes(count, '\0');
  bytes.resize(std::max<std::int64_t>(read_at(first, bytes), 0));
  return bytes;
}

std::int64_t FileBytes::read_at(std::int64_t first, std::span<char> bytes) const {
  if (first < 0 || first >= size_) {
    return 0;
  }
  const std::int64_t count =
      pread(descriptor_, bytes.data(), std::min(std::ssize(bytes), size_ - first), first);
  for (const auto& [place, byte] : corrections_) {
    if (place >= first && place < first + count) {
      bytes[place - first] = byte;
    }
  }
  return count;
}

}  // namespace stereodecorr::programs
