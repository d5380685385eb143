// The report's charts, and the slider that moves the ship through the lift.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const { ship, samples } = data;
const byId = (id) => document.getElementById(id);
const count = samples.time_s?.length ?? 0;
const times = (samples.time_s ?? []).map((time) => (data.is_run ? time / 60 : time));
const { other } = data;
const otherTimes = other?.time_s.map((time) => time / 60) ?? [];
const OTHER = "#b050c0";
const first = Math.floor(10 * (times[0] ?? 0)) / 10;
const span = data.is_run ? [first, Math.max(times.at(-1) ?? 0, otherTimes.at(-1) ?? 0, first + 0.1)] : [-0.2, count - 0.8];
const part = (key, index) => samples[key].map((values) => values[index]);
const points = data.is_run ? {} : { mode: "lines+markers", marker: { size: 6 } };
const charts = [];
const views = [];
let shown = 0;

function addChart(parent, title, note, traces, layout) {
  const box = element(parent, "div", { class: "chart" });
  element(element(box, "h3", {}, `${title} `), "span", {}, note);
  const chart = { box, host: element(box, "div"), traces, layout };
  charts.push(chart);
  return chart;
}

function timeChart(parent, title, note, traces, { yaxis, ...layout }) {
  const along = data.is_run
    ? { ticksuffix: " min", hoverformat: ".2f" }
    : { tickprefix: "step ", showtickprefix: "first", dtick: Math.ceil(count / 25) };
  const axes = { xaxis: axis({ range: [...span], ...along }), yaxis: axis({ fixedrange: true, ...yaxis }) };
  const chart = addChart(parent, title, note, traces, { height: 120, ...axes, ...layout });
  chart.cursor = element(chart.box, "div", { class: "cursor" });
  return chart;
}

function addLegend(chart, entries) {
  const legend = element(chart.box, "div", { class: "legend" });
  for (const { name, tint, dash } of entries) {
    const entry = element(legend, "span");
    const key = element(entry, "span", { class: dash ? "key line" : "key" });
    if (dash) key.style.borderTop = `2px ${{ dash: "dashed", dot: "dotted" }[dash] ?? "solid"} ${tint}`;
    else key.style.background = tint;
    entry.append(` ${name}`);
  }
}

const laidOver = (key) => (other ? [curve(otherTimes, other[key], other.name, { color: OTHER, width: 1.3 })] : []);

function attitudeCharts() {
  const rows = [
    ["heel_deg", "Heel", "degrees, positive to port"],
    ["trim_deg", "Trim", "degrees, positive by the head"],
    ["draught_m", "Draught", "metres"],
  ];
  rows.forEach(([key, title, note], index) => {
    const sensor = data.is_run && index < 2 ? part("sensor", index) : [];
    const model = data.is_log && index < 2 ? [curve(times, part("model", index), "Model", { color: colour("ink"), width: 1.2, dash: "dash" })] : [];
    const named = [curve(times, samples[key], data.is_log ? "Logged" : title, {}, points), ...model, ...laidOver(key)];
    const traces = [curve(times, sensor, "Sensor", { color: "#b9c4cd", width: 1 }), ...named];
    const { shapes, range } = toleranceBand(ship.target, key, traces.flatMap((trace) => trace.y));
    if (data.is_log && !traces.some((trace) => trace.y.some(known))) return;
    const edge = (side) => samples.band.map((band) => band[index] + side * band[index + 3]);
    const [low, high] = [edge(-1), edge(1)];
    // Where a move has a target of its own, the band follows the lift.
    const varies = new Set([...low, ...high]).size > 2;
    const rim = { color: colour("teal"), width: 0.6, shape: "vh" };
    const shading = { fill: "tonexty", fillcolor: "rgba(23, 120, 110, 0.12)" };
    if (varies) traces.unshift(curve(times, low, "Least", rim), curve(times, high, "Most", rim, shading));
    const layout = { shapes: varies ? [] : shapes, yaxis: { ...(!varies && { range }), hoverformat: ".3f" } };
    const chart = timeChart(byId("attitude"), title, note, traces, { height: index ? 140 : 190, ...layout });
    const names = [data.is_log ? "Logged" : "This run", ...model.map(() => "Model"), other?.name];
    if (!index && named.length > 1) addLegend(chart, named.map(({ line }, place) => ({ name: names[place], tint: line.color, dash: line.dash ?? "solid" })));
  });
}

