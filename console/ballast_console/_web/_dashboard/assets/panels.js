// The panels that show the ship. Each takes the server's state, and keeps none of its own.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector) => document.querySelectorAll(selector);
const ship = JSON.parse(byId("ship").textContent);
const planView = new PlanView(byId("plan-view"), ship, ship.sweep, 300);
const sternView = new SternView(byId("stern-view"), ship, ship.sweep, 300);
const gauges = ship.tanks.map((tank) => {
  const box = element(byId("tanks"), "div", { title: tank.name, "data-tank": tank.name });
  const line = element(box, "p");
  element(line, "b", {}, tank.name);
  const value = element(line, "span", {}, "–");
  return { box, value, bar: element(element(box, "div", { class: "gauge" }), "div") };
});

const ago = (seconds) => (seconds < 100 ? `${number(Math.max(0, seconds))} s` : `${number(seconds / 60)} min`);
const capital = (text) => text.slice(0, 1).toUpperCase() + text.slice(1);
const percent = (share) => `${number(100 * share)}%`;
// Each axis's increasing and decreasing way. Clockwise is as seen from above.
const WAYS = [["slew clockwise", "slew anticlockwise"], ["luff out", "luff in"], ["hoist", "lower"]];

function fitDrawings() {
  for (const view of [planView, sternView]) {
    if (!view.host.clientHeight) continue;
    view.maxHeight = view.host.clientHeight;
    view.build();
  }
}

// The drawings have room for the declared lift, and for the whole circle once the boom leaves that.
const OFF_THE_LIFT_M = 0.25 * ship.crane.chart.at(-1)[0];
function showShip({ frame }) {
  const [x, y] = hookPosition(ship.crane, frame);
  const near = (pose) => Math.hypot(...hookPosition(ship.crane, pose).map((at, axis) => at - [x, y][axis])) < OFF_THE_LIFT_M;
  if (planView.sweep === ship.sweep && known(frame.slew_deg) && known(frame.radius_m) && !ship.sweep.some(near)) {
    planView.sweep = sternView.sweep = fullSweep(ship);
    fitDrawings();
  }
  for (const view of [planView, sternView]) view.update(frame);
}

function slewWords(slew) {
  const off = Math.round(slew - 360 * Math.round(slew / 360));
  if (off % 180 === 0) return off ? "boom ahead" : "boom astern";
  return `${Math.abs(off)}° to ${off > 0 ? "port" : "starboard"} of astern`;
}

function showReadings({ frame, margins, status, alerts }) {
  const unit = (value, digits, suffix) => (known(value) ? number(value, digits) + suffix : "–");
  const out = (key, index) => known(frame[key]) && Math.abs(frame[key] - frame.band[index]) > frame.band[index + 3];
  const [heel, trim] = [heelWords(frame.heel_deg), trimWords(frame.trim_deg)];
  const { gm, nearest, swl_t, swl_share } = margins;
  const spare = nearest && `${percent(Math.abs(nearest.spare_share))} ${nearest.margin < 0 ? "beyond" : "spare"}`;
  const load = [known(swl_share) && `${percent(swl_share)} of SWL ${number(swl_t)} t`, status?.load];
  // Until she has heeled, the measurement is little more than the file's own value.
  const measured = status?.measured?.sigma_m < 0.2 * status?.measured?.file_gmt_m ? status.measured : null;
  const gmNote = measured ? `measured ${number(measured.gmt_m, 2)} ± ${number(measured.sigma_m, 2)}` : `least ${unit(gm?.bound, 2, " m")}`;
  const readings = {
    Heel: [heel.size, heel.side, out("heel_deg", 0)],
    Trim: [trim.size, trim.side, out("trim_deg", 1)],
    Draught: [unit(frame.draught_m, 2, " m"), `${number(frame.band[2], 2)} ± ${number(frame.band[5], 2)}`, out("draught_m", 2)],
    GM: [unit(gm?.value, 2, " m"), gmNote, gm?.margin < 0 || alerts.some(({ code, state }) => code === "gm_low" && state !== "rectified")],
    "Nearest limit": [spare ?? "–", nearest && capital(nearest.name), nearest?.margin < 0],
    Slew: [unit(frame.slew_counted_deg, 1, "°"), slewWords(frame.slew_counted_deg)],
    Radius: [unit(frame.radius_m, 1, " m"), ""],
    Hook: [unit(frame.hook_t, 0, " t"), load.filter(Boolean).join(", "), swl_share > 1],
  };
  for (const tile of all("[data-reading]")) {
    const [value, note, broken] = readings[tile.dataset.reading];
    tile.querySelector("b").textContent = value;
    const words = value === "–" ? "no valid reading" : note;
    change(tile.querySelector("p"), { title: words }, words);
    tile.classList.toggle("out", Boolean(broken));
  }
}

