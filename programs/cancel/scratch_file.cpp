#include "scratch_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include "audio/files.h"

namespace stereodecorr::programs::cancel {
namespace {

namespace fs = std::filesystem;

std::string resolved(const std::string& path) {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path, error), error);
  return error ? path : target.string();
}

fs::path temporary_folder() {
  const char* const folder = std::getenv("TMPDIR");
  return folder != nullptr && *folder != '\0' ? folder : "/var/tmp";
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

ScratchFile::ScratchFile(const std::string& output_path)
    : piped_(output_path == kStandardOutput),
      target_(resolved(piped_ ? (temporary_folder() / "output").string() : output_path)),
      name_(piped_ ? temporary_folder().string() : output_path),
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

void ScratchFile::write_all(int descriptor, std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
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

void ScratchFile::send() {
  constexpr std::int64_t kPieceBytes = 1 << 16;
  name_ = "standard output";
  const std::int64_t size = lseek(descriptor_, 0, SEEK_END);
  for (std::int64_t first = 0; first < size; first += kPieceBytes) {
    write_all(STDOUT_FILENO, read<std::byte>(first, std::min(kPieceBytes, size - first)));
  }
}

void ScratchFile::keep() {
  if (piped_) {
    send();
    return;
  }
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
  throw FileError(name_, fmt::format("cannot be written: {}", std::strerror(error)));
}

}  // namespace stereodecorr::programs::cancel
