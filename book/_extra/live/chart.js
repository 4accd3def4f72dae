// Hop rates on logarithmic axes, drawn by uPlot. The build copies that library here from its Python package.

let loading = null;

export function loadLibrary() {
  const at = (file) => new URL(file, import.meta.url);
  const add = (tag, properties) =>
    new Promise((onload, onerror) => {
      document.head.append(Object.assign(document.createElement(tag), properties, { onload, onerror }));
    });
  loading ??= Promise.all([
    add("script", { src: at("uPlot.iife.js") }),
    add("link", { rel: "stylesheet", href: at("uPlot.min.css") }),
  ]).catch((error) => {
    loading = null;
    throw error;
  });
  return loading;
}

export const dots = (stroke) => ({ stroke, paths: () => null, points: { show: true, size: 8, width: 2, fill: "#0000" } });

// Returns a function that draws columns of data, the first of which is h.
export function logChart(place, { label, longest, range, series }) {
  const ink = () => getComputedStyle(place).color;
  const axis = (text, splits, size) => ({
    label: text, size, stroke: ink, splits, filter: (_, all) => all, labelFont: "14px sans-serif", labelSize: 20,
    values: (_, all) => all.map((tick) => tick.toLocaleString("en", { maximumSignificantDigits: 1 })),
    grid: { stroke: "#8883", width: 1 }, ticks: { show: false },
  });
  const within = (ticks) => (_, __, low, high) => ticks.filter((tick) => tick >= low && tick <= high);
  const decades = Array.from({ length: 16 }, (_, k) => 10 ** (k - 6));
  const chart = new window.uPlot({
    width: 300, height: 200, legend: { show: false }, cursor: { show: false },
    scales: { x: { time: false, distr: 3, range: () => [0.9, 1.15 * longest] }, y: { distr: 3, range } },
    axes: [axis("hop distance |h|", within([1, 2, 5, 10, 20, 50, 100, 200, 500]), 26), axis(label, within(decades), 62)],
    series: [{}, ...series.map((each) => ({ stroke: ink, width: 2, points: { show: false }, ...each }))],
  }, [[], ...series.map(() => [])], place);
  place.chart = chart;
  return (...columns) => {
    chart.setSize({ width: place.clientWidth, height: place.clientHeight });
    chart.setData(columns.map((column) => column.map((value) => (value > 0 ? value : null))));
  };
}

export const ascending = (values) => [...values].sort((a, b) => a - b);
