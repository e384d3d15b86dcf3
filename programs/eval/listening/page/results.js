// The file that a listener saves. docs/listening-test.md describes its columns.

const FORMAT_VERSION = 1;  // As ratings/responses.cpp reads it.

/**
 * A cell that stays text. A spreadsheet would run a formula, and change a number, a date or a truth
 * value, unless an apostrophe comes first.
 * @param {string} text
 */
function textCell(text) {
  const line = text.replace(/[\p{Cc}\s]+/gu, " ").trim();
  const atRisk = /^(\P{L}|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\p{L}*[ ./-]*\d)/iu;
  const cell = atRisk.test(line) ? `'${line}` : line;
  return /[",;|]/.test(cell) ? `"${cell.replace(/"/g, '""')}"` : cell;
}

/**
 * @param {Test} test
 * @param {Session} session
 */
function resultsCsv(test, session) {
  let csv = "listener,recording,method,rating,correct,playback,trial,button,version\r\n";
  let trial = 0;
  for (const step of session.steps) {
    if (step.kind !== "rating" && step.kind !== "choice") {
      continue;
    }
    ++trial;
    const {name, sounds} = test.recordings[step.recording];
    for (const [method, id] of Object.entries(sounds)) {
      const button = step.sounds.indexOf(id);
      if (button >= 0) {
        const [rating, correct, label] = step.kind === "choice" ?
          ["", Number(step.answer === step.x), "AB"[button]] :
          [step.ratings[button], "", button + 1];
        const names = [session.listener, name, method].map(textCell);
        csv += [...names, rating, correct, session.playback, trial, label, FORMAT_VERSION].join(",") + "\r\n";
      }
    }
  }
  // Without a byte order mark, Excel takes UTF-8 for its own code page.
  return /\P{ASCII}/u.test(csv) ? `\uFEFF${csv}` : csv;
}

/**
 * @param {Test} test
 * @param {Session} session
 * @returns {string} The file's name.
 */
function saveResults(test, session) {
  const link = document.createElement("a");
  const name = [...session.listener.replace(/[^\p{L}\p{N}]+/gu, "-")].slice(0, 40).join("");
  link.download = `ratings-${name}.csv`.replace(/-+/g, "-").replace("-.", ".");
  link.href = URL.createObjectURL(new Blob([resultsCsv(test, session)], {type: "text/csv"}));
  link.click();
  return link.download;
}
