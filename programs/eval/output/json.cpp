#include <nlohmann/json.hpp>

#include "output/ratings_report.h"
#include "output/report.h"

namespace stereodecorr::programs::eval {

using Json = nlohmann::ordered_json;

// The JSON library finds these by their name.
void to_json(Json& json, const Point& point) { json = {point.x, point.y}; }

void to_json(Json& json, const LoopResult& loop) {
  json = {{"name", loop.name},
          {"depth", loop.depth},
          {"odg", loop.odg},
          {"sway_deg", loop.sway_deg},
          {"removed_db", loop.removed_db},
          {"full_depth_removed_db", loop.full_depth_removed_db},
          {"learning_odg", loop.learning_odg},
          {"copy_db", loop.copy ? Json(loop.copy->db) : Json()},
          {"copy_odg", loop.copy ? Json(loop.copy->odg) : Json()}};
}

void to_json(Json& json, const Scores& scores) {
  for (const NamedMeasure& named : kMeasures) {
    json[named.name] = scores.*named.measure;
  }
}

void to_json(Json& json, const EchoRemoved& echo) {
  json = {
      {"change_db", echo.change_db}, {"steady_db", echo.steady_db}, {"cut_in_db", echo.cut_in_db}};
}

void to_json(Json& json, const EchoResult& echo) {
  json = echo.removed;
  json["stereoechocancel"] = echo.own;
  json["removed_db"] = echo.removed.over_time_db;
  json["still_misalignment_db"] = echo.still_misalignment_db;
  json["moving_misalignment_db"] = echo.moving_misalignment_db;
}

void to_json(Json& json, const Interval& interval) { json = {interval.low, interval.high}; }

void to_json(Json& json, const Screening& listener) {
  json = {{"name", listener.name},
          {"playback", listener.playback.empty() ? Json() : Json(listener.playback)},
          {"references", listener.references},
          {"missed", listener.missed},
          {"left_out", listener.left_out()}};
}

namespace {

std::string on_one_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

Json t_test_json(Json about, const std::string& first, const std::string& second,
                 const TTest& test) {
  about.update({{"first", first},
                {"second", second},
                {"mean_difference", test.mean_difference},
                {"t", test.t},
                {"p", test.p}});
  return about;
}

Json group_json(const Group& group) {
  Json json = {{"listeners", group.listeners},
               {"methods", Json::object()},
               {"t_tests", Json::array()},
               {"forced_choices", Json::object()}};
  for (const auto& [method, count, mean, interval] : group.methods) {
    json["methods"][method] = {
        {"mean", mean}, {"interval", interval ? Json(*interval) : Json()}, {"ratings", count}};
  }
  for (const auto& [first, second, pairs, test] : group.comparisons) {
    json["t_tests"].push_back(t_test_json({{"pairs", pairs}}, first, second, test));
  }
  for (const auto& [method, hits, test] : group.forced_choices) {
    json["forced_choices"][method] = {{"right", hits.right},
                                      {"trials", hits.trials},
                                      {"hit_rate", hits.rate()},
                                      {"interval", test.interval},
                                      {"p", test.p}};
  }
  return json;
}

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

Json method_json(const Results& results, std::size_t m) {
  return {{"description", results.methods[m].description},
          {"mean", results.mean_scores(m)},
          {"worst", results.worst_scores(m)},
          {"coherence_by_hz", results.coherence[m].curve()},
          {"equivalent_snr_db_by_hz", equivalent_snr_db(results.coherence[m].curve())},
          {"echo", results.echo ? Json(results.echo->by_method[m]) : Json()}};
}

Json t_tests_json(const Results& results) {
  Json tests = Json::array();
  for (const NamedMeasure& named : std::span(kMeasures).first(2)) {  // Grade and coherence.
    for (std::size_t first = 0; first < results.methods.size(); ++first) {
      for (std::size_t second = first + 1; second < results.methods.size(); ++second) {
        if (const auto test = results.t_test(first, second, named.measure)) {
          tests.push_back(t_test_json({{"measure", named.name}}, results.methods[first].name,
                                      results.methods[second].name, *test));
        }
      }
    }
  }
  return tests;
}

}  // namespace

std::string to_json(const Results& results) {
  Json json = {{"seeds", results.seeds},
               {"stereo", results.keep_stereo},
               {"recordings", Json::array()},
               {"methods", Json::object()},
               {"t_tests", t_tests_json(results)},
               {"echo_scene", nullptr},
               {"notices", results.notices},
               {"errors", results.errors},
               {"closed_loop", results.closed_loops}};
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
  return on_one_line(json);
}

std::string to_json(const Analysis& analysis) {
  Json json = {{"listeners", analysis.listeners},
               {"groups", Json::object()},
               {"notices", analysis.notices},
               {"errors", analysis.errors}};
  for (const Group& group : analysis.groups) {
    json["groups"][group.playback] = group_json(group);
  }
  return on_one_line(json);
}

}  // namespace stereodecorr::programs::eval
