// A chart's legend in HTML. Plotly's own takes a line for each entry on a phone.

import { element } from "../site.js";

const DASHES = { dash: "6 4", dot: "2 3", dashdot: "6 3 2 3", longdash: "10 4" };
const SYMBOLS = {
  circle: "M8 7a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
  square: "M8 3h8v8H8z",
  diamond: "M12 2l5 5-5 5-5-5z",
  "triangle-up": "M12 2l5 9H7z",
  "triangle-down": "M7 3h10l-5 9z",
  x: "M9 2l3 3 3-3 2 2-3 3 3 3-2 2-3-3-3 3-2-2 3-3-3-3z",
};

function svg(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

function swatch({ type, mode = "lines", fillcolor, line = {}, marker = {} }) {
  const colour = [marker.color ?? line.color].flat()[0];
  const parts = [];
  if (fillcolor || type === "bar") {
    parts.push(svg("path", { d: "M3 2h18v10H3z", fill: fillcolor ?? colour }));
  }
  if (type !== "bar" && mode.includes("lines") && line.width !== 0) {
    const dash = { "stroke-dasharray": DASHES[line.dash] ?? "none" };
    const width = { "stroke-width": Math.min(line.width ?? 2, 8) };
    parts.push(svg("path", { d: "M0 7h24", stroke: line.color ?? colour, ...width, ...dash }));
  }
  if (type !== "bar" && mode.includes("markers")) {
    const [symbol, isOpen] = String([marker.symbol].flat()[0]).split(/-(open)/);
    const d = SYMBOLS[symbol] ?? SYMBOLS.circle;
    parts.push(svg("path", { d, stroke: colour, fill: isOpen ? "none" : colour }));
  }
  return svg("svg", { viewBox: "0 0 24 14", "aria-hidden": true }, ...parts);
}

/** Names are written for Plotly, with entities for what it would read as markup. */
function asText(name) {
  return new DOMParser().parseFromString(name, "text/html").body.textContent;
}

export function showLegend(plot, traces, isWanted) {
  const named = traces.filter((trace) => trace.name && trace.showlegend !== false);
  const shown = (isWanted ?? named.length > 1) ? named : [];
  const entries = shown.map((trace) => element("li", {}, swatch(trace), asText(trace.name)));
  plot.parentNode.querySelector(".key").replaceChildren(...entries);
}
