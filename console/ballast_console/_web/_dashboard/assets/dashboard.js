// The operator's screen. It asks for the state several times a second and trusts no old answer.
"use strict";

const POLL_MS = 200;
const SILENCE_MS = 1000;
const CONFIRM_MS = 3000;
const STREAMS = ["crane", "attitude", "tanks", "pumps", "controller"];
// The second click of a double click, or a bounce, must not confirm.
const READING_MS = 1000;
const SILENCED_MS = 30000;
const NAMES = { acknowledge_alarm: "Acknowledge", reset: "Reset trip" };

let state = null;
let askedAt = -Infinity;
let request = null;
let token = "";
let tokenAt = 0;
let starting = null;
let everCurrent = false;
let lostSilencedAt = -Infinity;

const isSilent = () => performance.now() - askedAt > SILENCE_MS;
const isStale = (stream) => isSilent() || state.streams[stream].stale;
// A ship's own log has no controller to miss.
const isExpected = (stream) => stream !== "controller" || state?.playback?.has_controller !== false;

function staleWords(streams) {
  const stale = streams.filter(isExpected).filter(isStale);
  if (!stale.length) return null;
  const ages = stale.map((stream) => state?.streams[stream].age_s);
  if (!ages.every(known)) return stale.length < streams.length ? `NO ${stale.join(", ")} data` : "NO DATA";
  if (state.ended) return "ENDED";
  const which = stale.length < streams.length ? ` ${stale.join(", ")}` : "";
  return `STALE${which} ${ago(Math.max(...ages) + (performance.now() - askedAt) / 1000)}`;
}

function endingWords({ passed, words }) {
  if (!known(passed) && !words) return ["stale-data", "The run has ended. These are its last values."];
  return passed ? ["complete", `Lift complete, in simulation. ${words}`] : ["alarm", `The simulated lift failed. ${words}`];
}

// A ship has no judge, so her lift is complete when the controller has counted all its steps.
function completeWords({ status, frame }) {
  if (!status?.steps || status.step < status.steps || frame.transfers.length) return null;
  const within = ["heel_deg", "trim_deg", "draught_m"].every((key, index) => !(Math.abs((frame[key] ?? NaN) - frame.band[index]) > frame.band[index + 3]));
  return within ? ["complete", `Lift complete: all ${status.steps} steps are done, and the ship is in tolerance.`] : null;
}

function bannerWords() {
  if (state?.ending && !state.problem) return endingWords(state.ending);
  if (isSilent()) return ["stale-data", "No connection to the dashboard's server. Nothing here is current."];
  if (state.problem) return ["stale-data", state.problem];
  const stale = STREAMS.filter(isExpected).filter(isStale);
  const standing = state.alerts.filter((alert) => alert.state !== "rectified" && (!isStale("controller") || alert.code === "controller_lost"));
  if (standing.length) {
    const more = standing.length > 1 ? ` (and ${standing.length - 1} more)` : "";
    return [standing[0].priority, capital(standing[0].message || standing[0].code) + more];
  }
  if (stale.length) return ["stale-data", `No current data from: ${stale.join(", ")}.`];
  if (!isExpected("controller")) return ["stale-data", "This is the ship's own log. No controller has judged it, so it shows no alerts."];
  return completeWords(state) ?? ["", "All data are current. No alert is active."];
}

// The wire keeps the command line's words, where acknowledge resets and arm resumes.
const inButtonWords = ({ mode, waiting_for }) =>
  waiting_for.replace("operator to acknowledge", "operator to reset the trip").replace("operator to arm", mode === "hold" ? "operator to resume" : "$&");

// Runs on a timer too, so that silence from the server shows as quickly as stale data do.
function showFreshness() {
  for (const card of all("[data-streams]")) {
    const words = staleWords(card.dataset.streams.split(" "));
    if (words) card.dataset.stale = words;
    else delete card.dataset.stale;
  }
  const status = isStale("controller") || state.ended ? null : state.status;
  const without = state?.ended ? (state.ending.passed ? "Complete" : "Ended") : isExpected("controller") ? "No data" : "Logged";
  change(byId("mode"), { class: status?.mode ?? without.toLowerCase() }, status?.mode ?? without);
  const notes = [status?.advisory && "Advisory: it commands nothing", status?.containing && "The pumps are holding the heel", !status?.advisory && status?.waiting_for && `Waiting for ${inButtonWords(status)}`];
  const note = notes.filter(Boolean).map(capital).join(". ");
  change(byId("mode-note"), { title: note }, note);
  const [kind, words] = bannerWords();
  byId("banner").className = kind;
  if (byId("banner-text").textContent !== words) change(byId("banner-text"), { title: words }, words);
  showPermit(state, !isSilent());
  everCurrent ||= Boolean(status);
  if (byId("confirm")) {
    const isLost = everCurrent && isSilent() && !state.ended && performance.now() - lostSilencedAt > SILENCED_MS;
    soundAlerts(isSilent() ? [] : state.alerts, isLost);
    showControls(status);
  }
}

