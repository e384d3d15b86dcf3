// Keeps on the disk what grows with a recording's length.

#ifndef STEREODECORR_CANCEL_SCRATCH_FILE_H_
#define STEREODECORR_CANCEL_SCRATCH_FILE_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace stereodecorr::programs::cancel {

/// As the output's name.
inline constexpr std::string_view kStandardOutput = "-";

/// A file with no name, which vanishes however the program ends. It lies in the output's folder,
/// since the system's temporary one may be memory; for standard output, in $TMPDIR or /var/tmp. All
/// members throw FileError, naming the output.
class ScratchFile {
 public:
  explicit ScratchFile(const std::string& output_path);
  ~ScratchFile();
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  int descriptor() const { return descriptor_; }

  template <class T>
  void append(const std::vector<T>& values) {
    write_all(descriptor_, std::as_bytes(std::span(values)));
  }

  /// Values before the file's start and after its end are zero.
  template <class T>
  std::vector<T> read(std::int64_t first, std::int64_t count) const {
    std::vector<T> values(count);
    const std::int64_t before = std::clamp<std::int64_t>(-first, 0, count);
    read_bytes((first + before) * std::int64_t{sizeof(T)},
               std::as_writable_bytes(std::span(values).subspan(before)));
    return values;
  }

  /// Makes it the output: a file in one step.
  void keep();

 private:
  void write_all(int descriptor, std::span<const std::byte> bytes) const;
  void send();
  void read_bytes(std::int64_t first, std::span<std::byte> bytes) const;
  [[noreturn]] void fail(int error) const;

  bool piped_;
  std::string target_;  // With symbolic links followed.
  std::string name_;    // In messages.
  int descriptor_;
};

}  // namespace stereodecorr::programs::cancel

#endif  // STEREODECORR_CANCEL_SCRATCH_FILE_H_
