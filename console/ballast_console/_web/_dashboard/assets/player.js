// A recording's clock, buttons and timeline. The server keeps the place, for all its pages.
"use strict";

const SEEK_KEYS = { ArrowLeft: -5, ArrowRight: 5, PageDown: -60, PageUp: 60 };

let playback = null;
let isDragging = false;
let marksDrawn = "";
let steering = null;

function runTime(seconds) {
  const ofDay = playback?.of_day_s;
  return known(ofDay) ? clock((ofDay + seconds) % 86400).padStart(8, "00:00:00") : clock(seconds);
}

// One request at a time, and of those that a drag makes meanwhile only the last.
async function steer(asked) {
  const isIdle = !steering;
  steering = { ...steering, ...asked };
  while (isIdle && Object.keys(steering).length) {
    const query = new URLSearchParams(steering);
    steering = {};
    await fetch(`api/playback?${query}`, { method: "POST" }).catch(console.debug);
  }
  if (!isIdle) return;
  steering = null;
  refresh();
}

function showPlayer(state) {
  playback = state.playback;
  if (!playback) return;
  const { time_s, start_s, end_s, is_read, playing, speed, of_day_s } = playback;
  Object.assign(byId("moment"), { min: start_s, max: end_s });
  if (!isDragging) byId("moment").value = time_s;
  if (document.activeElement !== byId("clock")) byId("clock").value = clock(time_s);
  const ofDay = known(of_day_s) ? `, at ${runTime(time_s)}` : "";
  byId("length").textContent = `of ${clock(end_s)}${is_read ? "" : " read so far"}${ofDay}`;
  change(byId("play"), {}, playing ? "Pause" : "Play");
  const menu = byId("speed");
  if (speed && ![...menu.options].some((each) => Number(each.value) === speed)) element(menu, "option", { value: speed }, `${speed}×`);
  if (document.activeElement !== menu) menu.value = speed;
}

function showTimeline({ marks }) {
  if (!playback) return;
  const { start_s, end_s } = playback;
  const drawn = JSON.stringify([marks.length, start_s, end_s]);
  if (drawn === marksDrawn) return;
  marksDrawn = drawn;
  byId("marks").replaceChildren();
  for (const { time_s, kind, words } of marks) {
    const title = `${runTime(time_s)} ${capital(words)}`;
    const mark = element(byId("marks"), "button", { class: kind, title, "aria-label": title }, MARKS[kind] ?? "◆");
    mark.style.left = `${(100 * (time_s - start_s)) / (end_s - start_s || 1)}%`;
    mark.addEventListener("click", () => steer({ at_s: time_s, playing: false }));
  }
}

function setUpPlayer() {
  byId("restart").addEventListener("click", () => steer({ at_s: playback.start_s }));
  byId("play").addEventListener("click", () => steer({ playing: !playback.playing }));
  byId("speed").addEventListener("change", ({ target }) => steer({ speed: target.value }));
  const slider = byId("moment");
  slider.addEventListener("pointerdown", () => (isDragging = true));
  for (const end of ["pointerup", "pointercancel"]) addEventListener(end, () => (isDragging = false));
  slider.addEventListener("input", () => steer({ at_s: slider.value }));
  slider.addEventListener("keydown", (event) => {
    if (!(event.key in SEEK_KEYS)) return;
    event.preventDefault();
    steer({ at_s: playback.time_s + SEEK_KEYS[event.key] });
  });
  byId("clock").addEventListener("focus", ({ target }) => target.select());
  byId("clock").addEventListener("keydown", ({ key, target }) => {
    if (key !== "Enter") return;
    const seconds = target.value.split(":").reduce((sum, part) => 60 * sum + Number(part), 0);
    if (Number.isFinite(seconds)) steer({ at_s: seconds, playing: false });
    else answer("Give the time as seconds, m:ss or h:mm:ss.", 5000);
    target.blur();
  });
}
