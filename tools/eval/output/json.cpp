#include <nlohmann/json.hpp>

#include "output/report.h"

namespace stereodecorr::eval {

using Json = nlohmann::ordered_json;

// The JSON library finds these two by their name.
void to_json(Json& json, const Point& point) { json = {point.x, point.y}; }

void to_json(Json& json, const Scores& scores) {
  for (const NamedMeasure& named : kMeasures) {
    json[named.name] = scores.*named.measure;
  }
}

namespace {

Json recording_json(const Results& results, const RecordingResult& recording) {
  Json scores;
  for (std::size_t m = 0; m < results.methods.size(); ++m) {
    const Method& method = results.methods[m];
    scores[method.name] = recording.scores[m];
    scores[method.name]["delay_ms"] = method.delay_ms(recording.rate_hz);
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
      {"removed_db", echo.removed.over_time_db},
      {"still_misalignment_db", echo.still_misalignment_db},
      {"moving_misalignment_db", echo.moving_misalignment_db}};
}

Json method_json(const Results& results, std::size_t m) {
  const auto& echo = results.echo;
  return {{"description", results.methods[m].description},
          {"mean", results.mean_scores(m)},
          {"worst", results.worst_scores(m)},
          {"coherence_by_hz", results.coherence[m].curve()},
          {"equivalent_snr_db_by_hz", equivalent_snr_db(results.coherence[m].curve())},
          {"echo", echo ? echo_json(echo->by_method[m], echo->comparisons[m]) : Json()}};
}

Json t_tests_json(const Results& results) {
  Json tests = Json::array();
  for (const NamedMeasure& named : std::span(kMeasures).first(2)) {  // Grade and coherence.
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
  Json json = {{"seeds", results.seeds},           {"stereo", results.keep_stereo},
               {"recordings", Json::array()},      {"methods", Json::object()},
               {"t_tests", t_tests_json(results)}, {"echo_scene", nullptr},
               {"notices", results.notices},       {"errors", results.errors}};
  for (const RecordingResult& recording : results.recordings) {
    json["recordings"].push_back(recording_json(results, recording));
  }
  for (std::size_t m = 0; m < results.methods.size() && !results.recordings.empty(); ++m) {
    json["methods"][results.methods[m].name] = method_json(results, m);
  }
  if (const auto& echo = results.echo) {
    json["echo_scene"] = {
        {"talkers", echo->talkers}, {"room", echo->room}, {"far_rooms", echo->far_rooms}};
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

}  // namespace stereodecorr::eval