function showControls(status) {
  // Hold, stop and standby stay available whatever is known: they can only make things safer.
  const useful = { silence: Boolean(document.body.dataset.sounding), reset: status?.mode === "tripped" };
  for (const button of all("[data-action]")) button.disabled = !state?.authorised || !(useful[button.dataset.action] ?? true);
  const start = startAction(status);
  change(byId("start"), {}, status?.mode === "standby" ? "Arm…" : "Resume…").disabled = !state?.authorised || !start;
  if (state) byId("unlock").hidden = state.authorised;
  if (starting) showStart(status, start);
  followRequest(status);
}

// What would set the lift going, or null: a trip must be reset first.
function startAction(status) {
  if (!status || status.advisory) return null;
  if (status.mode === "standby") return "arm";
  return status.mode === "hold" && !state.obeyed.includes("resume") ? "resume" : null;
}

function showStart(status, action) {
  const raised = state.alerts.filter((alert) => alert.state !== "rectified");
  // What was read must still be true when it is confirmed.
  if (action !== starting.action || raised.some((alert) => !starting.alerts.includes(alertKey(alert)))) {
    answer("The ship's state has changed, so nothing was started.", 10000);
    return closeStart();
  }
  const { advice } = status;
  const speeds = advice && [advice.slew_plus_deg_s, advice.slew_minus_deg_s, advice.luff_out_m_s, advice.luff_in_m_s, advice.hoist_t_s, advice.lower_t_s];
  const ways = speeds && WAYS.flat().filter((_, index) => speeds[index] > 0);
  const lines = advice
    ? [
        ...advice.transfers.map((each) => `Pump ${transferWords(each)}.`),
        advice.transfers.length ? null : "No pump starts now; pumps will start as the crane moves.",
        ways.length ? `The crane is released to ${ways.join(", ")}.` : "The crane stays held until the ballast has made room.",
      ]
    : ["The controller has not said what it will do. Any pump may start, and the crane is released."];
  lines.push(...raised.map((alert) => `Still active: ${alert.message}.`));
  byId("confirm-list").replaceChildren(...lines.filter(Boolean).map((text) => element(null, "li", {}, text)));
  byId("go").disabled = performance.now() - starting.at < READING_MS;
}

function openStart() {
  const action = startAction(state.status);
  starting = { action, at: performance.now(), alerts: state.alerts.map(alertKey) };
  byId("confirm-title").textContent = `${capital(action)} the lift? This will move:`;
  byId("go").textContent = `Yes, ${action}`;
  // Not modal, so that Stop stays within reach.
  byId("confirm").show();
  showFreshness();
}

function closeStart() {
  starting = null;
  byId("confirm").close();
}

let answerTimer = null;
function answer(text, forMs = null) {
  clearTimeout(answerTimer);
  byId("answer").textContent = text;
  if (forMs) answerTimer = setTimeout(() => answer(""), forMs);
}

// A broker may drop a request without a word, so only the controller's status confirms one.
function followRequest(status) {
  if (!request || askedAt < request.sentAt) return;
  const name = NAMES[request.action] ?? capital(request.action);
  if (status && state.obeyed.includes(request.action)) answer(`${name}: the mode is now ${status.mode}.`, 4000);
  else if (performance.now() - request.sentAt < CONFIRM_MS) return;
  else if (!status) answer(`${name} was sent, but no controller is being heard to confirm it.`, 30000);
  else answer(`${name} NOT confirmed: the controller declined, or the broker refused it.`, 30000);
  request = null;
}

const credentials = () => (token ? { Authorization: `Bearer ${token}` } : {});

async function send(action, alarm = {}) {
  if (action === "silence" && isSilent()) {
    lostSilencedAt = performance.now();
    return;
  }
  // Silence and an acknowledgement show in the alert itself, and change no mode.
  const changesMode = !["silence", "acknowledge_alarm"].includes(action);
  if (changesMode) {
    request = null;
    closeStart();
    answer(`Sending ${action}…`);
  }
  try {
    const options = { method: "POST", headers: credentials(), signal: AbortSignal.timeout(CONFIRM_MS) };
    const response = await fetch(`api/actions/${action}?${new URLSearchParams(alarm)}`, options);
    if (!response.ok) answer((await response.json()).error, 30000);
    else if (changesMode) request = { action, sentAt: performance.now() };
  } catch {
    answer(`${NAMES[action] ?? capital(action)} NOT confirmed: the dashboard's server did not answer.`, 30000);
  }
}

