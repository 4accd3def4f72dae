// Points and lines on axes. uPlot draws the axes; the build copies that library here from its Python package.

import { addToPage } from "./download.js";
import { circle, label, line } from "./pen.js";
import { plain } from "./statistics.js";

const MARGIN = 0.04; // of an axis, beyond its marks
const TICK_DIGITS = 9; // ticks are round numbers, and on a short axis only their last digit differs

export const loadLibrary = () => Promise.all(["uPlot.iife.js", "uPlot.min.css"].map(addToPage));

// A logarithmic axis is a plain one of the logarithm, with these ticks.
function logTicks(low, high) {
  const stride = Math.ceil((high - low) / 5);
  const decades = Array.from(
    { length: Math.ceil(high) - Math.floor(low) + 1 },
    (_, k) => Math.floor(low) + k,
  );
  const ticks =
    high - low < 2.2
      ? decades.flatMap((power) => [1, 2, 5].map((factor) => power + Math.log10(factor)))
      : decades.filter((power) => power % stride === 0);
  return ticks.filter((tick) => tick >= low && tick <= high);
}

function span(values) {
  const finite = values.filter(Number.isFinite);
  const [low, high] = finite.length ? [Math.min(...finite), Math.max(...finite)] : [0, 1];
  const room = MARGIN * (high - low) || 0.5;
  return [low - room, high + room];
}

// A mark has `points` [x, y, error], a `colour` (by default the text's), and perhaps `isLine`, `dash` and a `name`.
function paint(chart, { x, y, marks, corner = "right" }, ink) {
  const { ctx: pen, bbox } = chart;
  const ratio = pen.canvas.width / chart.width;
  const place = (across, up) => [
    chart.valToPos(x.scale(across), "x", true) / ratio,
    chart.valToPos(y.scale(up), "y", true) / ratio,
  ];
  pen.save();
  pen.beginPath();
  pen.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  pen.clip();
  pen.scale(ratio, ratio);
  for (const { points, colour = ink, isLine, dash } of marks) {
    const style = { strokeStyle: colour, lineWidth: 1.4, dash };
    if (isLine)
      line(
        pen,
        points.map(([across, up]) => place(across, up)),
        style,
      );
    for (const [across, up, error] of isLine ? [] : points) {
      circle(pen, place(across, up), points.length > 40 ? 2 : 3, style);
      if (error)
        line(
          pen,
          [place(across, y.log ? Math.max(up - error, up / 100) : up - error), place(across, up + error)],
          style,
        );
    }
  }
  const named = new Map(
    marks.filter(({ name, points }) => name && points.length).map(({ name, colour = ink }) => [name, colour]),
  );
  const edge = corner === "right" ? (bbox.left + bbox.width) / ratio - 4 : bbox.left / ratio + 6;
  [...named].forEach(([name, fillStyle], k) => {
    label(pen, name, [edge, bbox.top / ratio + 12 + 14 * k], {
      fillStyle,
      textAlign: corner,
      textBaseline: "alphabetic",
      font: "12px sans-serif",
    });
  });
  pen.restore();
}

// Draws into an element. `x` and `y` each have a `name`, and perhaps `log`.
export function drawChart(element, { x, y, marks, corner }) {
  const ink = getComputedStyle(element).color;
  const scaled = (axis) => ({ ...axis, scale: axis.log ? Math.log10 : Number });
  const scene = { x: scaled(x), y: scaled(y), corner };
  const isShown = ([across, up]) => Number.isFinite(scene.x.scale(across) + scene.y.scale(up));
  scene.marks = marks.map((mark) => ({ ...mark, points: mark.points.filter(isShown) }));
  const points = scene.marks.flatMap((mark) => (mark.isBackdrop ? [] : mark.points));
  const across = span(points.map(([value]) => scene.x.scale(value)));
  const up = span(
    points.flatMap(([, value, error = 0]) => (y.log ? [Math.log10(value)] : [value - error, value + error])),
  );
  const axis = ({ name, log }, size, space) => ({
    label: name || null,
    size,
    space,
    stroke: ink,
    labelFont: "13px sans-serif",
    labelSize: 18,
    ...(log && { splits: (_, __, low, high) => logTicks(low, high) }),
    values: (_, ticks) => ticks.map((tick) => plain(log ? 10 ** tick : tick, TICK_DIGITS).replace("-", "−")),
    grid: { stroke: "#8883", width: 1 },
    ticks: { show: false },
  });
  element.chart?.destroy();
  element.scene = scene;
  element.chart = new window.uPlot(
    {
      width: element.clientWidth,
      height: element.clientHeight,
      legend: { show: false },
      cursor: { show: false },
      padding: [8, 14, 0, 0],
      scales: { x: { time: false, range: () => across }, y: { range: () => up } },
      axes: [axis(x, 22, 70), axis(y, 50, 24)],
      series: [{}, { paths: () => null, points: { show: false } }],
      hooks: { draw: [(chart) => paint(chart, scene, ink)] },
    },
    [across, up],
    element,
  );
}
