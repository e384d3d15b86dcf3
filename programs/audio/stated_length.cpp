#include "audio/stated_length.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>

namespace stereodecorr::programs {
namespace {

// A program that writes to a pipe cannot go back to its header, and declares no size, or about
// the most that 31, 32, 63 or 64 bits hold.
constexpr std::int64_t kLeastUnknownBytes = 0x7E000000;
constexpr std::int64_t kMostUnknownBytes = 0x101000000;
// No file is as large, and sums of a few such sizes do not overflow.
constexpr std::int64_t kMostBytes = std::int64_t{1} << 60U;
// Some programs fill up the disk's last sector with anything, or its last block with zeros.
constexpr std::int64_t kSectorBytes = 512;
constexpr std::int64_t kBlockBytes = 4096;
// How far from a file's end its tags are looked for, if the header does not lead to them.
constexpr std::int64_t kTagBytes = 1 << 20;
constexpr std::int64_t kMaxOggPageBytes = 65307;

// Such a file is one chunk that holds a name and other chunks. Each has a name, a size and a body.
struct Layout {
  std::string_view magic;
  std::string_view audio = "data";  // The name of the samples' chunk.
  bool big_endian = false;
  bool sizes_apart = false;  // The file's and the samples' are in the first chunk, in 64 bits.
  bool bare = false;         // The chunks follow eight bytes that state no size.
  int name_bytes = 4;
  int size_bytes = 4;
  int counted_bytes = 0;  // Of a chunk's name and size, in that size.
  int alignment = 2;
};

constexpr std::array<Layout, 7> kLayouts = {{
    {.magic = "RIFF"},
    {.magic = "RIFX", .big_endian = true},
    {.magic = "RF64", .sizes_apart = true},
    {.magic = "BW64", .sizes_apart = true},
    {.magic = "FORM", .audio = "SSND", .big_endian = true},
    {.magic = "caff", .big_endian = true, .bare = true, .size_bytes = 8, .alignment = 1},
    {.magic = "riff", .name_bytes = 16, .size_bytes = 8, .counted_bytes = 24, .alignment = 8},
}};

class ChunkedFile {
 public:
  ChunkedFile(FileBytes& file, const Layout& layout) : file_(file), layout_(layout) {}

  Length settle(const Notify& notify) {
    const std::optional<Size> audio = find_audio();
    if (layout_.bare && !audio) {
      return Length::kAskTheDecoder;
    }
    const Size whole = layout_.bare ? *audio : stated_whole();
    if (end(whole) - 8 > file_.size() && !is_unknown(whole)) {  // Some count the first 8 bytes.
      return Length::kCutShort;
    }
    if (!audio) {
      return Length::kWhole;
    }
    const bool unstated = is_unknown(*audio) && (number(*audio) != 0 || is_unknown(whole));
    if (end(*audio) > file_.size() && !unstated) {
      // The file's size may be right where the samples' is not.
      return end(whole) > file_.size() && !is_unknown(whole) ? Length::kCutShort : Length::kWhole;
    }
    if (end(*audio) <= file_.size()) {
      if (file_.at(aligned(end(*audio)), 4) == layout_.magic ||
          file_.at(end(whole), 4) == layout_.magic) {
        notify(file_.path() + ": another file is joined to its end; using the first alone");
        return Length::kWhole;
      }
      if (only_chunks_after(*audio, whole) || (!unstated && is_padding(end(*audio)))) {
        return Length::kWhole;
      }
    }
    if (!unstated) {
      notify(file_.path() + ": its header states less audio than the file holds; reading all");
    }
    file_.end_at(start_of_tags(audio->origin));
    extend(whole);
    extend(*audio);
    return Length::kWhole;
  }

  // FFmpeg reads on to the end if the size is 0 or the highest.
  bool leaves_audio_out() const {
    const std::optional<Size> audio = find_audio();
    return audio && !is_unknown(*audio) && number(*audio) != UINT32_MAX &&
           !is_padding(end(*audio)) &&
           !only_chunks_after(*audio, layout_.bare ? *audio : stated_whole());
  }

 private:
  // A field that counts the bytes from `origin` on.
  struct Size {
    std::int64_t place;
    int bytes;
    std::int64_t origin;
  };

  int header_bytes() const { return layout_.name_bytes + layout_.size_bytes; }