// An answer counts as old as its question.
async function ask(path, use) {
  const asked = performance.now();
  try {
    const response = await fetch(path, { headers: credentials(), signal: AbortSignal.timeout(5000) });
    if (response.ok) use(await response.json(), asked);
  } catch (error) {
    console.debug(error);
  }
}

async function poll(path, everyMs, use) {
  for (;;) {
    await ask(path, use);
    await new Promise((resume) => setTimeout(resume, everyMs));
  }
}

// After a seek, the slower panels must not go on showing another moment.
function refresh() {
  ask("api/trend", showTrends);
  ask("api/history", showHistory);
}

function showState(fresh, asked) {
  state = fresh;
  if (token && !state.authorised && byId("unlock") && asked > tokenAt) {
    useToken("");
    answer("That token is wrong, so this page only watches.", 30000);
  }
  for (const show of [showShip, showReadings, showTanks, showPipework, showProgress, showStep, showAdvice, showAlerts, showPlayer]) show(state);
  // Only a state that was drawn in full makes the screen current.
  askedAt = asked;
  showFreshness();
}

function useToken(text) {
  token = /^[!-~]+$/.test(text.trim()) ? text.trim() : "";
  tokenAt = performance.now();
  sessionStorage.setItem("token", token);
}

// The token comes in the fragment, which is never sent, and is then taken out of the address bar.
// It is all that follows `token=`, as it stands or else percent-encoded: it may hold + & and %.
async function takeToken() {
  const given = location.hash.match(/token=(.*)/)?.[1];
  history.replaceState(null, "", location.pathname + location.search);
  if (!given) return useToken(sessionStorage.getItem("token") ?? "");
  const decoded = (pattern) => given.replace(pattern, (code) => String.fromCharCode(parseInt(code.slice(1), 16)));
  // The browser itself encodes " < > and ` in an address.
  for (const spelling of new Set([decoded(/%[2-7][\da-f]/gi), decoded(/%(22|3C|3E|60)/g)])) {
    if (await isAuthorised(spelling)) return useToken(spelling);
  }
  useToken(given);
}

async function isAuthorised(text) {
  try {
    return (await (await fetch("api/state", { headers: { Authorization: `Bearer ${text}` } })).json()).authorised;
  } catch {
    return false;
  }
}

// The view and the palette are in the address, so that a display can be set up to open with them.
function choose(choice = {}) {
  const query = new URLSearchParams({ ...Object.fromEntries(new URLSearchParams(location.search)), ...choice });
  for (const [key, host] of [["view", document.body], ["palette", document.documentElement]]) {
    const links = [...all(`a[data-${key}]`)];
    const chosen = links.find((link) => link.dataset[key] === query.get(key)) ?? links[0];
    host.dataset[key] = chosen.dataset[key];
    for (const link of links) link.toggleAttribute("aria-current", link === chosen);
  }
  history.replaceState(null, "", location.pathname + (query.size ? `?${query}` : ""));
  fitDrawings();
  if (state) refresh();
}

takeToken();
addEventListener("hashchange", takeToken);
byId("unlock")?.addEventListener("submit", async (event) => {
  event.preventDefault();
  useToken(byId("token").value);
  byId("token").value = "";
  answer((await isAuthorised(token)) ? "Controls unlocked." : "That token is wrong.", 4000);
});
for (const button of all("[data-action]")) button.addEventListener("click", () => send(button.dataset.action));
byId("start")?.addEventListener("click", openStart);
byId("cancel")?.addEventListener("click", closeStart);
addEventListener("keydown", ({ key }) => key === "Escape" && starting && closeStart());
byId("go")?.addEventListener("click", () => send(starting.action));
for (const link of all("footer a")) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    choose(link.dataset);
  });
}
if (byId("confirm")) {
  enableSound();
  for (const gesture of ["pointerdown", "keydown"]) addEventListener(gesture, enableSound);
}
choose();
new ResizeObserver(() => requestAnimationFrame(fitDrawings)).observe(byId("plan-view"));
setInterval(showFreshness, POLL_MS);
poll("api/state", POLL_MS, showState);
poll("api/trend", 2000, showTrends);
poll("api/history", 2000, showHistory);
if (byId("player")) {
  setUpPlayer();
  poll("api/timeline", 1000, showTimeline);
}
