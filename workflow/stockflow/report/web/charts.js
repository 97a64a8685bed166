// Elements, numbers and small SVG charts, in the style of drawing.py and wording.py.
"use strict";

const COLOURS = ["#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000"];
const DASHES = ["none", "6 3", "2 2"];
const POINTS = {
  target: { name: "Target", stroke: "#009E73", "stroke-dasharray": "6 3" },
  limit: { name: "Limit", stroke: "#D55E00", "stroke-dasharray": "2 3" },
};
const FRAME = { width: 440, height: 280, left: 68, right: 14, top: 26, bottom: 40 };

// Strings are appended as text, so no name is ever read as markup.
function filled(node, attributes, children) {
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else node.setAttribute(key, value);
  }
  node.append(...children.flat());
  return node;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const THREE_DIGITS = new Intl.NumberFormat("en", {
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});

function number(value) {
  if (value == null) return "";
  if (value === 0) return "0";
  return Math.abs(value) < 1e-4 ? value.toExponential(2) : THREE_DIGITS.format(value);
}

function count(value) {
  return value == null ? "" : value.toLocaleString("en");
}

function percent(share) {
  if (share == null) return "";
  if (share > 1e-9 && share <= 0.005) return "<1 %";
  return share >= 0.995 && share < 1 - 1e-9 ? ">99 %" : `${Math.round(100 * share)} %`;
}

function tickLabel(value) {
  const [size, name] = value >= 1e9 ? [1e9, " billion"] : value >= 1e6 ? [1e6, " million"] : [1, ""];
  return (value / size).toLocaleString("en", { maximumSignificantDigits: 6 }) + name;
}

function ticks(low, high, leastStep = 0) {
  const rough = (high - low) / 6;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, power * [1, 2, 5, 10].find((times) => times * power >= rough));
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step + 0);
}

function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value != null) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low > high ? [0, 0] : [low, high];
}

// Axes from `bottom` up to `top`. `span` is the range across, which has ticks unless `unticked`.
function chart({ title, across, span, top, bottom = 0, unticked = false }) {
  const { width, height, left, right } = FRAME;
  const [from, to] = span[0] < span[1] ? span : [span[0] - 1, span[0] + 1];
  const [floor, ceiling] = [height - FRAME.bottom, top + 0.05 * (top - bottom) || 1];
  const x = (value) => +(left + 6 + ((value - from) / (to - from)) * (width - left - right - 6)).toFixed(1);
  const y = (value) => +(floor - ((value - bottom) / (ceiling - bottom)) * (floor - FRAME.top)).toFixed(1);
  const text = (atX, atY, anchor, words) => svg("text", { x: atX, y: atY, "text-anchor": anchor }, words);
  const [xs, ys] = [unticked ? [] : ticks(from, to, 1), ticks(bottom, ceiling)];
  const marks = [...xs.map((at) => `M${x(at)},${floor}v4`), ...ys.map((at) => `M${left},${y(at)}h-4`)];
  const node = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${title}, by ${across.toLowerCase()}` },
    svg("path", { d: `M${left},${FRAME.top}V${floor}H${width - right}${marks.join("")}`, class: "axis" }),
    text(4, 14, "start", title),
    text((left + width - right) / 2, height - 4, "middle", across),
    xs.map((at) => text(x(at), floor + 17, "middle", String(at))),
    ys.map((at) => text(left - 7, y(at) + 4, "end", tickLabel(at))),
  );
  const add = (...mark) => node.appendChild(svg(...mark));
  return {
    node,
    x,
    y,
    add,
    // A blank breaks the line.
    line(xs, ys, attributes, ...children) {
      const steps = xs.map((at, i) => (ys[i] == null ? "" : `${ys[i - 1] == null ? "M" : "L"}${x(at)},${y(ys[i])}h0`));
      add("path", { d: steps.join(""), class: "line", ...attributes }, ...children);
    },
    band(xs, lower, upper) {
      const known = [...xs.keys()].filter((i) => lower[i] != null && upper[i] != null);
      const edge = (ys, order) => order.map((i) => `${x(xs[i])},${y(ys[i])}`);
      const points = [...edge(lower, known), ...edge(upper, [...known].reverse())];
      add("polygon", { points: points.join(" "), fill: COLOURS[0], opacity: 0.2 });
    },
    dots(xs, ys) {
      xs.forEach((at, i) => ys[i] != null && add("circle", { cx: x(at), cy: y(ys[i]), r: 2.5 }));
    },
    // Each different limit and target among some scenarios' `points`.
    references(sets) {
      for (const [point, { name, ...style }] of Object.entries(POINTS)) {
        for (const level of new Set(sets.map((one) => one[point]).filter(Boolean))) {
          add("path", { d: `M${left},${y(level)}H${width - right}`, "stroke-width": 1.5, ...style });
          add("text", { x: left + 6, y: y(level) - 4, class: "halo" }, name);
        }
      }
    },
  };
}
