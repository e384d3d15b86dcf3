// What the listener sees at each step.

/**
 * @typedef {object} App
 * @property {Test} test
 * @property {Session} session
 * @property {Player} player
 * @property {() => void} store Call it after each change to the session.
 *
 * @typedef {object} View
 * @property {string} title
 * @property {Node[]} content
 * @property {string} [keys] Help with the keyboard.
 * @property {string} [action] The label of the button that goes on.
 * @property {() => string} [act] For that button, if there is one. Returns why the test stays here,
 *   or "" to go on.
 */

/** @param {...(Node | string)} children */
function paragraph(...children) {
  return element("p", {}, ...children);
}

/**
 * Such as "2 of 8", among the steps of its kind.
 * @param {Session} session
 * @param {Step} step
 */
function numberOf(session, step) {
  const steps = session.steps.filter((each) => each.kind === step.kind);
  return `${steps.indexOf(step) + 1} of ${steps.length}`;
}

/**
 * @param {App} app
 * @returns {View}
 */
function welcomeScreen({test, session, store}) {
  const playbacks = ["loudspeakers", "headphones"];
  const name = element("input", {type: "text", value: session.listener, maxlength: 80, autocomplete: "off"});
  name.oninput = () => {
    session.listener = name.value;
    store();
  };
  const choices = session.steps.filter((step) => step.kind === "choice").length;
  return {
    title: "Listening test",
    content: [
      paragraph(`After a check of your sound and a short training, you will rate the versions of ${
        test.recordings.length === 1 ? "one recording" : `${test.recordings.length} recordings`
      }, and then try ${choices} times to tell two versions apart.`),
      paragraph("Find a quiet place, and turn off sound effects such as spatial audio. You can take a break " +
        "at any time. Nothing is sent anywhere: at the end you save a file with your answers."),
      element("label", {}, "Your name, or a nickname that no other listener has", name),
      radioButtons("What will you listen with?", ["Loudspeakers", "Headphones"], playbacks.indexOf(session.playback), (index) => {
        session.playback = playbacks[index];
        store();
      }),
    ],
    action: "Start",
    act() {
      if (!/[^\p{Cc}\s]/u.test(session.listener)) {
        return "Please give a name.";
      }
      return session.playback ? "" : "Please say what you will listen with.";
    },
  };
}

/**
 * @param {App} app
 * @returns {View}
 */
function channelsScreen({test, player}) {
  const sides = ["left", "middle", "right"];
  const rows = element("div");
  /** @type {{side: number, answer: ?number}[]} */
  let rounds = [];
  const deal = () => {
    const deck = new Deck(player, test.rateHz);
    rounds = shuffled([0, 0, 1, 2, 2]).map((side) => ({side, answer: null}));
    rows.replaceChildren(...rounds.map((round, index) => element("div", {class: "round"},
      deck.playButton(String(index + 1), puffs(sides[round.side], test.rateHz)),
      radioButtons(`Where is ${index + 1}?`, ["Left", "Middle", "Right"], null, (answer) => {
        round.answer = answer;
      }))), element("div", {class: "buttons"}, deck.stopButton()));
  };
  const fault = () => {
    if (rounds.every(({side, answer}) => answer === 2 - side)) {
      return "Left and right are swapped. Turn your headphones round, or swap the loudspeakers.";
    }
    if (rounds.every(({answer}) => answer === rounds[0].answer)) {
      return "Your sound is not stereo. Turn off mono audio, end any call on your headset, or use another device.";
    }
    return "That is not where they were played. Check that both sides sound, and sit between them.";
  };
  deal();
  return {
    title: "Check your sound",
    content: [paragraph("Start at a low volume. Press each number, and say where you hear the noise."), rows],
    keys: "1 to 5 play, and S stops.",
    act() {
      if (rounds.some(({answer}) => answer === null)) {
        return "Please answer all five.";
      }
      if (rounds.every(({side, answer}) => answer === side)) {
        return "";
      }
      const message = `${fault()} Then try again: the order is new.`;
      deal();
      return message;
    },
  };
}

