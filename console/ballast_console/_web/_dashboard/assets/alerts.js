// The alert list, its sound and its history. The server keeps each alert's state for all screens.
"use strict";

const RESPONSES = { warn: "", stop_crane: "crane stopped", hold: "lift held", trip: "lift tripped" };
const STATES = { unacknowledged: "", silenced: "silenced", acknowledged: "acknowledged", rectified: "over", active: "" };
const MARKS = { alarm: "▲", warning: "●", caution: "■" };
// An alarm is three short tones every 8 s, and a warning two, repeated each minute.
const SOUNDS = { alarm: { tones: 3, everyMs: 8000 }, warning: { tones: 2, everyMs: 60000 } };
const [TONE_HZ, TONE_S] = [880, 0.2];

const alertKey = ({ code, target }) => JSON.stringify([code, target]);
const alertItems = new Map();
// An acknowledged alert moves down the list, and brings the next one's button under the pointer.
const SETTLING_MS = 1000;
let acknowledgedAt = -Infinity;
let audio = null;
let sounded = { keys: new Set(), at: -Infinity };

// An item is kept and not redrawn, so that its flashing runs on and its button stays under the finger.
function alertItem(alert) {
  const key = alertKey(alert);
  if (!alertItems.has(key)) {
    const item = element(null, "li", { "data-alarm": alert.code });
    for (const tag of ["span", "b", "p", "small"]) element(item, tag, tag === "span" ? { class: "mark" } : {});
    const button = element(item, "button", { "data-acknowledge": "" }, "Acknowledge");
    button.addEventListener("click", () => {
      acknowledgedAt = performance.now();
      for (const each of all("[data-acknowledge]")) each.disabled = true;
      send("acknowledge_alarm", { code: alert.code, target: alert.target ?? "" });
    });
    alertItems.set(key, item);
  }
  return alertItems.get(key);
}

function showAlerts({ alerts, status, authorised }) {
  const items = alerts.map((alert) => {
    const item = alertItem(alert);
    change(item, { class: alert.priority, "data-state": alert.state });
    const [mark, what, advice, small, button] = item.children;
    mark.textContent = alert.state === "rectified" ? "✓" : MARKS[alert.priority];
    what.textContent = capital(alert.message || alert.code);
    advice.textContent = alert.state === "rectified" ? "" : alert.advice;
    const effect = alert.state === "rectified" ? "" : RESPONSES[alert.response];
    small.textContent = [capital(alert.priority), effect, STATES[alert.state], `${ago(alert.age_s)} ago`].filter(Boolean).join(", ");
    button.hidden = ["acknowledged", "active"].includes(alert.state);
    button.disabled = !authorised || performance.now() - acknowledgedAt < SETTLING_MS;
    return item;
  });
  for (const [key, item] of alertItems) if (!items.includes(item)) alertItems.delete(key);
  // The list may hold more than its card shows (MSC.302(87), 9.12).
  const waiting = items.filter((item) => !item.lastChild.hidden).length;
  byId("alert-count").textContent = items.length ? `: ${items.length}${waiting ? `, ${waiting} to acknowledge` : ""}` : "";
  const host = byId("alarms");
  if (!items.length) host.replaceChildren(element(null, "li", { class: "muted" }, status ? "None." : "Unknown."));
  else if (items.length !== host.children.length || items.some((item, index) => item !== host.children[index])) host.replaceChildren(...items);
}

// `lost` is for a screen that has lost its server, which can then raise no alert for it.
function soundAlerts(alerts, lost) {
  const calling = alerts.filter((alert) => alert.state === "unacknowledged");
  const priority = calling.some((alert) => alert.priority === "alarm") ? "alarm" : calling.length || lost ? "warning" : "";
  document.body.dataset.sounding = priority;
  const keys = new Set([...calling.map(alertKey), ...(lost ? ["lost"] : [])]);
  const isNew = [...keys].some((key) => !sounded.keys.has(key));
  sounded.keys = keys;
  byId("sound-note").textContent = audio?.state === "running" || !byId("confirm") ? "" : "Sound is off until the screen is touched.";
  if (!priority || audio?.state !== "running") return;
  if (!isNew && performance.now() - sounded.at < SOUNDS[priority].everyMs) return;
  sounded.at = performance.now();
  for (let count = 0; count < SOUNDS[priority].tones; count++) {
    const tone = new OscillatorNode(audio, { frequency: TONE_HZ });
    tone.connect(audio.destination);
    tone.start(audio.currentTime + 2 * count * TONE_S);
    tone.stop(audio.currentTime + (2 * count + 1) * TONE_S);
  }
}

// A browser makes no sound before its first click or key, unless it is set up as a kiosk.
function enableSound() {
  audio ??= new AudioContext();
  audio.resume();
}

// The server dates each entry: by its own clock, or in a replay by the run's.
function showHistory({ entries }) {
  const today = new Date().toISOString().slice(0, 10);
  const rows = entries.map(({ time_s, event, words, priority }) => {
    const row = element(null, "tr");
    const dated = byId("player") ? null : new Date(1000 * time_s).toISOString().slice(0, 19).replace(`${today}T`, "").replace("T", " ");
    element(row, "td", {}, dated ? `${dated} UTC` : runTime(time_s));
    element(row, "td", { class: `text ${priority ?? "muted"}` }, capital(priority ?? event));
    element(row, "td", { class: "text" }, priority ? event : "");
    element(row, "td", { class: "text" }, capital(words));
    return row;
  });
  if (!rows.length) element((rows[0] = element(null, "tr")), "td", { class: "text muted" }, "Nothing has happened yet.");
  byId("history").replaceChildren(...rows);
}