// `current` is false when the page has not heard its server lately: then nothing is permitted.
function showPermit(state, current) {
  const [allowed, driver] = current && !state.ended ? [state.allowed, state.driver] : [null, { word: "stop", ways: [0, 0, 0] }];
  for (const picture of all("[data-permit]")) {
    const axis = Number(picture.dataset.permit);
    const shares = (allowed?.[axis] ?? [0, 0]).map((speed) => clamp(speed / ship.crane.max_rates[axis], 0, 1));
    picture.querySelectorAll(":scope > i").forEach((half, side) => {
      half.firstChild.style.width = percent(shares[1 - side]);
      half.classList.toggle("wanted", driver.ways[axis] === (side ? 1 : -1));
    });
    const words = shares.map((share, way) => `${WAYS[axis][way]} ${percent(share)}`).join(", ");
    change(picture, { "aria-label": shares.some(Boolean) ? words : "held" });
  }
  const motion = driver.ways.flatMap((way, axis) => (way ? [WAYS[axis][Number(way < 0)]] : [])).join(" and ");
  const why = state?.alerts.find((alert) => alert.state !== "rectified" && (alert.response !== "warn" || alert.priority === "alarm"))?.message;
  const status = current && !state.streams.controller.stale && !state.status.advisory ? state.status : null;
  const waiting = status?.waiting_for && (/operator to arm/.test(inButtonWords(status)) ? "waiting to be armed" : `waiting for ${inButtonWords(status)}`);
  const notes = {
    go: motion || "any motion",
    slow: `${motion || "any motion"}, at ${percent(driver.share)} of full speed`,
    stop: state?.ended ? "the run has ended" : why || waiting || (allowed ? "wait for the ballast" : "no permit is being heard"),
  };
  byId("signal").className = `card ${driver.word}`;
  byId("signal-word").textContent = capital(driver.word);
  byId("signal-note").textContent = capital(notes[driver.word]);
}

function showTanks({ frame }) {
  const pumping = new Set(frame.transfers.flat());
  gauges.forEach(({ box, value, bar }, index) => {
    const tonnes = frame.tanks_t[index];
    value.textContent = known(tonnes) ? `${number(tonnes)} t, ${percent(tonnes / ship.tanks[index].capacity_t)}` : "no reading";
    bar.style.width = `${clamp((100 * tonnes) / ship.tanks[index].capacity_t, 0, 100)}%`;
    box.classList.toggle("pumping", pumping.has(index));
  });
}

const valveState = (opening) => (opening >= 1 ? "open" : opening > 0 ? "moving" : "shut");

