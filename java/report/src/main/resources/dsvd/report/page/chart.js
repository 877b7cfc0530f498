// From a Chart to the options of ECharts.
"use strict";

const MARK_COLOURS = { REFERENCE: "#7b8594", DIAMONDS: "#1c2430" };

function figure(value, digits = 6) {
  const rounded = Number(value.toPrecision(digits));
  if (Number.isSafeInteger(value) && Math.abs(value) < 1e6) return String(value);
  const size = Math.abs(rounded);
  return size < 1e-3 || size >= 1e6 ? rounded.toExponential().replace("e+", "e") : String(rounded);
}

// ECharts rounds ticks to a fixed number of decimals, so it is only ever given numbers near 1:
// logarithms, or values in a unit that the axis names.
function placement(axis, values) {
  if (axis.scale === "LOG" || axis.scale === "LOG2") {
    const [base, log] = axis.scale === "LOG" ? [10, Math.log10] : [2, Math.log2];
    const places = values.filter((value) => value > 0).map(log);
    const low = places.length ? Math.floor(Math.min(...places)) : 0;
    const high = Math.max(low + 1, ...places.map(Math.ceil));
    const interval = Math.ceil((high - low) / 7);
    return {
      place: (value) => (value > 0 ? log(value) : null),
      name: axis.label,
      tick: (place) => figure(base ** place),
      range: { min: high - interval * Math.ceil((high - low) / interval), max: high, interval },
    };
  }
  const largest = Math.max(0, ...values.map(Math.abs));
  const power = largest > 0 && (largest < 1e-3 || largest >= 1e6) ? Math.max(-307, Math.floor(Math.log10(largest))) : 0;
  const range = { scale: axis.scale === "LINEAR" };
  if (axis.scale === "COUNT") range.minInterval = 10 ** -power;
  if (axis.scale === "TIME") Object.assign(range, { min: "dataMin", max: "dataMax" });
  // Half a step at each end makes room for a bar.
  const ends = axis.scale === "COUNT" && power === 0 && values.length > 0;
  if (ends) Object.assign(range, { min: Math.min(...values) - 0.5, max: largest + 0.5 });
  return {
    place: (value) => value / 10 ** power,
    name: power ? `${axis.label} (× 1e${power})` : axis.label,
    tick: (place) => (ends && !Number.isInteger(place) ? "" : figure(place, 8)),
    range,
  };
}

const slantedBy = (axis) => (axis.categories.length > 8 ? 4 * Math.min(16, Math.max(...axis.categories.map((name) => name.length))) : 0);

function axisOption(axis, { name, tick, range }, nameGap) {
  const shared = {
    name,
    nameGap,
    nameLocation: "middle",
    nameTextStyle: { color: MUTED },
    axisLine: { onZero: false, lineStyle: { color: "#b7bfca" } },
    splitLine: { lineStyle: { color: "#edf0f4" } },
  };
  const slanted = slantedBy(axis) ? { rotate: 45, fontSize: 10, margin: 5 } : {};
  const ends = axis.scale === "TIME" ? { showMinLabel: false, showMaxLabel: false } : {};
  return axis.categories.length
    ? { ...shared, type: "category", data: axis.categories, axisLabel: { color: MUTED, ...slanted } }
    : { ...shared, ...range, type: "value", axisLabel: { color: MUTED, formatter: tick, ...ends } };
}

function markOption(mark, count) {
  switch (mark) {
    case "REFERENCE":
      return { type: "line", symbolSize: 8, itemStyle: { opacity: 0 }, lineStyle: { type: "dashed", width: 1.5 } };
    case "CURVE":
      return { type: "line", symbolSize: 6, showAllSymbol: true, itemStyle: { opacity: 0 }, lineStyle: { width: 1.2 } };
    case "BARS":
      return { type: "bar", barMaxWidth: 36 };
    case "STACKED_BARS":
      return { type: "bar", barMaxWidth: 36, stack: "all" };
    case "DOTS":
      return { type: "scatter", symbolSize: count > 200 ? 5 : 8, itemStyle: { opacity: 0.65 }, progressive: 0 };
    case "DIAMONDS":
      return { type: "scatter", symbol: "diamond", symbolSize: 11, itemStyle: { opacity: 0.6 }, z: 4 };
    default:
      return { type: "line", symbol: "circle", symbolSize: count > 80 ? 3 : 6, showAllSymbol: true, z: 3 };
  }
}

// An element and not a string, so that labels stay text.
function tooltip(chart, name, point) {
  const box = document.createElement("div");
  const along = (axis, value) => `${axis.label}: ${axis.categories[value] ?? figure(value)}`;
  const spread = point.low === undefined ? [] : [`from ${figure(point.low)} to ${figure(point.high)}`];
  box.appendChild(document.createElement("b")).textContent = point.label ?? name;
  for (const line of [...(point.notes ?? []), along(chart.x, point.x), along(chart.y, point.y), ...spread]) {
    box.appendChild(document.createElement("div")).textContent = line;
  }
  return box;
}

// Beyond what Java gives, a series may have a `color` and a `symbol`, a point a `color` and `notes`, and the chart a
// `height` and a `scale` of colours.
function chartLayout(chart, width) {
  const points = chart.series.flatMap((series) => series.points);
  const x = placement(chart.x, points.map((point) => point.x));
  const y = placement(chart.y, points.flatMap((point) => [point.y, point.low ?? point.y, point.high ?? point.y]));
  const dots = chart.series.filter(({ mark }) => mark === "DOTS").flatMap((series) => series.points).length;
  const names = [...new Set(chart.series.map(({ name }) => name))];
  let colours = 0;
  const series = chart.series.map(({ name, mark, points, ...own }) => {
    const color = own.color ?? MARK_COLOURS[mark] ?? COLOURS[colours++ % COLOURS.length];
    const at = (point, height) => [x.place(point.x), y.place(height)];
    const whiskers = points
      .filter((point) => point.low !== undefined)
      .map((point) => [{ coord: at(point, point.low) }, { coord: at(point, point.high) }]);
    return {
      // ECharts uses names as keys of plain objects, so it gets none of the user's.
      name: String(names.indexOf(name)),
      color,
      ...markOption(mark, mark === "DOTS" ? dots : points.length),
      ...own,
      data: points
        .map((point) => ({ value: at(point, point.y), point, ...(point.color && { itemStyle: { color: point.color } }) }))
        .filter(({ value }) => !value.includes(null)),
      markLine: { data: whiskers, silent: true, symbol: "none", precision: 12, lineStyle: { type: "solid", color } },
    };
  });
  const key = chart.scale ? colourBar(chart.scale, width) : legend(names, width, dots === points.length);
  const option = {
    ...key.option,
    grid: { left: 70, right: 18, top: key.height + 14, bottom: 48 + Math.max(0, slantedBy(chart.x) - 8) },
    tooltip: {
      confine: true,
      extraCssText: "max-width: 280px; white-space: normal; overflow-wrap: anywhere",
      formatter: ({ seriesName, data }) => tooltip(chart, names[seriesName], data.point),
    },
    xAxis: { splitNumber: width < 480 ? 3 : 5, ...axisOption(chart.x, x, Math.max(28, 20 + slantedBy(chart.x))) },
    yAxis: axisOption(chart.y, y, 56),
    series,
  };
  // A small key fits within the height, so that neighbours stay level.
  return { option, height: Math.ceil((chart.height ?? 280) + Math.max(0, key.height - 28)) };
}
