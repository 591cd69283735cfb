// Filling the build's empty traces from a region's CSV. A trace's `meta` says how:
//   table    "days" (the default), "forecast", "holidays" or "dispersion"
//   y        the column to draw, and `also` the columns that its hover text needs
//   window   sum over that many days, up to each day;  `factor` multiplies the result
//   at       a fixed height to draw at
//   whiskers the two columns that bound an error bar
//   shift    days to add to the date
//   rows     keep the rows whose column has one of these values;  `unless`: blank out those
//   onlyOn   keep the rows in which this column is known
//   incomplete  keep the rows with a nowcast (true) or the others (false), to which belong those
//            whose note is among `repairs`
//   apart    a column and a share: keep the rows in which `y` differs from it by more than that

import { addDays } from "../format.js";
import { fetchText, remembered } from "../site.js";

/** Our CSV files as columns. They hold numbers, dates and ids, so nothing is ever quoted. */
export const loadTable = remembered(async (address) => {
  const [header, ...rows] = (await fetchText(address)).trimEnd().split("\n");
  const cells = rows.map((row) => row.split(","));
  const value = (cell) => (cell === "" ? null : Number.isNaN(Number(cell)) ? cell : Number(cell));
  return Object.fromEntries(
    header.split(",").map((name, column) => [name, cells.map((row) => value(row[column]))]),
  );
});

function trailingSums(values, days) {
  return values.map((_, day) => {
    const window = values.slice(Math.max(0, day - days + 1), day + 1);
    return window.length < days || window.includes(null) ? null : window.reduce((a, b) => a + b);
  });
}

function errorBars(trace, table, kept) {
  const { y, whiskers } = trace.meta;
  const [arrayminus, array] = whiskers.map((bound) =>
    kept.map((row) => Math.abs(table[bound][row] - table[y][row])),
  );
  return { ...trace.error_y, type: "data", symmetric: false, array, arrayminus };
}

function meets(table, row, conditions) {
  return Object.entries(conditions).map(([name, values]) => values.includes(table[name]?.[row]));
}

function isKept(table, row, { y, rows = {}, onlyOn = "date", incomplete, repairs, apart }) {
  if (table[onlyOn][row] === null || !meets(table, row, rows).every(Boolean)) return false;
  if (incomplete !== undefined) {
    const hasNowcast = (table.nowcast?.[row] ?? null) !== null;
    if (incomplete !== (hasNowcast && !repairs.includes(table.note[row]))) return false;
  }
  if (!apart) return true;
  const [column, share] = apart;
  return Math.abs(table[y][row] - table[column][row]) > Math.max(share * table[y][row], 0.5);
}

/** The trace with its data, or null if the region lacks them. */
export function filled(trace, tables, factor = 1) {
  const { table: name = "days", y, also = [], shift, words = {} } = trace.meta;
  const { unless = {}, window, whiskers } = trace.meta;
  const table = tables[name];
  if (!table?.[y]) return null;
  const values = window ? trailingSums(table[y], window) : table[y];
  const scale = factor * (trace.meta.factor ?? 1);
  const kept = [...values.keys()].filter((row) => isKept(table, row, trace.meta));
  const drawn = (row) => values[row] !== null && !meets(table, row, unless).some(Boolean);
  const hover = (cell) => words[cell] ?? cell ?? "–";
  return {
    ...trace,
    x: kept.map((row) => (shift ? addDays(table.date[row], shift) : table.date[row])),
    y: kept.map((row) => trace.meta.at ?? (drawn(row) ? scale * values[row] : null)),
    customdata: kept.map((row) => also.map((column) => hover(table[column][row]))),
    ...(whiskers && { error_y: errorBars(trace, table, kept) }),
  };
}
