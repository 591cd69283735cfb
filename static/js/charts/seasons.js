// The last seasons of a region on one calendar. The build gives a trace for each, the latest first.

import { filled } from "./series.js";

const LEAP_YEAR = 2004; // so that every day of any season has its place
const HEADROOM = 1.1; // for the label of the peak

/** `firstMonth` is 7 where waves come in winter, and 1 where they come in summer. */
export function seasonsFigure(look, region, { logarithmic }) {
  const { data, layout } = look.figures.seasons;
  const { firstMonth, usualPeak } = region.seasons;
  const overNewYear = Number(firstMonth > 1);
  const begunLastYear = (date) => Number(Number(date.slice(5, 7)) < firstMonth);
  const seasonOf = (date) => Number(date.slice(0, 4)) - begunLastYear(date);
  const onCalendar = (date) => `${LEAP_YEAR - overNewYear + begunLastYear(date)}${date.slice(4)}`;

  const { x: dates, y: counts } = filled(data[0], region.tables);
  const last = counts.findLastIndex((count) => count !== null);
  const weekEnds = [...dates.keys()].filter((day) => day <= last && (last - day) % 7 === 0);
  const traces = data.flatMap((trace, ago) => {
    const year = seasonOf(dates[last]) - ago;
    const days = weekEnds.filter((day) => seasonOf(dates[day]) === year);
    if (days.every((day) => counts[day] === null)) return [];
    return {
      ...trace,
      name: overNewYear ? `${year}/${String(year + 1).slice(2)}` : String(year),
      x: days.map((day) => onCalendar(dates[day])),
      y: days.map((day) => counts[day]),
      customdata: days.map((day) => dates[day]),
      marker: { ...trace.marker, size: days.map((day) => (day === last ? 9 : 0)) },
    };
  });
  const start = (year) => `${year - overNewYear}-0${firstMonth}-01`;
  const label = { ...layout.meta.peak.label, text: region.peakLabel };
  const peak = { ...layout.meta.peak, y0: usualPeak, y1: usualPeak, label };
  const highest = Math.max(usualPeak, ...traces.flatMap(({ y }) => y));
  const scale = logarithmic ? { type: "log" } : { type: "linear", range: [0, HEADROOM * highest] };
  return {
    data: traces.reverse(),
    layout: {
      ...layout,
      xaxis: { ...layout.xaxis, range: [start(LEAP_YEAR), start(LEAP_YEAR + 1)] },
      yaxis: { ...layout.yaxis, ...scale },
      shapes: usualPeak ? [peak] : [],
    },
  };
}
