// A running mean.

#ifndef STEREODECORR_EVAL_MEASURES_WEIGHTED_MEAN_H_
#define STEREODECORR_EVAL_MEASURES_WEIGHTED_MEAN_H_

namespace stereodecorr::eval {

class WeightedMean {
 public:
  void add(double value, double weight = 1) {
    sum_ += weight * value;
    weight_ += weight;
  }

  bool empty() const { return weight_ <= 0; }

  /// Zero while empty.
  double value() const { return empty() ? 0 : sum_ / weight_; }

 private:
  double sum_ = 0;
  double weight_ = 0;
};

}  // namespace stereodecorr::eval

#endif  // STEREODECORR_EVAL_MEASURES_WEIGHTED_MEAN_H_
