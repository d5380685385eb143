// The instructor's page: it polls the desk's state, and posts requests one after another.
"use strict";

const byId = (id) => document.getElementById(id);
const known = (value) => value !== null && value !== undefined;
const DATA = JSON.parse(byId("data").textContent);
const TOKEN = new URLSearchParams(location.hash.slice(1)).get("token");
const POLL_MS = 250;
const TREND_S = 300;
const ROWS = [
  ["heel_deg", "Heel, °", 2], ["trim_deg", "Trim, °", 2], ["draught_m", "Draught, m", 2],
  ["slew_deg", "Slew, °", 1], ["radius_m", "Radius, m", 1], ["hook_t", "Hook, t", 1],
];
let state = null;
let sending = Promise.resolve();
let sent = 0;
const trend = [];

function tell(text) {
  byId("notice").textContent = text;
  byId("notice").hidden = !text;
}

function ask(action, keys = {}) {
  sent += 1;
  sending = sending.then(async () => {
    try {
      const headers = { Authorization: `Bearer ${TOKEN}` };
      const answer = await fetch(`api/requests/${action}`, { method: "POST", headers, body: JSON.stringify(keys) });
      tell(answer.ok ? "" : (await answer.json()).error);
    } catch {
      tell("Not sent: the simulator does not answer.");
    }
    sent -= 1;
  });
}

function figure(value, digits) {
  if (!known(value)) return "–";
  return (Number(value.toFixed(digits)) + 0).toFixed(digits).replace("-", "−");
}

function fill(id, rows, texts = 1) {
  byId(id).replaceChildren(...rows.map((cells) => {
    const row = document.createElement("tr");
    cells.forEach((text, k) => Object.assign(row.insertCell(), { textContent: text, className: k < texts ? "text" : "" }));
    return row;
  }));
}

// Rebuilt only when it changes, or a button would vanish under the pointer.
function list(id, items) {
  const [host, print] = [byId(id), JSON.stringify(items)];
  if (host.dataset.print === print) return;
  host.dataset.print = print;
  host.replaceChildren(...items.map(([text, word, action, keys]) => {
    const item = Object.assign(document.createElement("li"), { textContent: text });
    if (word) item.append(Object.assign(document.createElement("button"), { textContent: word, onclick: () => ask(action, keys) }));
    return item;
  }));
}

function showTruth({ true: truth, reported, status }) {
  fill("truth", ROWS.map(([key, words, digits]) => {
    const believed = status?.[key];
    const theirs = believed ?? reported[key];
    let apart = known(theirs) ? theirs - truth[key] : null;
    if (key === "slew_deg" && known(apart)) apart -= 360 * Math.round(apart / 360);
    return [words, ...[truth[key], reported[key], believed, apart].map((each) => figure(each, digits))];
  }));
  fill("tanks", Object.entries(truth.tanks_t).map(([name, held]) => {
    const read = reported.tanks_t?.[name];
    return [name, ...[held, read, known(read) ? read - held : null].map((each) => figure(each, 1))];
  }));
}

function showTrend() {
  if (trend.length && trend.at(-1)[0] === state.time_s) return;
  trend.push([state.time_s, state.true.heel_deg, state.status?.heel_deg ?? null]);
  while (trend[0][0] < state.time_s - TREND_S) trend.shift();
  const [times, truth, believed] = [0, 1, 2].map((k) => trend.map((row) => row[k]));
  const { shapes, range } = toleranceBand(DATA.target, "heel_deg", [...truth, ...believed]);
  const curves = [curve(times, truth, "True"), curve(times, believed, "Believed", { color: SERIES[2], dash: "dot" })];
  const margin = { l: 36, r: 8, t: 6, b: 24 };
  plot(byId("trend"), curves, { height: 150, margin, shapes, xaxis: axis({ ticksuffix: " s" }), yaxis: axis({ range }) });
}

