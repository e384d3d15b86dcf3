#include "output/report.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "audio/audio_file.h"
#include "output/plots.h"
#include "output/tables.h"
#include "output/text.h"

namespace stereodecorr::eval {
namespace {

constexpr std::string_view kHead = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Channel decorrelation report</title>
<style>
:root{color-scheme:light dark;--paper:#fff;--ink:#1f2328;--faint:#57606a;--rule:#dfe3e8}
@media (prefers-color-scheme:dark){
:root{--paper:#0d1117;--ink:#e6edf3;--faint:#9da7b1;--rule:#2b323b}}
body{font:15px/1.5 system-ui,sans-serif;color:var(--ink);background:var(--paper);
max-width:60rem;margin:2rem auto;padding:0 1rem}
h2{margin-top:2.5rem;border-bottom:1px solid var(--rule)}h3{margin:2rem 0 .25rem}
p,li,figcaption{overflow-wrap:anywhere}p,figcaption{color:var(--faint);margin:0 0 .75rem}
figure{margin:2rem 0}.scroll{overflow-x:auto}.plot{max-width:100%;min-width:36rem;height:auto}
table{border-collapse:collapse;font-variant-numeric:tabular-nums}
th,td{padding:.2rem .7rem;text-align:left;white-space:nowrap;border-bottom:1px solid var(--rule)}
th[scope=row]{font-weight:400;white-space:normal;overflow-wrap:anywhere;min-width:8rem}
.numeric td,.numeric th+th{text-align:right}
thead th{border-bottom:2px solid var(--faint)}tfoot{border-top:2px solid var(--faint)}
.starred{font-weight:700}.starred::after{content:"*";display:inline-block;width:0}
</style>
</head>
<body>
<h1>Channel decorrelation report</h1>
<p>By stereodecorr-eval. Grades are a model's estimate, not a listening test.</p>
)";

std::string html_list(std::string_view title, const std::vector<std::string>& items) {
  std::string html;
  for (const std::string& item : items) {
    html += fmt::format("<li>{}</li>\n", escaped(item));
  }
  return items.empty() ? html : fmt::format("<h2>{}</h2>\n<ul>\n{}</ul>\n", title, html);
}

[[noreturn]] void fail_to_write(const std::string& path, int error) {
  throw FileError(path, fmt::format("cannot be written: {}", std::strerror(error)));
}

void write_file(const std::string& path, const std::string& content) {
  std::ofstream file(path, std::ios::binary);
  file << content;
  file.close();
  if (!file) {
    fail_to_write(path, errno);
  }
}

}  // namespace

std::string text_report(const Results& results) {
  std::vector<std::string> tables;
  for (const Table& table : result_tables(results)) {
    tables.push_back(to_text(table));
  }
  return joined(tables, "\n\n");
}

std::string html_report(const Results& results) {
  std::string html = std::string(kHead) + html_list("Errors", results.errors) + "<h2>Tables</h2>\n";
  for (const Table& table : result_tables(results)) {
    html += to_html(table);
  }
  html += "<h2>Plots</h2>\n";
  for (const Plot& plot : result_plots(results)) {
    html += fmt::format(
        "<figure id=\"{}\">\n<div "
        "class=\"scroll\">{}</div>\n<figcaption>{}</figcaption>\n</figure>\n",
        plot.id, to_svg(plot), escaped(plot.caption));
  }
  return html + html_list("Notices", results.notices) + "</body>\n</html>\n";
}

void check_report_path(const std::string& path) {
  namespace fs = std::filesystem;
  if (is_audio_file(path)) {
    throw FileError(path, "is audio, and the report would replace it");
  }
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) {
    fail_to_write(path, EISDIR);
  }
  const fs::path target =
      fs::exists(path, ignored) ? fs::path(path) : fs::path(path).parent_path() / ".";
  if (access(target.c_str(), W_OK) != 0) {
    fail_to_write(path, errno);
  }
}

void write_html_report(const std::string& path, const Results& results) {
  write_file(path, html_report(results));
}

void write_plots(const std::string& folder, const Results& results) {
  for (const Plot& plot : result_plots(results)) {
    write_file(std::filesystem::path(folder) / (plot.id + ".svg"), to_svg(plot));
  }
}

}  // namespace stereodecorr::eval
