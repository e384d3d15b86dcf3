#include "output/json.h"

#include <nlohmann/json.hpp>

#include "measures/coherence.h"

namespace stereodecorr::eval {
namespace {

using Json = nlohmann::ordered_json;

Json curve_json(const Curve& curve) {
  Json points = Json::array();
  for (const Point& point : curve) {
    points.push_back({point.x, point.y});
  }
  return points;
}

Json scores_json(const Scores& scores) {
  Json object;
  for (const NamedMeasure& named : kMeasures) {
    object[std::string(named.name)] = scores.*named.measure;
  }
  return object;
}

Json recording_json(const Results& results, const RecordingResult& recording) {
  Json scores;
  for (std::size_t s = 0; s < results.methods.size(); ++s) {
    const Method& method = results.methods[s];
    scores[method.name] = scores_json(recording.scores[s]);
    scores[method.name]["delay_ms"] =
        1000.0 * method.delay_frames(recording.rate_hz) / recording.rate_hz;
  }
  return {{"name", recording.name},
          {"rate_hz", recording.rate_hz},
          {"seconds", recording.seconds},
          {"scores", scores}};
}

Json echo_json(const EchoResult& echo, const Comparison& own) {
  return {
      {"change_db", echo.removed.change_db},
      {"steady_db", echo.removed.steady_db},
      {"cut_in_db", own.speex_cut_in_db},
      {"stereoechocancel",
       {{"change_db", own.change_db}, {"steady_db", own.steady_db}, {"cut_in_db", own.cut_in_db}}},
      {"removed_db", curve_json(echo.removed.over_time_db)},
      {"still_misalignment_db", curve_json(echo.still_misalignment_db)},
      {"moving_misalignment_db", curve_json(echo.moving_misalignment_db)}};
}

Json method_json(const Results& results, std::size_t method) {
  return {{"description", results.methods[method].description},
          {"mean", scores_json(results.mean_scores(method))},
          {"worst", scores_json(results.worst_scores(method))},
          {"coherence_by_hz", curve_json(results.coherence[method])},
          {"equivalent_snr_db_by_hz", curve_json(equivalent_snr_db(results.coherence[method]))},
          {"echo", results.echo ? echo_json(results.echo->by_method[method],
                                            results.echo->comparisons[method])
                                : Json()}};
}

Json t_tests_json(const Results& results) {
  Json tests = Json::array();
  for (const NamedMeasure& named : kMeasures) {
    if (named.measure != &Scores::odg && named.measure != &Scores::coherence) {
      continue;
    }
    for (std::size_t first = 0; first < results.methods.size(); ++first) {
      for (std::size_t second = first + 1; second < results.methods.size(); ++second) {
        if (const auto test = results.t_test(first, second, named.measure)) {
          tests.push_back({{"measure", named.name},
                           {"first", results.methods[first].name},
                           {"second", results.methods[second].name},
                           {"mean_difference", test->mean_difference},
                           {"t", test->t},
                           {"p", test->p}});
        }
      }
    }
  }
  return tests;
}

}  // namespace

std::string to_json(const Results& results) {
  Json recordings = Json::array();
  for (const RecordingResult& recording : results.recordings) {
    recordings.push_back(recording_json(results, recording));
  }
  Json methods = Json::object();
  for (std::size_t s = 0; s < results.methods.size() && !results.recordings.empty(); ++s) {
    methods[results.methods[s].name] = method_json(results, s);
  }
  Json scene;
  if (results.echo) {
    scene = {{"talkers", results.echo->talkers},
             {"room", results.echo->room},
             {"far_rooms", results.echo->far_rooms}};
  }
  const Json document = {{"seeds", results.seeds},           {"stereo", results.keep_stereo},
                         {"recordings", recordings},         {"methods", methods},
                         {"t_tests", t_tests_json(results)}, {"echo_scene", scene},
                         {"notices", results.notices},       {"errors", results.errors}};
  return document.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace stereodecorr::eval
