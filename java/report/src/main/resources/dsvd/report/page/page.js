// Draws each figure from the JSON beside it, saves figures, and makes tables sortable.
"use strict";

// Each sets up one kind of figure, and returns a function from a width to the options and the height for it.
const VIEWS = { Chart: (chart) => (width) => chartLayout(chart, width), Scatter: scatterView, FieldMap: mapView };

function element(tag, textContent = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent }, className && { className });
}

function show(drawn, layout, width, more = {}) {
  const { option, height } = layout(width);
  drawn.resize({ width, height });
  drawn.setOption({ animation: false, textStyle: { fontFamily: FONT }, ...option, ...more }, true);
  return option;
}

async function save(title, layout, format) {
  const box = element("div");
  const copy = echarts.init(box, null, { renderer: "svg", width: 800, height: 480 });
  show(copy, layout, 800, { backgroundColor: "#fff" });
  // The browser's serializer escapes labels, which that of ECharts does not.
  const svg = new XMLSerializer().serializeToString(box.querySelector("svg"));
  const image = Object.assign(element("img"), { src: `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}` });
  const canvas = Object.assign(element("canvas"), { width: 2 * copy.getWidth(), height: 2 * copy.getHeight() });
  copy.dispose();
  if (format === "png") {
    await image.decode();
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  }
  const download = `${title.toLowerCase().match(/[a-z0-9]+/g).join("-")}.${format}`;
  Object.assign(element("a"), { download, href: format === "png" ? canvas.toDataURL() : image.src }).click();
}

function draw(holder) {
  const data = JSON.parse(holder.querySelector("script").textContent);
  const plot = holder.querySelector(".plot");
  const drawn = echarts.init(plot, null, { renderer: "svg", width: plot.clientWidth, height: 1 });
  const redraw = () => {
    const { xAxis, yAxis } = show(drawn, layout, plot.clientWidth);
    plot.setAttribute("aria-label", `${data.title}: ${yAxis.name} against ${xAxis.name}`);
  };
  const layout = VIEWS[holder.dataset.kind](data, holder, redraw, drawn);
  plot.setAttribute("role", "img");
  redraw();
  // A frame later, as a new height within the observer would set it off again.
  new ResizeObserver(() => requestAnimationFrame(() => plot.clientWidth !== drawn.getWidth() && redraw())).observe(plot);
  const buttons = holder.appendChild(element("div", "", "export"));
  for (const format of ["svg", "png"]) {
    const button = buttons.appendChild(element("button", format.toUpperCase()));
    button.title = `Save this figure as ${button.textContent}`;
    button.onclick = () => save(data.title, layout, format);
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

// Phones and Macs hide their scroll bars, so a line under the box says where it holds more.
function showOverflow(box) {
  const line = element("p", "", "more");
  box.after(line);
  const update = () => {
    const right = box.scrollWidth - box.clientWidth;
    const below = box.scrollHeight - box.clientHeight;
    const ways = [below - box.scrollTop > 1 && "below ↓", right - box.scrollLeft > 1 && "to the right →"].filter(Boolean);
    line.textContent = ways.length ? `More ${ways.join(" and ")}` : "";
    line.classList.toggle("none", Math.max(right, below) <= 1);
  };
  box.onscroll = update;
  new ResizeObserver(update).observe(box);
}

document.querySelectorAll(".scroll").forEach(showOverflow);
document.querySelectorAll("figure").forEach(draw);
document.querySelectorAll("th").forEach((heading) => (heading.onclick = () => sortBy(heading)));