function craneCharts() {
  const rows = [
    ["slew_deg", "Slew", "degrees", "°/s", 1],
    ["radius_m", "Radius", "metres", "m/s", 0.3],
    ["hook_t", "Hook load", "tonnes", "t/s", ship.crane.max_rates[2]],
  ];
  const still = [];
  rows.forEach(([key, title, unit, speedUnit, least], index) => {
    const values = samples[index ? key : "slew_counted_deg"];
    const over = laidOver(index ? key : "slew_counted_deg");
    const present = [...values, ...(over[0]?.y ?? [])].filter(known);
    const demand = data.is_run ? part("demand", index) : [];
    if (present.length && Math.max(...present) - Math.min(...present) < least && (data.is_log || !demand.some(Boolean))) {
      still.push(`${title} stayed at ${number(present[0], 1)} ${unit}.`);
      return;
    }
    timeChart(byId("crane"), title, unit, [curve(times, values, title, {}, points), ...over], {});
    if (!data.is_run || !data.has_controller) return;
    const area = (sign, speeds, name) => {
      const extra = { fill: "tozeroy", fillcolor: "rgba(23, 120, 110, 0.2)" };
      return curve(times, speeds.map((speed) => sign * speed), name, { color: colour("teal"), width: 0.6 }, extra);
    };
    const traces = [
      area(1, part("permit", 2 * index), "Permit +"),
      area(-1, part("permit", 2 * index + 1), "Permit −"),
      curve(times, demand, data.is_log ? "Logged" : "Demand", { color: colour("ink"), width: 1.2, dash: "2px,2px" }),
    ];
    const most = ship.crane.max_rates[index];
    const ticks = { tickvals: [-most, 0, most], tickformat: ".3~r", hoverformat: ".3f" };
    const yaxis = { range: [-1.15 * most, 1.15 * most], ...ticks };
    timeChart(byId("crane"), `${title} ${data.is_log ? "advice" : "permit"}`, speedUnit, traces, { height: 100, yaxis });
  });
  if (still.length) element(byId("crane"), "p", { class: "muted small" }, still.join(" "));
}

// Bars along the time axis. Each spell is [start, end, row, name].
function spellChart(title, rows, spells, tintOf, labelled) {
  const names = [...new Set(spells.map((spell) => spell[3]))];
  const traces = names.map((name, index) => {
    const own = spells.filter((spell) => spell[3] === name);
    return {
      type: "bar",
      orientation: "h",
      base: own.map(([start]) => start / 60),
      x: own.map(([start, end]) => Math.max((end - start) / 60, (span[1] - span[0]) / 500)),
      y: own.map((spell) => spell[2]),
      width: 0.76,
      marker: { color: tintOf(name, index), line: { width: 0 } },
      text: labelled ? own.map(([start, end]) => (end - start > (span[1] - span[0]) * name.length * 0.62 ? label(name) : "")) : [],
      textposition: "inside",
      insidetextanchor: "middle",
      textangle: 0,
      textfont: { color: "#fff", size: 10 },
      hoverinfo: "text",
      hovertext: own.map(([start, end]) => `${label(name)}: ${clock(start)} to ${clock(end)}`),
    };
  });
  const short = (name) => label(name.length > 8 ? `${name.slice(0, 7)}…` : name);
  const ticks = { tickvals: rows.map((_, index) => index), ticktext: rows.map(short) };
  const yaxis = { ...ticks, range: [rows.length - 0.5, -0.5], showgrid: false };
  const layout = { height: 30 + 24 * rows.length, barmode: "overlay", hovermode: "closest", yaxis };
  const chart = timeChart(byId("pumps"), title, "", traces, layout);
  addLegend(chart, names.map((name, index) => ({ name, tint: tintOf(name, index) })));
}

function pumpCharts() {
  const [ran, advised] = [data.pumps, data.advice].map((all) =>
    all
      .filter((spell) => ship.pumps.includes(spell[2]))
      .map(([start, end, pump, source, destination, tripped]) => {
        const name = tripped ? "tripped" : source || destination ? `${source ?? "?"} → ${destination ?? "?"}` : "running";
        return [start, end, ship.pumps.indexOf(pump), name];
      }),
  );
  const lineUps = [...new Set([...ran, ...advised].map((spell) => spell[3]))];
  const tint = (name) => (name === "tripped" ? colour("red") : SERIES[lineUps.indexOf(name) % SERIES.length]);
  if (ran.length || !data.is_log) spellChart("Pumps", ship.pumps, ran, tint, true);
  else element(byId("pumps"), "p", { class: "muted" }, "The log shows no pump running.");
  if (advised.length) spellChart("Advised", ship.pumps, advised, tint, true);
  if (!data.has_controller) return;
  const tints = { active: colour("teal"), standby: "#c3ccd4", hold: "#56687a", tripped: colour("red") };
  const states = [
    ...data.modes.map(([start, end, mode]) => [start, end, 0, mode]),
    ...data.alarms.map(([start, end]) => [start, end, 1, "alarm"]),
  ];
  const rows = data.alarms.length ? ["Mode", "Alarms"] : ["Mode"];
  spellChart("Controller", rows, states, (name) => tints[name] ?? colour("amber-edge"), false);
}