function showPipework({ pumps, valves, flowing, status, unseen_pumps, unseen_valves }) {
  byId("pumps").replaceChildren();
  const diagram = byId("diagram");
  pumps.forEach((pump, index) => {
    const row = element(byId("pumps"), "tr");
    const kind = pump?.tripped ? "tripped" : pump?.running ? "running" : "muted";
    element(row, "td", { class: "text" }, ship.pumps[index]);
    const cell = element(row, "td", { class: `text ${kind}` });
    // With no pipe network, each end has one valve, which goes by the end's own name.
    const valve = (end) => diagram || unseen_valves.includes(end) || element(cell, "i", { class: `valve ${valveState(valves?.[end])}` });
    if (kind === "running") {
      cell.append(pump.source ?? "?");
      valve(pump.source);
      cell.append(" → ");
      valve(pump.destination);
      cell.append(pump.destination ?? "?");
    } else cell.append(kind === "tripped" ? "tripped" : unseen_pumps.includes(ship.pumps[index]) ? "not seen" : pump ? "stopped" : "no data");
    element(row, "td", {}, pump?.running && known(pump.flow_m3_h) ? `${number(pump.flow_m3_h)} m³/h` : "");
  });
  const row = element(byId("pumps"), "tr");
  element(row, "td", { class: "text" }, "Open");
  const cell = element(row, "td", { class: "text muted", colspan: 2, id: "valves" });
  for (const [name, opening] of Object.entries(valves ?? {})) {
    element(element(cell, "span", {}, name), "i", { class: `valve ${valveState(opening)}` });
    cell.append(" ");
  }
  if (unseen_valves.length) cell.append(`${unseen_valves.length} not seen`);
  else if (!cell.firstChild) cell.append(valves ? "no valve" : "no data");
  if (diagram) colourDiagram(diagram, pumps, valves, flowing.map(String), status?.advisory ? (status.advice?.transfers ?? []) : []);
}

function colourDiagram(diagram, pumps, valves, flowing, advice) {
  for (const part of diagram.querySelectorAll("[data-valve], [data-pump]")) {
    const pump = pumps[ship.pumps.indexOf(part.dataset.pump)];
    const now = part.dataset.valve ? valveState(valves?.[part.dataset.valve]) : pump?.tripped ? "stuck" : pump?.running && "running";
    for (const name of ["open", "moving", "running", "stuck"]) part.classList.toggle(name, name === now);
    part.classList.toggle("advised", advice.some((each) => each.valves.includes(part.dataset.valve) || each.pump === part.dataset.pump));
  }
  for (const pipe of diagram.querySelectorAll('[id^="pipe-"]')) pipe.classList.toggle("flowing", flowing.includes(pipe.id.slice(5)));
  for (const bar of diagram.querySelectorAll("[data-pipes]")) {
    bar.classList.toggle("flowing", bar.dataset.pipes.split(" ").some((pipe) => flowing.includes(pipe)));
  }
}

function showProgress({ progress, status }) {
  const host = byId("progress");
  host.replaceChildren();
  if (!isExpected("controller")) return element(host, "p", { class: "muted" }, "A log has no steps.");
  if (!progress && status?.steps) return element(host, "p", {}, `${status.step} of ${status.steps} steps`);
  if (!progress) return element(host, "p", { class: "muted" }, "There is no plan of the whole lift.");
  const line = element(host, "p");
  element(line, "span", {}, `${progress.done} of ${progress.steps} steps`);
  element(line, "span", {}, progress.done < progress.steps ? `about ${number(Math.max(progress.left_min, 1))} min left` : "done");
  element(element(host, "div", { class: "gauge" }), "div").style.width = percent(progress.share);
  if (!progress.approved) return element(host, "p", { class: "muted" }, "No approved plan is being followed.");
  const off = Math.abs(progress.off_share ?? 0);
  const side = progress.off_share > 0 ? "above" : "below";
  const words = off < 0.01 ? "Every tank is as in the approved plan." : `${progress.off_tank} is ${percent(off)} of its capacity ${side} the approved plan.`;
  element(host, "p", { class: "muted" }, words);
}