/**
 * @param {App} app
 * @param {RatingStep} step
 * @returns {Promise<View>}
 */
async function ratingScreen({test, session, player, store}, step) {
  const {reference, frames} = test.recordings[step.recording];
  const [open, ...sounds] = await Promise.all([reference, ...step.sounds].map((id) => loadSound(id, frames)));
  const deck = new Deck(player, frames);
  const training = step.kind === "training";
  const help = training ? [
    "This round does not count. Use it to set a comfortable volume, and keep that for the whole test.",
    "The reference is the original. Each number is a version of it, and one of them is the reference again. " +
    "Switch between them as often as you like: the sound keeps its place.",
    "Rate each by how close it is to the reference, from 0 to 100. Any difference counts as a fault: noise, " +
    "tone colour, or where the sound seems to be. Give 100 if you hear none. A slider moves once you have " +
    "pressed its number.",
  ] : ["Press a number, and rate how close it is to the reference. At least one deserves 100."];
  return {
    title: training ? "Training" : `Rating ${numberOf(session, step)}`,
    content: [
      ...help.map((text) => paragraph(text)),
      element("div", {class: "buttons"}, deck.playButton("Reference", open), deck.stopButton()),
      element("div", {}, ratingScale(), ...sounds.map((sound, index) =>
        ratingRow(deck, String(index + 1), sound, step.ratings[index], (rating) => {
          step.ratings[index] = rating;
          store();
        }))),
      deck.loopControls(),
    ],
    keys: "R plays the reference, 1 to 9 play those versions, and S stops. Tab and Space reach every button. " +
      "The arrows, Page Up, Page Down, Home and End move the slider.",
    act() {
      const unrated = step.ratings.flatMap((rating, index) => rating === null ? [index + 1] : []);
      if (unrated.length > 0) {
        return `Please rate ${unrated.join(", ")}.`;
      }
      return step.ratings.includes(100) ? "" : "One version is the reference itself, so give 100 to at least one.";
    },
  };
}

/**
 * @param {App} app
 * @param {ChoiceStep} step
 * @returns {Promise<View>}
 */
async function choiceScreen({test, session, player, store}, step) {
  const {frames} = test.recordings[step.recording];
  const sounds = await Promise.all(step.sounds.map((id) => loadSound(id, frames)));
  const deck = new Deck(player, frames);
  return {
    title: `Comparison ${numberOf(session, step)}`,
    content: [
      paragraph("X is the same as either A or B. They may be very hard to tell apart. If you cannot, guess."),
      element("div", {class: "buttons"}, deck.playButton("A", sounds[0]), deck.playButton("B", sounds[1]),
        deck.playButton("X", sounds[step.x]), deck.stopButton()),
      radioButtons("Which is it?", ["X is A", "X is B"], step.answer, (answer) => {
        step.answer = answer;
        store();
      }),
      deck.loopControls(),
    ],
    keys: "A, B and X play, and S stops. Tab, the arrows and Space choose the answer.",
    act() {
      if (!deck.allHeard()) {
        return "Please listen to A, B and X.";
      }
      return step.answer === null ? "Please choose an answer." : "";
    },
  };
}

/**
 * @param {App} app
 * @returns {View}
 */
function endScreen({test, session}) {
  const status = element("p", {role: "status"});
  const save = () => {
    status.textContent = `Look for ${saveResults(test, session)} among your downloads.`;
  };
  return {
    title: "Thank you",
    content: [
      paragraph("Save your answers, and send the file to whoever gave you this test."),
      button("Save my answers", save, {class: "main"}),
      status,
    ],
  };
}

/**
 * @param {App} app
 * @returns {Promise<View>}
 */
async function currentScreen(app) {
  const step = app.session.steps[app.session.step];
  switch (step.kind) {
    case "training":
    case "rating":
      return ratingScreen(app, step);
    case "choice":
      return choiceScreen(app, step);
    default:
      return {welcome: welcomeScreen, channels: channelsScreen, end: endScreen}[step.kind](app);
  }
}
