// One of a region's figures, for the reader's view of it.

import { visibleRange } from "./axis.js";
import { plain } from "./plot.js";
import { filled } from "./series.js";

function ownTraces(figure, region, view, factor) {
  const hidden = view.compared.length ? "alone" : "comparing";
  const comparable = figure.data.some(({ meta }) => meta.compare);
  return figure.data
    .filter(({ meta }) => !(comparable && meta.when === hidden))
    .filter(({ meta }) => !meta.method || view.methods.includes(meta.method))
    .map((trace) => {
      const named = view.compared.length && trace.meta.compare ? { name: plain(region.name) } : {};
      return filled({ ...trace, ...named }, region.tables, factor(region));
    });
}

function comparedTraces(name, view, styles, factor) {
  return view.compared.map((place, index) => {
    // From that place's own source, whose delay may be another.
    const trace = place.look.figures[name]?.data.find(({ meta }) => meta.compare);
    const style = { name: plain(place.label), line: styles[index] };
    return trace && filled({ ...trace, ...style }, place.tables, factor(place));
  });
}

function hasValuesIn({ x, y }, [from, to]) {
  return x.some((date, at) => y[at] !== null && date >= from && date <= to);
}

/** Returns the figure, and whether anything of it lies within the period. */
export function regionFigure(name, look, region, view) {
  const figure = look.figures[name];
  const { meta } = figure.layout;
  const comparing = view.compared.length > 0 && meta.comparing;
  const perHead =
    comparing && meta.perHead && [region, ...view.compared].every((p) => p.population);
  const factor = (place) => (perHead ? 100_000 / place.population : 1);
  const data = [
    ...ownTraces(figure, region, view, factor),
    ...(comparing ? comparedTraces(name, view, meta.comparing, factor) : []),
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
      title: comparing && meta.perHead ? { text: perHead ? meta.perHead : meta.absolute } : {},
    },
    shapes: [...(figure.layout.shapes ?? []), ...events],
  };
  return { figure: { data, layout }, isEmpty: range === null };
}
