// The scenario explorer. sections/explorer.py makes its data, and charts.js its charts.

const ROWS_SHOWN = 15;
const part = (name) => document.getElementById(`explorer-${name}`);
const isSound = (scenario) => scenario.status === "ok";

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

// One of a stored chart's curves, in its own unit.
function curve(stored, key) {
  return stored[key].map((steps) => (steps == null ? null : steps * stored.step));
}

function highestPoint(scenarios) {
  return extent(scenarios.flatMap((one) => Object.values(one.points)))[1];
}

function levelStyle(level) {
  const dashes = DASHES[Math.floor(level / COLOURS.length) % DASHES.length];
  return { stroke: COLOURS[level % COLOURS.length], "stroke-dasharray": dashes };
}

function tableColumns(data) {
  const median = (heading, i) => ({ heading, of: (one) => one.values[i]?.[0], text: number });
  const [status, ...rest] = data.quantities.map(median);
  return [
    { heading: "Scenario", of: (one) => one.name },
    status,
    { heading: "Probability below the limit", of: (one) => one.chances[0], text: percent },
    { heading: "Probability at or above the target", of: (one) => one.chances[1], text: percent },
    ...rest,
    { heading: "Checks failed", of: (one) => one.failures, text: count },
  ];
}

// Blanks come last in either direction.
function sorted(scenarios, { column, descending }) {
  if (!column) return scenarios;
  const order = column.text ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
  return [...scenarios].sort((first, second) => {
    const [a, b] = [column.of(first), column.of(second)];
    if (a == null || b == null) return (a == null) - (b == null);
    return descending ? order(b, a) : order(a, b);
  });
}

function remarks(one) {
  if (!isSound(one)) return "not ok: open it for the reason";
  return [one.undetermined && "stock size not determined", !one.pooled && "not pooled"].filter(Boolean).join("; ");
}

function selectionInWords(data, chosen) {
  const sound = chosen.filter(isSound);
  const sentences = [`${count(chosen.length)} of ${count(data.scenarios.length)} scenarios selected.`];
  if (sound.length < chosen.length) sentences.push(`${count(chosen.length - sound.length)} of them cannot be used.`);
  if (sound.length) {
    const ends = new Set(extent(sound.map((one) => one.values[0][0])).map(number));
    const likely = (i) => count(sound.filter((one) => one.chances[i] > 0.5).length);
    sentences.push(
      `${data.quantities[0]}: median ${[...ends].join(" to ")}.`,
      `More likely than not below the limit: ${likely(0)}; at or above the target: ${likely(1)}.`,
    );
  }
  const loose = sound.filter((one) => one.undetermined).length;
  if (loose) sentences.push(`Stock size is not determined in ${count(loose)}.`);
  return sentences.join(" ");
}

function trajectoryChart(title, path, scenarios, marking) {
  const drawn = scenarios.filter((one) => one.paths[path]);
  const medians = drawn.map((one) => curve(one.paths[path], "median"));
  const top = extent([...medians.map((own) => extent(own)[1]), path ? 0 : highestPoint(drawn)])[1];
  const span = extent(drawn.flatMap((one) => extent(one.paths[path].x)));
  const plot = chart({ title, across: "Year", span, top });
  const opacity = Math.max(0.15, Math.min(0.9, 4 / Math.sqrt(drawn.length)));
  drawn.forEach((one, i) => {
    const attributes = { ...marking(one), "stroke-opacity": opacity };
    plot.line(one.paths[path].x, medians[i], attributes, svg("title", {}, one.name));
  });
  if (!path) plot.references(drawn.map((one) => one.points));
  return plot.node;
}

