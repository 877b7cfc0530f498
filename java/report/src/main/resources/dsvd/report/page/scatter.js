// A Scatter: the menus for its two components and its colours, and the chart that they choose.
"use strict";

const MOST_CLASSES = 40;
const MISSING = /^\s*(|na|n\/a|nan|null|none)\s*$/i;

function decimals({ power, multiples }) {
  return multiples.map((multiple) => (multiple === null ? NaN : Number(`${multiple}e${power}`)));
}

const numberIn = (text) => (MISSING.test(text) ? NaN : Number(text));

// The ways in which a label can colour the points. Numbers may be measurements or the names of clusters, so few of them give both.
function colourings({ name, texts, codes }) {
  const ways = [];
  const present = texts.filter((text) => !MISSING.test(text)).map(Number);
  const numeric = present.length > 2 && present.every(Number.isFinite);
  const classes = codes.map((code) => texts[code]);
  const few = texts.length <= (present.every(Number.isInteger) ? MOST_CLASSES : 10);
  if (!numeric || few) ways.push({ name, classes, count: texts.length });
  if (numeric) ways.push({ name: few ? `${name}, as a number` : name, numbers: classes.map(numberIn) });
  const words = classes.map((text) => text.split(/[-_ :]/, 1)[0]);
  const count = new Set(words).size;
  if (!numeric && count > 1 && count <= MOST_CLASSES && count < texts.length) {
    ways.push({ name: `${name}, first word`, classes: words, count });
  }
  return ways;
}

// Past MOST_CLASSES, the rarest classes become one.
function seriesByClass(points, classes) {
  const groups = new Map();
  points.forEach((point) => {
    const name = classes[point.index];
    (groups.get(name) ?? groups.set(name, []).get(name)).push(point);
  });
  const bySize = [...groups].sort((a, b) => b[1].length - a[1].length);
  const rest = bySize.splice(MOST_CLASSES);
  const series = bySize
    .sort(([a], [b]) => a - b || a.localeCompare(b, "en", { numeric: true }))
    .map(([name, points], i) => ({ name: name.trim() ? name : "(blank)", points, symbol: i < COLOURS.length ? "circle" : "triangle" }));
  const others = { name: `(${rest.length} more)`, points: rest.flatMap(([, points]) => points), color: BLANK, z: 1 };
  return rest.length ? [...series, others] : series;
}

function scatterView(scatter, holder, redraw) {
  const { noun, numbers, labels } = scatter;
  const axes = [
    ...scatter.components.map(({ name, values }) => ({ name, values: decimals(values), scale: "LINEAR" })),
    { name: `${noun} number`, values: numbers, scale: "COUNT" },
  ];
  const ways = [{ name: "nothing" }, ...labels.flatMap(colourings)];
  const telling = (most) => ways.findIndex(({ count }) => count > 1 && count <= most && 2 * count <= numbers.length);
  const controls = holder.insertBefore(element("div", "", "controls"), holder.querySelector(".plot"));
  const menu = (name, choices, chosen) => {
    const select = controls.appendChild(element("label", name)).appendChild(element("select"));
    select.setAttribute("aria-label", name);
    select.append(...choices.map((choice) => element("option", choice.name)));
    select.selectedIndex = chosen;
    select.disabled = choices.length === 1;
    select.onchange = redraw;
    return () => choices[select.selectedIndex];
  };
  const single = scatter.components.length === 1;
  const [across, up] = [menu("Across", axes, single ? 1 : 0), menu("Up", axes, single ? 0 : 1)];
  const colouring = menu("Colour by", ways, [telling(10), telling(MOST_CLASSES), 0].find((index) => index >= 0));

  const described = (index) => {
    const texts = labels.map(({ texts, codes }) => texts[codes[index]]);
    const named = texts.length > 0 && texts[0] !== "" && Number.isNaN(Number(texts[0]));
    const notes = labels.map(({ name }, i) => `${name}: ${texts[i]}`).slice(named ? 1 : 0, 12);
    return { label: named ? texts[0] : `${noun} ${numbers[index]}`, notes };
  };
  return (width) => {
    const [x, y, way] = [across(), up(), colouring()];
    const points = numbers
      .map((_, index) => ({ index, x: x.values[index], y: y.values[index], ...described(index) }))
      .filter((point) => Number.isFinite(point.x) && Number.isFinite(point.y));
    const known = way.numbers?.filter(Number.isFinite);
    const scale = known && { name: way.name, low: Math.min(...known), high: Math.max(...known), colours: SEQUENTIAL };
    for (const point of scale ? points : []) {
      const value = way.numbers[point.index];
      point.color = Number.isFinite(value) ? colourOf(scale, value) : BLANK;
    }
    const series = way.classes ? seriesByClass(points, way.classes) : [{ name: `${noun}s`, points }];
    const axis = ({ name, scale }) => ({ label: name, scale, categories: [] });
    const height = Math.min(440, Math.max(300, 0.66 * width));
    return chartLayout({ x: axis(x), y: axis(y), series: series.map((each) => ({ ...each, mark: "DOTS" })), scale, height }, width);
  };
}
