// Where sounds come from: the test's files, and noise for the check of the channels.

/**
 * A page that was opened from disk may load only scripts. Each leaves its samples on its element.
 * @param {string} id
 * @param {number} frames
 * @returns {Promise<Sound>}
 */
async function loadSound(id, frames) {
  const path = `sounds/${id}.js`;
  /** @type {HTMLScriptElement & {samples?: string}} */
  const script = document.createElement("script");
  await new Promise((resolve) => {
    script.onload = script.onerror = resolve;
    script.src = path;
    document.head.append(script);
  });
  script.remove();
  const bytes = atob(script.samples || "");
  if (bytes.length !== 4 * frames) {
    throw new Error(`The file ${path} is missing or damaged. The test needs its whole folder, unpacked.`);
  }
  const sound = new Int16Array(2 * frames);
  for (let n = 0; n < sound.length; ++n) {
    sound[n] = bytes.charCodeAt(2 * n) | bytes.charCodeAt(2 * n + 1) << 8;
  }
  return sound;
}

/**
 * A second with two soft puffs of noise, each at about -30 dBFS.
 * @param {string} side "left", "right" or "middle".
 * @param {number} rateHz
 * @returns {Sound}
 */
function puffs(side, rateHz) {
  const sound = new Int16Array(2 * rateHz);
  let noise = 0;
  for (let n = 0; n < rateHz; ++n) {
    noise = 0.8 * noise + 2000 * (2 * Math.random() - 1);
    const sample = noise * Math.sin(2 * Math.PI * n / rateHz) ** 2;
    sound[2 * n] = side === "right" ? 0 : sample;
    sound[2 * n + 1] = side === "left" ? 0 : sample;
  }
  return sound;
}