function showStep({ plan, frame }) {
  const host = byId("step");
  host.replaceChildren();
  if (!isExpected("controller")) return null;
  if (!plan) return element(host, "p", { class: "muted" }, "Waiting for the next plan.");
  element(host, "b", {}, `Next: slew ${number(plan.slew_deg)}°, ${number(plan.radius_m, 1)} m, ${number(plan.hook_t)} t`);
  if (plan.shortfall) element(host, "p", { class: "shortfall" }, plan.shortfall);
  const changing = ship.tanks.map((_, index) => index).filter((index) => known(frame.targets_t[index]));
  if (!changing.length) return element(host, "p", { class: "muted" }, "No ballasting is needed.");
  const table = element(host, "table");
  const head = element(element(table, "thead"), "tr");
  for (const name of ["Tank", "Step's target", "To go in this step"]) element(head, "th", { class: name === "Tank" ? "text" : "" }, name);
  const body = element(table, "tbody");
  for (const index of changing) {
    const [now, goal] = [frame.tanks_t[index], frame.targets_t[index]];
    const row = element(body, "tr");
    element(row, "td", { class: "text" }, ship.tanks[index].name);
    element(row, "td", {}, `${number(goal)} t`);
    element(row, "td", {}, known(now) ? `${goal - now >= 0.5 ? "+" : ""}${number(goal - now)} t` : "–");
  }
}

const transferWords = ({ pump, source, destination, left_t }) => `${pump} from ${source} to ${destination}: ${number(left_t)} t to go for the whole move`;

// What is still to do comes in the order of doing it; what is in hand already is shown quietly.
function showAdvice({ status, pumps, valves }) {
  const transfers = status?.advice?.transfers ?? [];
  const lines = [];
  const advised = (name, pump) => transfers.find((each) => each.pump === name && each.source === (pump.source ?? each.source) && each.destination === (pump.destination ?? each.destination));
  const running = ship.pumps.filter((name, index) => pumps[index]?.running);
  const kept = running.filter((name) => advised(name, pumps[ship.pumps.indexOf(name)]));
  for (const name of running.filter((each) => !kept.includes(each))) lines.push([`Stop ${name}`]);
  const wanted = new Set(transfers.flatMap((each) => (each.valves.length ? each.valves : [each.source, each.destination])));
  const toShut = Object.keys(valves ?? {}).filter((name) => !wanted.has(name));
  const toOpen = [...wanted].filter((name) => !(valves?.[name] >= 1));
  if (toShut.length) lines.push([`Shut ${toShut.join(", ")}`]);
  if (toOpen.length) lines.push([`Open ${toOpen.join(", ")}`]);
  for (const each of transfers) lines.push(kept.includes(each.pump) ? [`Keep running ${transferWords(each)}`, "done"] : [`Start ${transferWords(each)}`]);
  const idle = status?.advisory ? "Nothing to pump now." : "The controller is not in advisory mode, so it gives no advice.";
  const shown = status?.advisory && lines.length ? lines : [[idle, "done"]];
  byId("advice").replaceChildren(...shown.map(([text, kind]) => element(null, "li", { class: kind ?? "" }, text)));
  byId("unseen").textContent = status?.unseen.length ? `The controller cannot see: ${status.unseen.join(", ")}.` : "";
}

function showTrends(trend) {
  if (!window.Plotly) return;
  const earliest = Math.min(-2, Math.floor(trend.minutes[0] ?? 0));
  for (const host of all("[data-trend]")) {
    if (!host.clientHeight) continue;
    const key = host.dataset.trend;
    const values = trend[key];
    const present = values.filter(known);
    const loose = { range: [Math.min(0, ...present) * 1.1 - 2, Math.max(10, ...present) * 1.1], shapes: [] };
    const { range, shapes } = key in ship.target ? toleranceBand(ship.target, key, values) : loose;
    const tickvals = [earliest, earliest / 2, 0];
    const ticktext = [`${number(earliest)} min`, number(earliest / 2, earliest % 2 ? 1 : 0), "now"];
    const axes = { xaxis: axis({ range: [earliest, 0], tickvals, ticktext }), yaxis: axis({ range, nticks: 3 }) };
    const layout = { height: host.clientHeight, margin: { l: 36, r: 14, t: 4, b: 20 }, shapes, ...axes };
    plot(host, [curve(trend.minutes, values, key)], layout, { staticPlot: true });
  }
}
