// One listener's way through the test: its random order, the answers so far, and their storage.

/**
 * @typedef {object} Recording
 * @property {string} name
 * @property {number} frames
 * @property {string} reference The id of the open reference's sound.
 * @property {Record<string, string>} sounds The id of each condition's, by its name.
 *
 * @typedef {object} Test As test_folder.cpp writes it.
 * @property {string} id
 * @property {number} rateHz
 * @property {Recording[]} recordings
 * @property {string[]} compared The conditions that have forced choices.
 * @property {number} forcedChoices For each of those.
 *
 * @typedef {{kind: "training" | "rating", recording: number, sounds: string[], ratings: (?number)[]}} RatingStep
 * @typedef {{kind: "choice", recording: number, sounds: string[], x: number, answer: ?number}} ChoiceStep
 * @typedef {{kind: "welcome" | "channels" | "end"} | RatingStep | ChoiceStep} Step
 *
 * @typedef {object} Session It names no condition, only sounds.
 * @property {string} listener
 * @property {string} playback
 * @property {Step[]} steps
 * @property {number} step The one that is shown.
 */

/**
 * @template T
 * @param {T[]} items
 */
function shuffled(items) {
  const result = items.slice();
  for (let last = result.length - 1; last > 0; --last) {
    const other = Math.floor(Math.random() * (last + 1));
    [result[last], result[other]] = [result[other], result[last]];
  }
  return result;
}

/**
 * @param {Test} test
 * @returns {Session}
 */
function newSession(test) {
  const order = () => shuffled(test.recordings.map((_, index) => index));
  /** @type {(kind: RatingStep["kind"], recording: number) => RatingStep} */
  const rating = (kind, recording) => {
    const sounds = shuffled(Object.values(test.recordings[recording].sounds));
    return {kind, recording, sounds, ratings: sounds.map(() => null)};
  };
  /** @type {ChoiceStep[]} */
  const choices = [];
  for (const condition of test.compared) {
    const recordings = order();
    for (let n = 0; n < test.forcedChoices; ++n) {
      const recording = recordings[n % recordings.length];
      const {sounds, reference} = test.recordings[recording];
      const x = Math.random() < 0.5 ? 0 : 1;
      choices.push({kind: "choice", recording, sounds: shuffled([reference, sounds[condition]]), x, answer: null});
    }
  }
  return {
    listener: "",
    playback: "",
    steps: [
      {kind: "welcome"},
      {kind: "channels"},
      rating("training", order()[0]),
      ...order().map((recording) => rating("rating", recording)),
      ...shuffled(choices),
      {kind: "end"},
    ],
    step: 0,
  };
}

/** @param {Test} test */
function storageKey(test) {
  return `listening-test-${test.id}`;
}

/**
 * @param {Test} test
 * @returns {?Session}
 */
function storedSession(test) {
  try {
    const session = JSON.parse(localStorage.getItem(storageKey(test)) || "");
    return session.steps[session.step].kind ? session : null;
  } catch (error) {
    return null;
  }
}

/**
 * Says whether the browser allows it.
 * @param {Test} test
 * @param {Session} session
 */
function storeSession(test, session) {
  try {
    localStorage.setItem(storageKey(test), JSON.stringify(session));
    return true;
  } catch (error) {
    return false;
  }
}
