// A struct that threads read and change whole.

#ifndef STEREODECORR_CALL_SHARED_H_
#define STEREODECORR_CALL_SHARED_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>

namespace stereodecorr::call {

/// No thread sees a part of a change, and none waits for one that is descheduled: a writer fills a
/// spare slot, and then makes it the current one. A thread tries again only if another has just
/// succeeded, or while kSlots - 1 others are in the middle of a change.
template <class Value>
class Shared {
 public:
  explicit Shared(const Value& value = {}) {
    slots_[0].taken = true;
    slots_[0].write(value);
  }

  Value load() const { return read().value; }

  void store(const Value& value) {
    change([&](Value& old) { old = value; });
  }

  /// `edit` changes a copy of the latest value, and may be called more than once.
  void change(const auto& edit) {
    std::size_t spare = 0;
    while (slots_[spare].taken.exchange(true)) {
      spare = (spare + 1) % kSlots;
    }
    for (;;) {
      auto [value, version] = read();
      edit(value);
      slots_[spare].write(value);
      if (version_.compare_exchange_strong(version, (version / kSlots + 1) * kSlots + spare)) {
        slots_[version % kSlots].taken = false;
        return;
      }
    }
  }

 private:
  static_assert(std::is_trivially_copyable_v<Value>);
  static constexpr std::size_t kSlots = 16;
  static constexpr std::size_t kWords = (sizeof(Value) + 7) / 8;
  using Words = std::array<std::uint64_t, kWords>;

  struct Slot {
    void write(const Value& value) {
      Words plain{};
      std::memcpy(plain.data(), &value, sizeof(Value));
      for (std::size_t i = 0; i < kWords; ++i) {
        words[i].store(plain[i], std::memory_order_release);
      }
    }

    std::atomic<bool> taken = false;
    std::array<std::atomic<std::uint64_t>, kWords> words{};
  };

  struct Snapshot {
    Value value{};
    std::uint64_t version = 0;
  };

  // A slot is used again only after the version has moved on.
  Snapshot read() const {
    Snapshot snapshot;
    Words plain{};
    do {
      snapshot.version = version_;
      for (std::size_t i = 0; i < kWords; ++i) {
        plain[i] = slots_[snapshot.version % kSlots].words[i].load(std::memory_order_acquire);
      }
    } while (snapshot.version != version_);
    std::memcpy(static_cast<void*>(&snapshot.value), plain.data(), sizeof(Value));
    return snapshot;
  }

  std::array<Slot, kSlots> slots_;
  std::atomic<std::uint64_t> version_ = 0;  // Its remainder is the current slot.
};

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_SHARED_H_