function statusChart(title, scenarios, marking) {
  const ranked = sorted(scenarios, { column: { of: (one) => one.values[0][0], text: number } });
  const top = extent([...ranked.map((one) => one.values[0][2]), highestPoint(ranked)])[1];
  const span = [-0.5, ranked.length - 0.5];
  const plot = chart({ title, across: "Scenarios, in order", span, top, unticked: true });
  const width = Math.max(0.5, Math.min(6, 250 / ranked.length));
  ranked.forEach((one, rank) => {
    const [median, lower, upper] = one.values[0].map(plot.y);
    const [x, { stroke, onclick }] = [plot.x(rank), marking(one)];
    plot.add(
      "g",
      { onclick },
      svg("title", {}, one.name),
      svg("path", { d: `M${x},${lower}V${upper}`, stroke, "stroke-width": width, "stroke-opacity": 0.4 }),
      svg("circle", { cx: x, cy: median, r: Math.max(1.5, 0.7 * width), fill: stroke }),
    );
  });
  plot.references(ranked.map((one) => one.points));
  return plot.node;
}

// A median with its interval, and with the data if there are any.
function curveChart(stored, title, points = {}) {
  const keys = ["median", "lower", "upper", "observed"];
  const [median, lower, upper, observed] = keys.map((key) => stored[key] && curve(stored, key));
  const [least, top] = extent([median, upper, observed, Object.values(points)].flat());
  const bottom = stored.zoomed ? 0.9 * least : 0;
  const plot = chart({ title, across: stored.across ?? "Year", span: extent(stored.x), top, bottom });
  if (lower) plot.band(stored.x, lower, upper);
  plot.line(stored.x, median, { stroke: COLOURS[0] });
  if (observed) plot.dots(stored.x, observed);
  plot.references([points]);
  return plot.node;
}

function plainTable(headings, rows) {
  const line = (tag, texts) => html("tr", {}, texts.map((text) => html(tag, {}, text)));
  const body = html("tbody", {}, rows.map((row) => line("td", row)));
  return html("div", { class: "scroll" }, html("table", {}, html("thead", {}, line("th", headings)), body));
}

function scenarioInDetail(data, one) {
  const group = (heading, caption, charts) =>
    charts.length ? [html("h5", {}, heading), html("p", { class: "caption" }, caption), html("div", { class: "charts" }, charts)] : [];
  const paths = one.paths.flatMap((own, i) => (own ? curveChart(own, data.paths[i], i ? {} : one.points) : []));
  const rank = (check) => [false, null, true].indexOf(check[3]);
  const checks = [...one.checks]
    .sort((a, b) => rank(a) - rank(b))
    .map((check) => [check[0], check[1], (Number.isInteger(check[2]) ? count : number)(check[2]), ["FAILS", "not judged", "passes"][rank(check)]]);
  const estimates = one.values.map((row, i) => [data.quantities[i], ...row.map(number)]);
  const verdicts = one.verdicts.length || isSound(one) ? one.verdicts : [`Do not use: ${one.status}.`];
  return [
    html("h4", {}, one.name),
    html("p", { class: "caption" }, data.axes.map((axis, i) => `${axis.name}: ${axis.levels[one.levels[i]]}.`).join(" ")),
    ...verdicts.map((text) => html("p", { class: "card" }, text)),
    ...(estimates.length ? [plainTable(["Quantity", "Median", "2.5 %", "97.5 %"], estimates)] : []),
    ...group("The stock", "Medians and 95 % intervals.", paths),
    ...group("Fits", "Dots are data. A line is the model at its mode, and a band its 95 % interval.", one.fits.map((own) => curveChart(own, own.title))),
    ...(checks.length ? [html("h5", {}, "Checks"), plainTable(["Check", "Of", "Value", "Result"], checks)] : []),
  ];
}

