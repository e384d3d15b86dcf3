// Shows one screen after another, and passes the keys to their buttons.

const main = document.getElementsByTagName("main")[0];
const storageWarning = element("p", {role: "alert"});

/**
 * @param {string} title
 * @param {...Node} content
 */
function show(title, ...content) {
  const heading = element("h1", {tabindex: -1}, title);
  main.replaceChildren(heading, ...content);
  heading.focus();
  window.scrollTo(0, 0);
}

/**
 * @param {App} app
 * @param {View} view
 */
function footer(app, {keys}) {
  const {test, session} = app;
  const restart = () => {
    if (window.confirm("This deletes the answers that this browser holds. Files that were saved stay.")) {
      app.session = newSession(test);
      showStep(app);
    }
  };
  return element("footer", {},
    element("progress", {max: session.steps.length - 1, value: session.step, "aria-label": "Progress"}),
    element("small", {class: "keys"}, keys ? `Keys: ${keys}` : ""),
    element("small", {}, `${session.listener}, on ${session.playback}`),
    button("Begin again, or with another listener", restart));
}

/** @param {App} app */
async function showStep(app) {
  app.store();
  app.player.stop();
  show("Loading…");
  /** @type {View} */
  let view;
  try {
    view = await currentScreen(app);
  } catch (error) {
    show("The sounds could not be loaded", element("p", {role: "alert"}, /** @type {Error} */ (error).message),
      button("Try again", () => showStep(app)));
    return;
  }
  const {act} = view;
  const form = element("form", {}, ...view.content);
  const message = element("p", {role: "alert"});
  if (act) {
    form.append(message, element("button", {type: "submit", class: "main"}, view.action || "Next"));
    form.onsubmit = (event) => {
      event.preventDefault();
      message.textContent = act();
      if (!message.textContent) {
        ++app.session.step;
        showStep(app);
      }
    };
    // There is no way back, so Enter on a slider does not go on.
    form.onkeydown = (event) => !(event.key === "Enter" && /** @type {HTMLInputElement} */ (event.target).type === "range");
  }
  show(view.title, storageWarning, form, ...app.session.step > 0 ? [footer(app, view)] : []);
}

/** @param {KeyboardEvent} event */
function pressShortcut(event) {
  if (event.ctrlKey || event.altKey || event.metaKey || event.repeat) {
    return;
  }
  const pressed = [...main.getElementsByTagName("button")].find(
    (each) => each.getAttribute("aria-keyshortcuts") === String(event.key).toUpperCase());
  if (pressed) {
    event.preventDefault();
    pressed.click();
    const slider = pressed.nextElementSibling;
    (slider instanceof HTMLInputElement ? slider : pressed).focus();
  }
}

function start() {
  /** @type {Test} */
  const test = JSON.parse(atob(document.body.dataset.test || ""));
  /** @type {App} */
  const app = {
    test,
    session: storedSession(test) || newSession(test),
    player: new Player(test.rateHz),
    store() {
      storageWarning.textContent = storeSession(test, app.session) ? "" :
        "This browser does not let the page keep your answers. Do not reload or close it before the end.";
    },
  };
  document.addEventListener("keydown", pressShortcut);
  // With the test open twice, the page that lags behind would store its answers over the other's.
  window.addEventListener("storage", ({key}) => {
    if (key === storageKey(test)) {
      app.player.stop();
      show("The test has gone on in another window", button("Go on here", () => window.location.reload()));
    }
  });
  showStep(app);
}

start();
