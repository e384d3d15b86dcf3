// Whether one band of one loudspeaker's path is still being learned.

#ifndef STEREODECORR_CANCELLER_FILTER_LEARNING_H_
#define STEREODECORR_CANCELLER_FILTER_LEARNING_H_

namespace stereodecorr::echo {

class Learning {
 public:
  Learning();

  /// Takes the share of the echo that would return from this path, at each look. Once it is done,
  /// it starts again only if it `may_wake`.
  void judge(float share, bool may_wake);

  bool done() const { return looks_to_go_ == 0; }

  /// From 0 to 1, and 1 only when it is done.
  float progress() const;

 private:
  float share_ = 1;
  float lowest_share_ = 0;  // Since the filter last met something new...
  int looks_in_vain_ = 0;   // ...and for how long that has been too much.
  int looks_to_go_;
};

}  // namespace stereodecorr::echo

#endif  // STEREODECORR_CANCELLER_FILTER_LEARNING_H_
