#include "output/document.h"

#include <fmt/core.h>

#include "output/text.h"

namespace stereodecorr::programs::eval {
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
max-width:62rem;margin:1.5rem auto;padding:0 .75rem;overflow-wrap:anywhere}
h2{margin-top:2.5rem;border-bottom:1px solid var(--rule)}h3{margin:2rem 0 .25rem}
small{display:block;color:var(--faint);margin:.5rem 0}.scroll{overflow-x:auto}
figure{display:inline-block;vertical-align:top;width:min(100%,31rem);margin:1rem 0}
.plot{width:min(100%,30rem);height:auto}figcaption{max-width:29rem}
table{border-collapse:collapse;font-size:clamp(12px,3vw,15px);font-variant-numeric:tabular-nums}
th,td{padding:.2em min(.5em,1vw);text-align:left;overflow-wrap:normal;border-bottom:1px solid var(--rule)}
th:first-child{position:sticky;left:0;background:var(--paper);overflow-wrap:anywhere;min-width:6.5em}
.numeric td,.numeric th+th{text-align:right}.ruled{border-top:2px solid var(--faint)}
</style>
</head>
<body>
<h1>Channel decorrelation report</h1>
)";

std::string html_list(std::string_view title, const std::vector<std::string>& items) {
  std::string html;
  for (const std::string& item : items) {
    html += fmt::format("<li>{}</li>\n", escaped(item));
  }
  return items.empty() ? html : fmt::format("<h2>{}</h2>\n<ul>\n{}</ul>\n", title, html);
}

}  // namespace

std::string to_text(const Document& document) {
  std::string text;
  for (const auto& [question, answer] : document.answers) {
    text += wrapped(fmt::format("{} {}", question, answer)) + '\n';
  }
  for (const Table& table : document.tables) {
    text += '\n' + to_text(table) + '\n';
  }
  return text + wrapped(document.note);
}

std::string to_html(const Document& document) {
  std::string html(kHead);
  for (const auto& [question, answer] : document.answers) {
    html += fmt::format("<p><b>{}</b> {}</p>\n", question, escaped(answer));
  }
  html += fmt::format("{}<small>{}</small>\n{}<h2>Plots</h2>\n", to_html(document.tables.front()),
                      escaped(document.note), html_list("Errors", document.errors));
  for (const Figure& figure : document.figures) {
    html += fmt::format("<figure id=\"{}\">\n{}<figcaption><small>{}</small></figcaption></figure>",
                        figure.id, figure.svg, escaped(figure.caption));
  }
  html += "\n<h2>Tables</h2>\n";
  for (const Table& table : std::span(document.tables).subspan(1)) {
    html += to_html(table);
  }
  return html + html_list("Notices", document.notices) + "</body>\n</html>\n";
}

}  // namespace stereodecorr::programs::eval
