#include "scratch_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <filesystem>
#include <utility>

#include "files.h"

namespace stereodecorr::cancel {
namespace {

namespace fs = std::filesystem;

std::string resolved(const std::string& path) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : target.string();
}

// While a file has a temporary name, a signal that would leave it behind must wait.
class Uninterrupted {
 public:
  Uninterrupted() {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before_);
  }
  ~Uninterrupted() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;

 private:
  sigset_t before_{};
};

std::string temporary_name(const std::string& target) {
  return fs::path(target).replace_filename(fmt::format(".stereodecorr-cancel-{}", getpid()));
}

}  // namespace

ScratchFile::ScratchFile(std::string output_path)
    : output_path_(std::move(output_path)),
      target_(resolved(output_path_)),
      descriptor_(open(fs::path(target_).parent_path().c_str(), O_TMPFILE | O_RDWR, 0666)) {
  if (descriptor_ < 0) {  // Not every file system makes a file without a name.
    const Uninterrupted guard;
    const std::string name = temporary_name(target_);
    descriptor_ = open(name.c_str(), O_CREAT | O_EXCL | O_RDWR, 0666);
    if (descriptor_ < 0) {
      fail(errno);
    }
    unlink(name.c_str());
  }
}

ScratchFile::~ScratchFile() { close(descriptor_); }

void ScratchFile::append_bytes(std::span<const std::byte> bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor_, bytes.data(), bytes.size());
    if (count < 0) {
      fail(errno);
    }
    bytes = bytes.subspan(count);
  }
}

void ScratchFile::read_bytes(std::int64_t first, std::span<std::byte> bytes) const {
  for (ssize_t count = 1; !bytes.empty() && count > 0; first += count) {
    count = pread(descriptor_, bytes.data(), bytes.size(), first);
    if (count < 0) {
      fail(errno);
    }
    bytes = bytes.subspan(count);
  }
}

void ScratchFile::keep() {
  if (fsync(descriptor_) != 0) {
    fail(errno);
  }
  const Uninterrupted guard;
  const std::string self = fmt::format("/proc/self/fd/{}", descriptor_);
  const std::string name = temporary_name(target_);
  std::error_code error;
  if (linkat(AT_FDCWD, self.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) != 0) {
    fs::copy_file(self, name, error);
  }
  if (!error) {
    fs::rename(name, target_, error);
  }
  if (error) {
    unlink(name.c_str());
    fail(error.value());
  }
}

void ScratchFile::fail(int error) const {
  throw eval::FileError(output_path_, fmt::format("cannot be written: {}", std::strerror(error)));
}

}  // namespace stereodecorr::cancel
