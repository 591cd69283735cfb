// One of a region's figures, for the reader's view of it.

import { addDays, daysBetween } from "../format.js";
import { visibleRange } from "./axis.js";
import { plain } from "./plot.js";
import { filled } from "./series.js";

const FEWEST_DAYS = 14; // a shorter piece of line is hard to find

/** From a place's own source, whose delay may be another, and which may count something else. */
function standIn(look, name) {
  return look.figures[name]?.data.find(({ meta }) => meta.compare);
}

function ownTraces(figure, region, view, factor, label) {
  const hidden = view.compared.length ? "alone" : "comparing";
  const comparable = figure.data.some(({ meta }) => meta.compare);
  return figure.data
    .filter(({ meta }) => !(comparable && meta.when === hidden))
    .filter(({ meta }) => !meta.method || view.methods.includes(meta.method))
    .filter(({ meta }) => !meta.longest || daysBetween(...view.dates) <= meta.longest)
    .map((trace) => {
      const isCompared = view.compared.length && trace.meta.compare;
      const named = isCompared ? { name: label(region.name, trace) } : {};
      return filled({ ...trace, ...named }, region.tables, factor(region));
    });
}

function comparedTraces(name, view, styles, factor, label) {
  return view.compared.map((place, index) => {
    const trace = standIn(place.look, name);
    if (!trace) return null;
    const style = { name: label(place.label, trace), line: styles[index] };
    return filled({ ...trace, ...style }, place.tables, factor(place));
  });
}

function hasValuesIn({ x, y }, [from, to]) {
  return x.some((date, at) => y[at] !== null && date >= from && date <= to);
}

/** The period in which a figure has something to show, if the given one holds next to nothing. */
export function fullerPeriod({ data, layout }, [from, to]) {
  const lines = data.filter((trace) => !trace.yaxis && !trace.meta.bound);
  const shows = (value) => value !== null && (value !== 0 || !layout.meta.fromZero);
  const dates = [...new Set(lines.flatMap(({ x, y }) => x.filter((_, at) => shows(y[at]))))].sort();
  const enough = Math.min(lines.some(({ type }) => type === "bar") ? 1 : FEWEST_DAYS, dates.length);
  if (dates.filter((date) => date >= from && date <= to).length >= enough) return null;
  return [addDays(dates[0], -FEWEST_DAYS), addDays(dates.at(-1), FEWEST_DAYS)];
}

/** Returns the figure, and whether anything of it lies within the period. */
export function regionFigure(name, look, region, view) {
  const figure = look.figures[name];
  const { meta } = figure.layout;
  const comparing = view.compared.length > 0 && meta.comparing;
  const perHead =
    comparing && meta.perHead && [region, ...view.compared].every((p) => p.population);
  const factor = (place) => (perHead ? 100_000 / place.population : 1);
  const differs = (place) => standIn(place.look, name)?.name !== standIn(look, name).name;
  const isMixed = meta.mixed && view.compared.some(differs);
  const units = isMixed ? meta.mixed : meta;
  const label = (place, trace) => plain(isMixed ? `${place}: ${trace.name}` : place);
  const data = [
    ...ownTraces(figure, region, view, factor, label),
    ...(comparing ? comparedTraces(name, view, meta.comparing, factor, label) : []),
  ]
    .filter((trace) => trace?.x.length)
    .map((trace) => (hasValuesIn(trace, view.dates) ? trace : { ...trace, showlegend: false }));

  const logarithmic = view.logarithmic && meta.counts;
  const range = visibleRange(data, view.dates, meta, logarithmic);
  const inView = ({ first, last }) => last >= view.dates[0] && first <= view.dates[1];
  const events = region.events.filter(inView).map(({ first, last, label }) => ({
    ...meta.event,
    x0: `${[first, view.dates[0]].sort()[1]} 00:00`,
    x1: `${last} 23:59`,
    label: { ...meta.event.label, text: plain(label) },
  }));
  const layout = {
    ...figure.layout,
    xaxis: { ...figure.layout.xaxis, range: [...view.dates] },
    yaxis: {
      ...figure.layout.yaxis,
      type: logarithmic ? "log" : "linear",
      range: range ?? [0, 2],
      title: comparing && meta.perHead ? { text: perHead ? units.perHead : units.absolute } : {},
    },
    shapes: [...(figure.layout.shapes ?? []), ...events],
  };
  return { figure: { data, layout }, isEmpty: range === null };
}
