// A file's bytes as the decoders get them.

#ifndef STEREODECORR_AUDIO_FILE_BYTES_H_
#define STEREODECORR_AUDIO_FILE_BYTES_H_

#include <cstdint>
#include <map>
#include <span>
#include <string>

namespace stereodecorr::programs {

/// Reads a file or a pipe. A file's header can be corrected on the way; the file is not changed.
class FileBytes {
 public:
  /// Throws FileError.
  explicit FileBytes(std::string path);
  ~FileBytes();
  FileBytes(const FileBytes&) = delete;
  FileBytes& operator=(const FileBytes&) = delete;

  const std::string& path() const { return path_; }

  /// A pipe can only be read once, with read(), and its size is negative until it is drained.
  bool is_pipe() const { return is_pipe_; }
  std::int64_t size() const { return size_; }

  /// Reads a pipe to its end.
  void drain();

  /// Returns the count, which is 0 at the end, or the negative of an `errno`.
  std::int64_t read(std::span<char> bytes);

  /// As lseek(). Returns the new position, or a negative number.
  std::int64_t seek(std::int64_t offset, int whence);

  /// As many of these bytes as there are. The position stays. Of a pipe, only the first and the
  /// latest that were read are there.
  std::string at(std::int64_t first, std::int64_t count) const;

  void correct(std::int64_t place, char byte) { corrections_[place] = byte; }
  void end_at(std::int64_t size) { size_ = size; }

 private:
  void remember(std::span<const char> bytes);
  std::int64_t read_at(std::int64_t first, std::span<char> bytes) const;

  std::string path_;
  int descriptor_;
  bool is_pipe_ = true;
  std::string head_;  // Of a pipe.
  std::string tail_;
  std::int64_t size_ = -1;
  std::int64_t position_ = 0;
  std::map<std::int64_t, char> corrections_;
};

}  // namespace stereodecorr::programs

#endif  // STEREODECORR_AUDIO_FILE_BYTES_H_
