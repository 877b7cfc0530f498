// A FieldMap: a picture of its cells between the axes of ECharts, and the value under the pointer.
"use strict";

const extent = ({ edges }) => edges.at(-1) - edges[0];

function picture({ x, y }, values, scale, width, height) {
  const canvas = Object.assign(element("canvas"), { width: 2 * width, height: 2 * height });
  const context = canvas.getContext("2d");
  const pixels = (axis, length) => axis.edges.map((edge) => Math.round(((edge - axis.edges[0]) / extent(axis)) * length));
  const lefts = pixels(x, canvas.width);
  const tops = pixels(y, canvas.height).map((pixel) => (y.inverse ? pixel : canvas.height - pixel));
  values.forEach((value, i) => {
    const [row, column] = [Math.floor(i / (lefts.length - 1)), i % (lefts.length - 1)];
    context.fillStyle = Number.isNaN(value) ? BLANK : colourOf(scale, value);
    context.fillRect(lefts[column], tops[row], lefts[column + 1] - lefts[column], tops[row + 1] - tops[row]);
  });
  return canvas.toDataURL();
}

// The ends of an axis are the edges of cells, which are seldom round numbers, so they get no label.
function mapAxis({ label, edges, inverse }, nameGap, length) {
  const shared = axisOption({ categories: [] }, { name: label, tick: (value) => figure(value, 8) }, nameGap);
  const axisLabel = { ...shared.axisLabel, showMinLabel: false, showMaxLabel: false };
  const splitNumber = Math.max(3, Math.round(length / 60));
  return { ...shared, min: edges[0], max: edges.at(-1), inverse, splitNumber, axisLabel, splitLine: { show: false } };
}

function mapView(map, holder, _redraw, drawn) {
  const values = decimals(map.values);
  const largest = values.reduce((most, value) => (Math.abs(value) > most ? Math.abs(value) : most), 0);
  const scale = { low: -largest, high: largest, colours: DIVERGING };
  const readout = holder.insertBefore(element("output"), holder.querySelector("figcaption"));
  drawn.getZr().on("globalout", () => (readout.textContent = ""));
  drawn.getZr().on("mousemove", ({ offsetX, offsetY }) => {
    const place = drawn.convertFromPixel("grid", [offsetX, offsetY]);
    const [column, row] = [map.x, map.y].map(({ edges }, i) => edges.findIndex((edge) => edge > place[i]) - 1);
    const value = values[row * (map.x.edges.length - 1) + column];
    const at = ({ label, edges }, i) => `${label} ${figure((edges[i] + edges[i + 1]) / 2, 5)}`;
    const inside = column >= 0 && row >= 0;
    readout.textContent = inside ? `${at(map.y, row)}, ${at(map.x, column)}: ${Number.isNaN(value) ? "dropped" : figure(value)}` : "";
  });
  return (full) => {
    const key = colourBar(scale, full);
    const [margin, top] = [56, key.height + 12];
    // Both axes have one scale, unless the map would be a mere strip.
    const shape = Math.min(3, Math.max(0.6, extent(map.x) / extent(map.y)));
    const room = full - margin - 10;
    const height = Math.round(Math.min(room / shape, full > 700 ? 380 : 300));
    const width = Math.round(height * shape);
    const left = margin + (room - width) / 2;
    const image = picture(map, values, scale, width, height);
    const option = {
      graphic: [...key.option.graphic, { type: "image", x: left, y: top, silent: true, style: { image, width, height } }],
      grid: { left, top, width, height },
      xAxis: mapAxis(map.x, 26, width),
      yAxis: mapAxis(map.y, 40, height),
    };
    return { option, height: top + height + 44 };
  };
}