function tankChart() {
  if (!data.used.length) return;
  const entries = data.used.map((tank, index) => ({
    name: ship.tanks[tank].name,
    tint: SERIES[index % SERIES.length],
    dash: ["solid", "dash", "dot"][Math.floor(index / SERIES.length) % 3],
  }));
  const traces = entries.map(({ name, tint, dash }, index) =>
    curve(times, part("tanks_t", data.used[index]), name, { color: tint, dash }, points),
  );
  for (const [index, { name, tint }] of other ? entries.entries() : []) {
    const held = other.tanks_t.map((tanks) => tanks[data.used[index]]);
    traces.push(curve(otherTimes, held, `${name}, second run`, { color: tint, width: 1, dash: "2px,3px" }));
  }
  const layout = { height: 260, yaxis: { rangemode: "tozero", tickformat: ",", hoverformat: ",.1f" } };
  addLegend(timeChart(byId("tank-chart"), "Tanks that changed", "tonnes", traces, layout), entries);
}

// The checks that come nearest to their limits, through the whole lift.
function marginChart() {
  const least = ({ percent }) => Math.min(...percent.filter(known));
  const ranked = data.margins.lines.toSorted((one, another) => least(one) - least(another));
  if (!ranked.length) return;
  const lowest = least(ranked[0]);
  const range = [Math.max(Math.min(1.1 * lowest, 0), -300) - 5, Math.max(105, 1.2 * lowest)];
  const lines = ranked.filter((line) => least(line) < range[1]).slice(0, 6);
  const entries = lines.map(({ name }, index) => ({ name, tint: SERIES[index], dash: "solid" }));
  const minutes = data.margins.time_s.map((time) => time / 60);
  const traces = lines.map(({ name, percent }, index) => curve(minutes, percent, name, { color: SERIES[index] }));
  const yaxis = { range, zeroline: true, zerolinecolor: colour("red"), ticksuffix: "%" };
  addLegend(timeChart(byId("margins"), "Margins", "as a share of each limit; below zero fails", traces, { height: 220, yaxis }), entries);
}

function stabilityCharts() {
  for (const { title, note, x_title, lines } of data.curves) {
    const styles = {
      main: {},
      other: { color: colour("teal") },
      limit: { color: colour("muted"), width: 1.2, dash: "dash" },
    };
    const lone = { mode: "markers", marker: { symbol: "line-ew-open", size: 22, color: colour("muted") } };
    const traces = lines.map(({ name, x, y, role }) => curve(x, y, name, styles[role], x.length > 1 ? {} : lone));
    const layout = {
      height: 220,
      margin: { l: 56, r: 12, t: 6, b: 40 },
      xaxis: axis({ title: { text: x_title, font: { size: 11 }, standoff: 6 }, hoverformat: ".1f" }),
      yaxis: axis({ zeroline: true, zerolinecolor: "#9aa9b5", tickformat: ",", hoverformat: ",.2f" }),
    };
    const entries = lines.map(({ name, role }) => {
      return { name, tint: styles[role].color ?? colour("accent"), dash: styles[role].dash ?? "solid" };
    });
    const unique = [...new Map(entries.map((entry) => [entry.name, entry])).values()];
    addLegend(addChart(byId("curves"), title, note, traces, layout), unique);
  }
}

function placeCursors() {
  for (const { host, cursor } of charts.filter((chart) => chart.cursor && chart.host.layout)) {
    const [start, end] = host.layout.xaxis.range;
    const share = (times[shown] - start) / (end - start);
    cursor.hidden = shown === 0 || !(share >= 0 && share <= 1);
    cursor.style.left = `${56 + share * (host.clientWidth - 68)}px`;
    cursor.style.top = `${host.offsetTop + 6}px`;
    cursor.style.height = `${host.clientHeight - 30}px`;
  }
}