function explore(data) {
  const columns = tableColumns(data);
  const order = { column: null, descending: false };
  const boxes = data.axes.map((axis) => axis.levels.map(() => html("input", { type: "checkbox", checked: "", onchange: select })));
  const button = (words, onclick, attributes = {}) => html("button", { type: "button", onclick, ...attributes }, words);
  let [chosen, page, opener] = [[], 0, null];

  function tick(some, checked) {
    for (const box of some) box.checked = checked;
    select();
  }

  function select() {
    chosen = data.scenarios.filter((one) => one.levels.every((level, axis) => boxes[axis][level].checked));
    page = 0;
    part("count").textContent = selectionInWords(data, chosen);
    draw();
    list();
  }

  function draw() {
    const [path, axis, sound] = [part("quantity").selectedIndex, part("colour").selectedIndex, chosen.filter(isSound)];
    const marking = (one) => ({ ...levelStyle(one.levels[axis]), onclick: () => open(one) });
    const charts = () => [trajectoryChart(data.paths[path], path, sound, marking), statusChart(data.quantities[0], sound, marking)];
    part("charts").replaceChildren(...(sound.length ? charts() : [html("p", {}, "There is nothing to draw.")]));
    const sample = (level) => svg("svg", { viewBox: "0 0 24 8", "aria-hidden": true }, svg("path", { d: "M0,4H24", "stroke-width": 3, ...levelStyle(level) }));
    const levels = [...new Set(sound.map((one) => one.levels[axis]))];
    part("key").replaceChildren(...levels.map((level) => html("span", {}, sample(level), data.axes[axis].levels[level])));
  }

  function list() {
    const first = page * ROWS_SHOWN;
    const shown = sorted(chosen, order).slice(first, first + ROWS_SHOWN);
    const rows = shown.map((one) => {
      const name = button(one.name, (event) => open(one, event.target), { class: "link" });
      const cells = columns.slice(1).map((column) => html("td", { class: "number" }, column.text(column.of(one))));
      return html("tr", {}, html("td", { class: "long" }, name, html("small", { class: "doubt" }, remarks(one))), cells);
    });
    part("table").tBodies[0].replaceChildren(...rows);
    part("rows").textContent = shown.length ? `Rows ${count(first + 1)} to ${count(first + shown.length)} of ${count(chosen.length)}` : "";
    // A button that is truly disabled would lose the keyboard's focus.
    part("previous").ariaDisabled = page === 0;
    part("next").ariaDisabled = first + ROWS_SHOWN >= chosen.length;
  }

  function turn(event, pages) {
    if (event.target.ariaDisabled === "true") return;
    page += pages;
    list();
  }

  function sortBy(column, heading) {
    Object.assign(order, { column, descending: order.column === column && !order.descending });
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", order.descending ? "descending" : "ascending");
    page = 0;
    list();
  }

  function open(one, from = null) {
    opener = from;
    part("detail").replaceChildren(button("Close", close, { class: "controls" }), ...scenarioInDetail(data, one));
    part("detail").hidden = false;
    part("detail").focus({ preventScroll: true });
    part("detail").scrollIntoView();
  }

  function close() {
    part("detail").hidden = true;
    (opener?.isConnected ? opener : part("quantity")).focus();
  }

  data.axes.forEach((axis, i) => {
    const labels = axis.levels.map((level, j) => html("label", {}, boxes[i][j], level));
    const ticker = (words, checked) => button(words, () => tick(boxes[i], checked), { class: "link", "aria-label": `${words} of ${axis.name}` });
    part("filters").append(html("fieldset", {}, html("legend", {}, axis.name), html("div", {}, labels), ticker("All", true), ticker("None", false)));
    part("colour").append(html("option", {}, axis.name));
  });
  part("quantity").append(...data.paths.map((name) => html("option", {}, name)));
  const headings = columns.map((column) => {
    const heading = html("th", { scope: "col", class: column.text ? "number" : "" });
    heading.append(button(column.heading, () => sortBy(column, heading)));
    return heading;
  });
  part("table").tHead.append(html("tr", {}, headings));
  part("quantity").onchange = part("colour").onchange = draw;
  part("reset").onclick = () => tick(boxes.flat(), true);
  part("previous").onclick = (event) => turn(event, -1);
  part("next").onclick = (event) => turn(event, 1);
  part("detail").onkeydown = (event) => event.key === "Escape" && close();
  select();
}

unpack(part("data").textContent)
  .then(explore)
  .catch((error) => {
    part("count").textContent = "The explorer could not start. It needs a browser of 2023 or later.";
    throw error;
  })
  .finally(() => document.getElementById("explorer").removeAttribute("aria-busy"));