function showControls() {
  const { status, permit, paused, ended, levers } = state;
  const tenths = Math.round(state.time_s * 10);
  byId("time").textContent = `${Math.floor(tenths / 600)}:${((tenths % 600) / 10).toFixed(1).padStart(4, "0")}`;
  byId("running").textContent = ended ? "ended" : paused ? "paused" : "running";
  byId("pause").textContent = paused ? "Resume" : "Pause";
  byId("mode").textContent = status?.mode ?? "no status";
  byId("waiting").textContent = status?.waiting_for ? `Waiting for: ${status.waiting_for}` : "";
  byId("driver").textContent = levers ? "in your hands" : "with its driver";
  list("alarms", (status?.alarms ?? []).map((alarm) => [`${alarm.code}: ${alarm.message}`]));
  fill("permit", ["Slew, °/s", "Luff, m/s", "Hook, t/s"].map((words, k) => [words, figure(permit?.[k][0], 2), figure(permit?.[k][1], 2)]));
  const route = (ends) => ends?.join(" → ") ?? "–";
  fill("pumps", [...byId("pump").elements.target.options].map(({ value }) => [
    value, route(state.pumps_running[value]), route(state.line_ups[value]), value in state.pumps_by_hand ? "you" : "controller",
  ]), 4);
  list("faults", state.faults.map(({ kind, target, value }) => [[kind, target, value || null].filter(known).join(" "), "Clear", "clear", { kind, target }]));
  list("forced", Object.entries(state.forced).map(([signal, value]) => [`${signal} = ${value}`, "Release", "release", { signal }]));
  byId("speed").disabled = state.real_time || ended;
  for (const button of document.querySelectorAll("button")) button.disabled = ended;
}

// Another instructor may have moved them, but what is being set here must not be pulled back.
function showSettings() {
  const speed = byId("speed");
  const value = String(state.speed ?? "");
  if (![...speed.options].some((each) => each.value === value)) speed.add(new Option(`${value}×`, value));
  if (document.activeElement !== speed) speed.value = value;
  [...byId("levers").elements].forEach((lever, k) => {
    if (!lever.matches(":active")) lever.value = state.levers?.[k] ?? 0;
  });
  const weather = byId("weather");
  if (weather.dataset.print !== JSON.stringify(state.weather)) {
    weather.dataset.print = JSON.stringify(state.weather);
    for (const input of weather.querySelectorAll("input")) input.value = state.weather[input.name];
  }
}

async function poll() {
  const quiet = sending;
  try {
    state = await (await fetch("api/state")).json();
  } catch {
    document.body.classList.add("stale");
    byId("running").textContent = state?.ended ? "ended" : "no contact";
    if (!state?.ended) setTimeout(poll, 4 * POLL_MS);
    return;
  }
  document.body.classList.remove("stale");
  showTruth(state);
  showControls();
  showTrend();
  if (!sent && quiet === sending) showSettings();
  setTimeout(poll, POLL_MS);
}

function keysOf(form) {
  const given = [...form.elements].filter((each) => each.name && each.value !== "" && !each.closest("[hidden]"));
  return Object.fromEntries(given.map((each) => [each.name, ["number", "range"].includes(each.type) ? Number(each.value) : each.value]));
}

function onSubmit(id, shape = (keys) => keys) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    ask(id, shape(keysOf(byId(id))));
  };
}

function offerTargets() {
  const { kind, target } = byId("inject").elements;
  const names = DATA.targets[kind.value];
  const all = !names.length || kind.value.startsWith("pump_") || kind.value === "link_loss";
  target.replaceChildren(...(all ? [new Option(names.length ? "all" : "none", "")] : []), ...names.map((name) => new Option(name, name)));
  byId("other").hidden = !kind.value.endsWith("_crossed");
}

function forcedValue(text) {
  if (text === "true" || text === "false") return text === "true";
  return text !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

for (const id of ["inject", "pump", "operate"]) onSubmit(id);
onSubmit("weather", (weather) => ({ weather }));
onSubmit("force", ({ signal, value }) => ({ signal, value: forcedValue(value.trim()) }));
byId("inject").elements.kind.onchange = offerTargets;
byId("pause").onclick = () => ask(state?.paused ? "resume" : "pause");
byId("step").onclick = () => ask("step");
byId("step-10").onclick = () => ask("step", { ticks: Math.round(10 / DATA.tick_s) });
byId("speed").onchange = ({ target }) => ask("speed", { speed: target.value ? Number(target.value) : null });
byId("end").onclick = () => ask("end");
byId("levers").onchange = () => ask("levers", keysOf(byId("levers")));
byId("centre").onclick = () => ask("levers");
byId("hand-back").onclick = () => ask("hand_back", { target: "crane" });
byId("pump-stop").onclick = () => ask("pump", { target: byId("pump").elements.target.value });
byId("pump-back").onclick = () => ask("hand_back", { target: byId("pump").elements.target.value });
if (!TOKEN) tell("This address has no token, so the page only watches.");
offerTargets();
poll();