  std::int64_t aligned(std::int64_t place) const {
    return (place + layout_.alignment - 1) / layout_.alignment * layout_.alignment;
  }

  Size size_of(std::int64_t chunk) const {
    return {chunk + layout_.name_bytes, layout_.size_bytes,
            chunk + header_bytes() - layout_.counted_bytes};
  }

  Size stated_whole() const { return layout_.sizes_apart ? Size{20, 8, 8} : size_of(0); }

  std::int64_t number(const Size& size) const {
    std::string bytes = file_.at(size.place, size.bytes);
    if (!layout_.big_endian) {
      std::ranges::reverse(bytes);
    }
    std::uint64_t value = 0;
    for (const char byte : bytes) {
      value = value << 8U | static_cast<unsigned char>(byte);
    }
    return static_cast<std::int64_t>(std::min<std::uint64_t>(value, kMostBytes));
  }

  std::int64_t end(const Size& size) const { return size.origin + number(size); }

  bool is_unknown(const Size& size) const {
    const std::int64_t bytes = number(size);
    return bytes == 0 || bytes == kMostBytes ||
           (bytes >= kLeastUnknownBytes && bytes <= kMostUnknownBytes && end(size) > file_.size());
  }

  // Makes it reach the file's end. The highest value stands for any that does not fit.
  void extend(const Size& size) {
    const std::int64_t count = file_.size() - size.origin;
    const auto value = static_cast<std::uint64_t>(
        size.bytes == 4 ? std::min<std::int64_t>(count, UINT32_MAX) : count);
    for (int i = 0; i < size.bytes; ++i) {
      file_.correct(size.place + (layout_.big_endian ? size.bytes - 1 - i : i),
                    static_cast<char>(value >> (8 * i)));
    }
  }

  // Where a chunk that starts there ends, if it has a name and lies within the file.
  std::optional<std::int64_t> end_of_chunk(std::int64_t chunk) const {
    const std::int64_t last = end(size_of(chunk));
    const std::string name = file_.at(chunk, 4);
    const bool named =
        !name.empty() && std::ranges::all_of(name, [](char c) { return c >= ' ' && c <= '~'; });
    return named && last >= chunk + header_bytes() && last <= file_.size() ? std::optional(last)
                                                                           : std::nullopt;
  }

  std::optional<Size> find_audio() const {
    std::int64_t chunk = layout_.bare ? 8 : header_bytes() + layout_.name_bytes;
    while (file_.at(chunk, 4) != layout_.audio) {
      const std::optional<std::int64_t> last = end_of_chunk(chunk);
      if (!last) {
        return std::nullopt;
      }
      chunk = aligned(*last);
    }
    return layout_.sizes_apart ? Size{28, 8, chunk + header_bytes()} : size_of(chunk);
  }

  // Programs for MP3 add these to any file.
  bool is_foreign_tag(std::int64_t place) const {
    const std::string start = file_.at(place, 8);
    return (start.starts_with("TAG") && file_.size() - place == 128) || start == "APETAGEX" ||
           (start.size() == 8 && start.starts_with("ID3") && start[3] >= 2 && start[3] <= 4 &&
            start[4] == 0);
  }

  bool is_padding(std::int64_t place) const {
    const std::int64_t count = file_.size() - place;
    return count < kSectorBytes ||
           (count < kBlockBytes && file_.at(place, count) == std::string(count, '\0'));
  }

  // Samples may look like a chunk, but hardly like one that ends with the file, or where its header
  // says that it does.
  bool only_chunks_from(std::int64_t place, std::int64_t stated_end) const {
    while (place < file_.size() && !is_foreign_tag(place)) {
      const std::optional<std::int64_t> last = end_of_chunk(place);
      if (!last) {
        return false;
      }
      place = aligned(*last);
      if (*last == stated_end || place == stated_end || is_padding(*last)) {
        break;
      }
    }
    return true;
  }

  // Not every program pads a chunk.
  bool only_chunks_after(const Size& audio, const Size& whole) const {
    return only_chunks_from(aligned(end(audio)), end(whole)) ||
           only_chunks_from(end(audio), end(whole));
  }

