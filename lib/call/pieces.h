// Calls of any length are worked through in pieces, so that no scratch has to grow.

#ifndef STEREODECORR_CALL_PIECES_H_
#define STEREODECORR_CALL_PIECES_H_

#include <algorithm>
#include <cstddef>

namespace stereodecorr::call {

inline constexpr std::size_t kPieceFrames = 512;

/// Calls `act(first, count)` for each.
void for_each_piece(std::size_t frames, const auto& act) {
  for (std::size_t first = 0; first < frames; first += kPieceFrames) {
    act(first, std::min(frames - first, kPieceFrames));
  }
}

}  // namespace stereodecorr::call

#endif  // STEREODECORR_CALL_PIECES_H_
