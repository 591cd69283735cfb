// The y range for the period in view. Plotly would fit it to the whole history.

function tops({ y, error_y: whiskers }) {
  return whiskers ? y.map((value, at) => value + whiskers.array[at]) : y;
}

/**
 * The layout's `meta` may give `include`, a value that is always in range, and `cap`, which brief
 * extremes do not stretch the axis beyond. Returns null if nothing is to be seen.
 */
export function visibleRange(traces, [from, to], { include, cap, fromZero }, logarithmic) {
  const inView = (date) => date >= from && date <= to;
  const seen = (wanted, values = ({ y }) => y) =>
    traces
      .filter((trace) => !trace.yaxis && wanted(trace))
      .flatMap((trace) => values(trace).filter((_, at) => inView(trace.x[at])))
      .filter((value) => value !== null && (value > 0 || !logarithmic))
      .sort((a, b) => a - b);
  const lines = seen((trace) => !trace.meta.bound);
  if (!lines.length) return null;
  const all = seen(() => true, tops);
  if (logarithmic) {
    // Bounds near zero would take up most of a log scale.
    return [Math.log10(lines[0]) - 0.15, Math.log10(Math.min(all.at(-1), 5 * lines.at(-1))) + 0.15];
  }
  // Wide intervals may run off the chart rather than flatten the line.
  const reach = Math.max(lines.at(-1) - lines[0], 0.5 * Math.abs(lines.at(-1)));
  let low = Math.max(all[0], lines[0] - reach);
  let high = Math.min(all.at(-1), lines.at(-1) + reach);
  if (cap) high = Math.min(high, Math.max(cap, 1.2 * lines[Math.floor(0.9 * lines.length)]));
  if (include !== undefined) [low, high] = [Math.min(low, include), Math.max(high, include)];
  const margin = 0.07 * (high - low) || 1;
  return [fromZero ? 0 : low - margin, high + margin];
}