  std::int64_t start_of_tags(std::int64_t audio_start) const {
    const std::int64_t first = std::max(audio_start, file_.size() - kTagBytes);
    const std::string tail = file_.at(first, kTagBytes);
    std::int64_t start = file_.size();
    for (const char* name : {"LIST", "cue ", "id3 ", "ID3", "TAG", "APETAGEX"}) {
      for (std::size_t i = 0; (i = tail.find(name, i)) != std::string::npos; ++i) {
        const std::int64_t place = first + static_cast<std::int64_t>(i);
        start = place < start && only_chunks_from(place, file_.size()) ? place : start;
      }
    }
    return start;
  }

  FileBytes& file_;
  const Layout& layout_;
};

// The last page must end the stream, and hold all that its table of segments adds up to.
bool is_whole_ogg(const FileBytes& file) {
  const std::string tail =
      file.at(std::max<std::int64_t>(0, file.size() - kMaxOggPageBytes), kMaxOggPageBytes);
  const auto at = static_cast<std::ptrdiff_t>(std::min(tail.rfind("OggS"), tail.size()));
  const std::vector<unsigned char> page(tail.begin() + at, tail.end());
  const std::size_t body = page.size() < 27 ? 27 : 27 + page[26];
  return body <= page.size() && (page[5] & 4) != 0 &&
         std::accumulate(page.data() + 27, page.data() + body, body) <= page.size();
}

std::uint64_t big_endian_at(const FileBytes& file, std::int64_t place, int bytes) {
  std::uint64_t number = 0;
  for (const char byte : file.at(place, bytes)) {
    number = number << 8U | static_cast<unsigned char>(byte);
  }
  return number;
}

// An MP4 or MOV file is a row of boxes, each with a size, a name and a body. Returns where the body
// starts of the first with this name, from `place` on.
std::optional<std::int64_t> find_box(const FileBytes& file, std::int64_t place,
                                     std::string_view name) {
  while (place < kMostBytes) {
    const std::uint64_t short_size = big_endian_at(file, place, 4);
    const bool is_long = short_size == 1;  // Then 64 bits after the name hold the size.
    if (file.at(place + 4, 4) == name) {
      return place + (is_long ? 16 : 8);
    }
    const std::uint64_t size = is_long ? big_endian_at(file, place + 8, 8) : short_size;
    if (size < 8 || size > kMostBytes) {
      break;
    }
    place += static_cast<std::int64_t>(size);
  }
  return std::nullopt;
}

}  // namespace

Length settle_length(FileBytes& file, const Notify& notify) {
  constexpr int kLeastBytes = 24;
  const std::string magic = file.size() >= kLeastBytes ? file.at(0, 4) : "";
  if (const auto* layout = std::ranges::find(kLayouts, magic, &Layout::magic);
      layout != kLayouts.end()) {
    return ChunkedFile(file, *layout).settle(notify);
  }
  return magic != "OggS" || is_whole_ogg(file) ? Length::kAskTheDecoder : Length::kCutShort;
}

// The header has a version, flags, two dates, the ticks in a second, and the duration in those.
double movie_seconds(const FileBytes& file) {
  const std::optional<std::int64_t> movie = find_box(file, 0, "moov");
  const std::optional<std::int64_t> header = movie ? find_box(file, *movie, "mvhd") : std::nullopt;
  if (!header) {
    return 0;
  }
  const int time_bytes = big_endian_at(file, *header, 1) == 1 ? 8 : 4;
  const std::int64_t after_dates = *header + 4 + std::int64_t{2} * time_bytes;
  const std::uint64_t rate = big_endian_at(file, after_dates, 4);
  const std::uint64_t ticks = big_endian_at(file, after_dates + 4, time_bytes);
  const bool unknown = rate == 0 || ticks == UINT32_MAX || ticks == UINT64_MAX;
  return unknown ? 0 : static_cast<double>(ticks) / static_cast<double>(rate);
}

void check_rest_of_pipe(FileBytes& pipe, const Notify& notify) {
  const auto* layout = std::ranges::find(kLayouts, pipe.at(0, 4), &Layout::magic);
  if (layout == kLayouts.end()) {
    return;
  }
  pipe.drain();
  if (ChunkedFile(pipe, *layout).leaves_audio_out()) {
    notify(pipe.path() +
           ": its header states less audio than the pipe holds, and the rest is lost; save it and "
           "give the file instead");
  }
}

}  // namespace stereodecorr::programs
