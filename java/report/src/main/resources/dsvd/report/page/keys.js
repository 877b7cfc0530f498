// Colours, and the keys that explain them above a plot. A key gives its options and the height that it takes.
"use strict";

const COLOURS = [
  ...["#0b6cb8", "#e07b00", "#13946b", "#c8453b", "#8659b5", "#3aa9d9", "#c9629f", "#7d8b1e", "#8a5a3c", "#37424f"],
  ...["#e0b400", "#00b8a9", "#f28b82", "#1a237e", "#6cc24a", "#8e0e4a", "#b39ddb", "#1b5e20", "#d2a679", "#e040fb"],
];
const SEQUENTIAL = ["#440154", "#3b528b", "#21918c", "#5ec962", "#e8cf1a"];
const DIVERGING = ["#1b4f9c", "#6aa6d4", "#fdfdfb", "#ee8f6b", "#a8182b"];
const BLANK = "#b9bfc8";
const MUTED = "#5a6575";
const FONT = "system-ui, Helvetica, Arial, sans-serif";
const KEY_FONT = `11px ${FONT}`;

function colourOf({ low, high, colours }, value) {
  return echarts.color.lerp(high > low ? Math.min(1, Math.max(0, (value - low) / (high - low))) : 0.5, colours);
}

function colourBar({ low, high, colours, name = "" }, width) {
  const length = Math.min(220, width - 130);
  const left = (width - length) / 2 + 12;
  const colorStops = colours.map((color, i) => ({ offset: i / (colours.length - 1), color }));
  const fill = { type: "linear", x: 0, y: 0, x2: 1, y2: 0, colorStops };
  const bar = { type: "rect", shape: { x: left, y: 8, width: length, height: 9 }, style: { fill, stroke: "#b7bfca", lineWidth: 0.5 } };
  const ticks = [low, low / 2 + high / 2, high].map((value, i) => ({
    type: "text",
    x: left + (i * length) / 2,
    y: 21,
    style: { text: figure(value, 3), font: KEY_FONT, fill: MUTED, align: "center" },
  }));
  const text = echarts.format.truncateText(name.replace(/\s+/g, " "), left - 10, KEY_FONT, "…");
  const title = { type: "text", x: left - 8, y: 8, style: { text, font: KEY_FONT, fill: MUTED, align: "right" } };
  return { option: { graphic: [title, bar, ...ticks].map((part) => ({ ...part, silent: true })) }, height: 28 };
}

// It wraps onto as many lines as it needs, within reason. Series are named by their index in `names`.
function legend(names, width, onlyDots) {
  const [itemWidth, itemGap, padding, mostLines] = [onlyDots ? 9 : 18, 8, 5, 14];
  const room = width - 2 * padding;
  const texts = names.map((name) => echarts.format.truncateText(name.replace(/\s+/g, " "), room - 30, KEY_FONT, "…"));
  let [lines, used] = [1, 0];
  for (const text of texts) {
    const needed = itemWidth + 5 + echarts.format.getTextRect(text, KEY_FONT).width;
    if (used + needed > room) [lines, used] = [lines + 1, 0];
    used += needed + itemGap;
  }
  const show = names.length > 1;
  const line = Math.max(10, echarts.format.getTextRect("M", KEY_FONT).height) + itemGap;
  const look = { top: 2, left: "center", width: room, itemHeight: 9, itemWidth, itemGap, padding };
  const textStyle = { color: MUTED, fontSize: 11, fontFamily: FONT };
  return {
    option: { legend: { show, type: lines > mostLines ? "scroll" : "plain", formatter: (i) => texts[i], textStyle, ...look } },
    height: show ? 4 + (lines > mostLines ? 1 : lines) * line : 0,
  };
}