function show(index) {
  shown = byId("slider").value = index;
  const frame = Object.fromEntries(Object.entries(samples).map(([key, values]) => [key, values[index]]));
  if (data.is_run) frame.targets_t = data.steps[frame.plan]?.targets_t;
  for (const view of views) view.update(frame);
  const [heel, trim] = [heelWords(frame.heel_deg), trimWords(frame.trim_deg)];
  const readings = {
    ...(data.is_run ? { Time: clock(known(data.of_day_s) ? (data.of_day_s + frame.time_s) % 86400 : frame.time_s) } : { Step: index || "start" }),
    Slew: `${number(frame.slew_counted_deg, 1)}°`,
    Radius: `${number(frame.radius_m, 1)} m`,
    Hook: `${number(frame.hook_t)} t`,
    Heel: `${heel.size} ${heel.side}`,
    Trim: `${trim.size} ${trim.side}`,
    Draught: `${number(frame.draught_m, 2)} m`,
    ...(data.is_run && !data.is_log && { Mode: frame.mode ?? "–" }),
  };
  byId("readings").replaceChildren();
  for (const [name, value] of Object.entries(readings)) {
    const item = element(byId("readings"), "div");
    element(item, "dt", {}, name);
    element(item, "dd", { "data-reading": name }, value);
  }
  placeCursors();
}

function setUpPlayer() {
  const sweep = samples.slew_deg
    .map((slew_deg, index) => ({ slew_deg, radius_m: samples.radius_m[index] }))
    .filter((pose) => known(pose.slew_deg) && known(pose.radius_m));
  views.push(new PlanView(byId("plan-view"), ship, sweep, 560), new SternView(byId("stern-view"), ship, sweep, 270));
  const [slider, button] = [byId("slider"), byId("play")];
  let timer = null;
  const pause = () => {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  };
  slider.max = count - 1;
  slider.addEventListener("input", () => {
    pause();
    show(Number(slider.value));
  });
  button.addEventListener("click", () => {
    if (timer) return pause();
    if (shown === count - 1) show(0);
    button.textContent = "Pause";
    const advance = () => (shown < count - 1 ? show(Math.min(count - 1, shown + Math.ceil(count / 400))) : pause());
    timer = setInterval(advance, clamp(20000 / count, 50, 800));
  });
  show(0);
}

// Zooming one chart along the time axis zooms them all.
function linkZoom() {
  const linked = charts.filter((chart) => chart.cursor);
  for (const { host } of linked) {
    host.on("plotly_relayout", () => {
      const range = host.layout.xaxis.autorange ? span : host.layout.xaxis.range;
      for (const { layout } of linked) layout.xaxis = { ...layout.xaxis, autorange: false, range: [...range] };
      drawCharts();
    });
  }
}

function drawCharts() {
  // A chart keeps its old width until it is redrawn, so all are measured first.
  const widths = charts.map(({ box }) => box.clientWidth);
  charts.forEach(({ host, traces, layout }, index) => {
    plot(host, traces, { ...layout, width: widths[index] }, { doubleClick: "autosize", showTips: false });
  });
  placeCursors();
}

function redraw() {
  for (const view of views) view.build();
  drawCharts();
}

if (count) {
  attitudeCharts();
  craneCharts();
  if (data.is_run) pumpCharts();
  tankChart();
  if (data.is_log && byId("margins")) marginChart();
  setUpPlayer();
}
stabilityCharts();
for (const figure of document.querySelectorAll("[data-step]")) {
  drawSelection(figure.querySelector(".selected"), ship, data.steps[figure.dataset.step]);
  drawFront(figure.querySelector(".front"), ship, data.steps[figure.dataset.step]);
}
drawCharts();
linkZoom();
onWidthChange(document.querySelector("main"), redraw);

let beforePrinting = 0;
addEventListener("beforeprint", () => {
  document.body.classList.add("printing");
  redraw();
  // On paper the slider cannot move, and the start says least: show the largest heeling load.
  beforePrinting = shown;
  if (!count || shown > 0) return;
  const lever = (index) => Math.abs(samples.hook_t[index] * samples.radius_m[index] * Math.sin((samples.slew_deg[index] * Math.PI) / 180));
  show(times.reduce((best, _, index) => (lever(index) > lever(best) ? index : best), 0));
});
addEventListener("afterprint", () => {
  document.body.classList.remove("printing");
  redraw();
  if (count) show(beforePrinting);
});
document.body.dataset.ready = "true";
