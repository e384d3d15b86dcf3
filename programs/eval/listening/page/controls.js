// The parts that the screens are made of.

const SCALE_LABELS = ["Bad", "Poor", "Fair", "Good", "Excellent"];
const LOOP_STEP_SECONDS = 0.1;
const MIN_LOOP_STEPS = 5;  // BS.1534 allows no loop under 0.5 s.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children A string is always text.
 */
function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, String(value)));
  made.append(...children);
  return made;
}

/**
 * @param {string} label
 * @param {() => void} press
 * @param {Record<string, string>} attributes
 */
function button(label, press, attributes = {}) {
  const made = element("button", {type: "button", ...attributes}, label);
  made.onclick = press;
  return made;
}

/**
 * @param {string} question
 * @param {string[]} labels
 * @param {?number} chosen
 * @param {(index: number) => void} choose
 */
function radioButtons(question, labels, chosen, choose) {
  return element("fieldset", {}, element("legend", {}, question), ...labels.map((label, index) => {
    const radio = element("input", {type: "radio", name: question});
    radio.checked = index === chosen;
    radio.onchange = () => choose(index);
    return element("label", {}, radio, label);
  }));
}

/** The buttons that switch between one screen's sounds, which are of one length. */
class Deck {
  /**
   * @param {Player} player
   * @param {number} frames
   */
  constructor(player, frames) {
    this.player = player;
    this.frames = frames;
    /** @type {{button: HTMLButtonElement, slider: ?HTMLInputElement, heard: boolean}[]} */
    this.sounds = [];
    player.rewind(frames);
  }

  /**
   * Only the slider of the sound that was chosen last can move, so that none is moved by mistake.
   * @param {string} label Its first character is its key, unless it is a number above 9.
   * @param {Sound} sound
   * @param {?HTMLInputElement} slider
   */
  playButton(label, sound, slider = null) {
    const made = button(label, () => {
      this.player.play(sound);
      for (const each of this.sounds) {
        each.button.setAttribute("aria-pressed", String(each.button === made));
        each.heard = each.heard || each.button === made;
        if (each.slider) {
          each.slider.disabled = each.button !== made;
        }
      }
    }, {"aria-pressed": "false", "aria-label": `Play ${label}`});
    if (!/^\d\d/.test(label)) {
      made.setAttribute("aria-keyshortcuts", label[0]);
    }
    this.sounds.push({button: made, slider, heard: false});
    return made;
  }

  stopButton() {
    return button("Stop", () => {
      this.player.stop();
      this.sounds.forEach((each) => each.button.setAttribute("aria-pressed", "false"));
    }, {"aria-keyshortcuts": "S"});
  }

  allHeard() {
    return this.sounds.every((each) => each.heard);
  }

  loopControls() {
    const stepFrames = LOOP_STEP_SECONDS * this.player.rateHz;
    const steps = Math.floor(this.frames / stepFrames);
    const from = element("input", {type: "range", min: 0, max: steps, value: 0, "aria-label": "Loop from"});
    const to = element("input", {type: "range", min: 0, max: steps, value: steps, "aria-label": "Loop to"});
    /** @type {(slider: HTMLInputElement) => number} */
    const frameOf = (slider) => slider.valueAsNumber === steps ? this.frames : Math.round(slider.valueAsNumber * stepFrames);
    const shown = [from, to].map((slider) => ({slider, output: element("output")}));
    const show = () => shown.forEach(({slider, output}) => {
      output.value = `${(frameOf(slider) / this.player.rateHz).toFixed(1)} s`;
      slider.setAttribute("aria-valuetext", output.value);
    });
    from.onchange = to.onchange = () => this.player.setLoop(frameOf(from), frameOf(to));
    from.oninput = () => {
      from.valueAsNumber = Math.min(from.valueAsNumber, to.valueAsNumber - MIN_LOOP_STEPS);
      show();
    };
    to.oninput = () => {
      to.valueAsNumber = Math.max(to.valueAsNumber, from.valueAsNumber + MIN_LOOP_STEPS);
      show();
    };
    show();
    return element("details", {}, element("summary", {}, "Loop a part"),
      element("div", {}, "From ", shown[0].output, from), element("div", {}, "To ", shown[1].output, to));
  }
}

function ratingScale() {
  return element("div", {class: "row scale", "aria-hidden": "true"},
    element("div", {}, ...SCALE_LABELS.map((label) => element("span", {}, label))));
}

/**
 * A play button with its slider.
 * @param {Deck} deck
 * @param {string} label
 * @param {Sound} sound
 * @param {?number} rating
 * @param {(rating: ?number) => void} rate
 */
function ratingRow(deck, label, sound, rating, rate) {
  const slider = element("input", {type: "range", min: 0, max: 100, disabled: "", "aria-label": `Rating of ${label}`});
  const output = element("output", {"aria-hidden": "true"});
  const row = element("div", {class: "row"}, deck.playButton(label, sound, slider), slider, output);
  /** @param {?number} value */
  const set = (value) => {
    rating = value;
    slider.valueAsNumber = value === null ? 50 : value;
    const word = SCALE_LABELS[Math.min(Math.floor(slider.valueAsNumber / 20), SCALE_LABELS.length - 1)];
    slider.setAttribute("aria-valuetext", value === null ? "not rated" : `${value}, ${word}`);
    output.value = value === null ? "–" : slider.value;
    row.classList.toggle("unrated", value === null);
    rate(value);
  };
  // A press on the thumb gives the rating at which it stands.
  slider.oninput = slider.onpointerup = () => slider.disabled || set(slider.valueAsNumber);
  // A finger moves the slider as it lands, before the browser knows that it means to scroll.
  let before = rating;
  slider.onpointerdown = () => {
    before = rating;
  };
  slider.onpointercancel = () => slider.disabled || set(before);
  set(rating);
  return row;
}
