// Draws each figure from the Chart beside it, and makes tables sortable.
"use strict";

const COLOURS = ["#0b6cb8", "#e07b00", "#13946b", "#c8453b", "#8659b5", "#3aa9d9", "#c9629f", "#7d8b1e", "#8a5a3c", "#37424f"];
const MUTED = "#5a6575";
const FONT = "system-ui, Helvetica, Arial, sans-serif";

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
  return {
    place: (value) => value / 10 ** power,
    name: power ? `${axis.label} (× 1e${power})` : axis.label,
    tick: (place) => figure(place, 8),
    range,
  };
}

function axisOption(axis, { name, tick, range }, nameGap) {
  const shared = {
    name,
    nameGap,
    nameLocation: "middle",
    nameTextStyle: { color: MUTED },
    axisLine: { onZero: false, lineStyle: { color: "#b7bfca" } },
    splitLine: { lineStyle: { color: "#edf0f4" } },
  };
  const slanted = axis.categories.length > 8 ? { rotate: 45, fontSize: 10, margin: 5 } : {};
  return axis.categories.length
    ? { ...shared, type: "category", data: axis.categories, axisLabel: { color: MUTED, ...slanted } }
    : { ...shared, ...range, type: "value", axisLabel: { color: MUTED, formatter: tick } };
}

function markOption(mark, count) {
  switch (mark) {
    case "REFERENCE":
      return { type: "line", symbolSize: 8, itemStyle: { opacity: 0 }, lineStyle: { type: "dashed", width: 1.5 } };
    case "BARS":
      return { type: "bar", barMaxWidth: 36 };
    case "STACKED_BARS":
      return { type: "bar", barMaxWidth: 36, stack: "all" };
    case "DOTS":
      return { type: "scatter", symbolSize: count > 200 ? 5 : 8, itemStyle: { opacity: 0.65 }, progressive: 0 };
    case "DIAMONDS":
      return { type: "scatter", symbol: "diamond", symbolSize: 11, z: 4 };
    default:
      return { type: "line", symbol: "circle", symbolSize: count > 80 ? 3 : 6, showAllSymbol: true, z: 3 };
  }
}

// An element and not a string, so that labels stay text.
function tooltip(chart, { seriesName, data: { point } }) {
  const box = document.createElement("div");
  const along = (axis, value) => `${axis.label}: ${axis.categories[value] ?? figure(value)}`;
  const spread = point.low === undefined ? [] : [`from ${figure(point.low)} to ${figure(point.high)}`];
  const heading = point.label ?? seriesName;
  box.appendChild(document.createElement("b")).textContent = heading;
  for (const line of [along(chart.x, point.x), along(chart.y, point.y), ...spread]) {
    box.appendChild(document.createElement("div")).textContent = line;
  }
  return box;
}

function option(chart) {
  const points = chart.series.flatMap((series) => series.points);
  const x = placement(chart.x, points.map((point) => point.x));
  const y = placement(chart.y, points.flatMap((point) => [point.y, point.low ?? point.y, point.high ?? point.y]));
  const dots = chart.series.filter(({ mark }) => mark === "DOTS").flatMap((series) => series.points).length;
  let colours = 0;
  const series = chart.series.map(({ name, mark, points }) => {
    const color = mark === "REFERENCE" ? "#7b8594" : COLOURS[colours++ % COLOURS.length];
    const at = (point, height) => [x.place(point.x), y.place(height)];
    const whiskers = points
      .filter((point) => point.low !== undefined)
      .map((point) => [{ coord: at(point, point.low) }, { coord: at(point, point.high) }]);
    return {
      name,
      color,
      ...markOption(mark, mark === "DOTS" ? dots : points.length),
      data: points.map((point) => ({ value: at(point, point.y), point })).filter(({ value }) => !value.includes(null)),
      markLine: { data: whiskers, silent: true, symbol: "none", precision: 12, lineStyle: { type: "solid", color } },
    };
  });
  return {
    animation: false,
    textStyle: { fontFamily: FONT },
    grid: { left: 76, right: 18, top: series.length > 1 ? 36 : 18, bottom: 48 },
    legend: {
      show: series.length > 1,
      type: "scroll",
      top: 6,
      itemHeight: 9,
      ...(series.length > 5 ? { itemWidth: 8, itemGap: 6 } : { itemWidth: 18 }),
      textStyle: { color: MUTED, fontSize: 11 },
    },
    tooltip: { confine: true, extraCssText: "max-width: 320px; white-space: normal", formatter: (item) => tooltip(chart, item) },
    xAxis: axisOption(chart.x, x, 28),
    yAxis: axisOption(chart.y, y, 60),
    series,
  };
}

function save(chart, format) {
  const canvas = format === "png";
  const copy = echarts.init(document.createElement("div"), null, { renderer: canvas ? "canvas" : "svg", width: 800, height: 480 });
  copy.setOption({ ...option(chart), backgroundColor: "#fff" });
  const link = document.createElement("a");
  link.download = `${chart.title.toLowerCase().replace(/[^a-z0-9]+/g, "-")}.${format}`;
  link.href = copy.getDataURL({ type: format, pixelRatio: 2 });
  link.click();
  copy.dispose();
}

function draw(holder) {
  const chart = JSON.parse(holder.querySelector("script").textContent);
  const plot = holder.querySelector(".plot");
  plot.setAttribute("role", "img");
  plot.setAttribute("aria-label", `${chart.title}: ${chart.y.label} against ${chart.x.label}`);
  const drawn = echarts.init(plot, null, { renderer: "svg" });
  drawn.setOption(option(chart));
  addEventListener("resize", () => drawn.resize());
  const buttons = holder.appendChild(document.createElement("div"));
  buttons.className = "export";
  for (const format of ["svg", "png"]) {
    const button = buttons.appendChild(document.createElement("button"));
    button.textContent = format.toUpperCase();
    button.title = `Save this figure as ${button.textContent}`;
    button.onclick = () => save(chart, format);
  }
}

// Numbers sort by value and before text, which stands in for a missing number.
function compareCells(a, b) {
  const [first, second] = [a, b].map((cell) => Number(cell.dataset.value ?? Infinity));
  return first === second ? a.textContent.localeCompare(b.textContent, "en", { numeric: true }) : first - second;
}

function sortBy(heading) {
  const table = heading.closest("table");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  table.querySelectorAll("th").forEach((other) => other.removeAttribute("aria-sort"));
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const rows = [...table.tBodies[0].rows];
  rows.sort((a, b) => sign * compareCells(a.cells[heading.cellIndex], b.cells[heading.cellIndex]));
  table.tBodies[0].append(...rows);
}

document.querySelectorAll("figure").forEach(draw);
document.querySelectorAll("th").forEach((heading) => (heading.onclick = () => sortBy(heading)));
