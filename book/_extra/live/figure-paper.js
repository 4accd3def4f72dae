// Any of the paper's 15 results, live: its notebook's controls, the address of a setting, and the reader's run.

import { aboutBadLink, readAddress, writeAddress } from "./address.js";
import { element } from "./panel.js";

const IN_THE_OPEN = 2; // parameters; the others are folded away
const PRECISION = 2e-3; // a run is good enough once its numbers have so small a relative error
const MOST_TYPED = 20; // entries of a list
const SECONDS_TO_ADDRESS = 0.15; // browsers ration changes of the address

const same = (a, b) => String(a) === String(b);

// As `make figure` takes it.
function typed(value) {
  if (Array.isArray(value)) return `[${value.map(typed).join(",")}]`;
  const short = value >= 1000 ? value.toExponential().replace("+", "") : "";
  return /^\de/.test(short) ? short : String(value).replace("+", "");
}

// The value that a text stands for, or undefined if the control does not reach it.
function read({ default: usual, stops, is_choice: isChoice, reach, is_whole: isWhole }, text) {
  if (isChoice) return stops.find((stop) => same(stop, text));
  if (/\d,\d/.test(text) && /\s/.test(text.trim())) return undefined; // "1,5, 10" may mean 1.5 and 10
  const numbers = text
    .replace(/[[\]]/g, "")
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(Number);
  const fits = (number) => number >= reach[0] && number <= reach[1] && (!isWhole || Number.isInteger(number));
  const most = Array.isArray(usual) ? (stops.length ? 4 : MOST_TYPED) : 1;
  if (!numbers.length || numbers.length > most || !numbers.every(fits)) return undefined;
  return Array.isArray(usual) ? numbers : numbers[0];
}

// Returns a function that reads the control.
function addControl(panel, control, built, first) {
  const { name, label, meaning, stops, reach } = control;
  if (!stops.length) {
    const accepts = (text) => read(control, text) !== undefined;
    const rule = `${name} must be up to ${MOST_TYPED} numbers from ${reach.join(" to ")}, with decimal points.`;
    panel.box(name, meaning, typed(built), accepts, rule).moveTo(typed(first));
    return () => read(control, panel.values[name]);
  }
  // Equal entries count once, so a list that is short of sliders repeats its last.
  const [books, entries] = [[built].flat(), [first].flat()];
  const count = Math.max(books.length, entries.length);
  const names = Array.from({ length: count }, (_, k) => (Array.isArray(first) ? `${name}-${k}` : name));
  const choices = control.is_choice
    ? stops
    : [...new Set([...stops, ...entries, ...books])].sort((a, b) => a - b);
  const describe = (value) => `${label} = ${typed(value)}`;
  names.forEach((each, k) => {
    panel
      .slider(each, choices, books[k] ?? books.at(-1), describe, meaning)
      .moveTo(entries[k] ?? entries.at(-1));
  });
  return () =>
    Array.isArray(first) ? [...new Set(names.map((each) => panel.values[each]))] : panel.values[name];
}

function setAddress(key, all, changes) {
  const values = Object.fromEntries(all.map(({ name }) => [`${key}.${name}`, null]));
  for (const [name, value] of changes) values[`${key}.${name}`] = typed(value).replace(/[[\]]/g, "");
  writeAddress(values, changes.length && key);
}

export function controls(panel, { key, built, controls: all }) {
  const physical = all.filter((control) => !control.is_length); // a live run stops by itself
  const [readers, refused] = [{}, []];
  panel.button("Run it", () => panel.paper.runAgain());
  physical.forEach((control, k) => {
    if (k === IN_THE_OPEN) panel.fold("More parameters");
    const text = readAddress(`${key}.${control.name}`);
    const first = text === null ? built[control.name] : read(control, text);
    if (first === undefined) refused.push(control.name);
    readers[control.name] = addControl(panel, control, built[control.name], first ?? built[control.name]);
  });
  const usual = Object.fromEntries(all.map(({ name, default: value }) => [name, value]));
  const differing = (values, from) =>
    physical.map(({ name }) => [name, values[name]]).filter(([name, value]) => !same(value, from[name]));
  const command = element(
    element(panel.extras, "p", { className: "command", textContent: "At full length: " }),
    "code",
  );
  let timer = 0;

  panel.paper = {
    key,
    built,
    warning: aboutBadLink(refused),
    values: () => ({
      ...usual,
      ...Object.fromEntries(Object.entries(readers).map(([name, reader]) => [name, reader()])),
    }),
    announce(values) {
      const changes = differing(values, usual)
        .map(([name, value]) => `${name}=${typed(value)}`)
        .join(" ");
      command.textContent = `make figure FIG=${key}${changes && ` PARAMS="${changes}"`}`;
      window.clearTimeout(timer);
      timer = window.setTimeout(
        () => setAddress(key, physical, differing(values, built)),
        1000 * SECONDS_TO_ADDRESS,
      );
    },
  };
  if (physical.some(({ name }) => readAddress(`${key}.${name}`) !== null)) panel.touch();
}

function fillTable(table, [header, ...rows], written) {
  table.replaceChildren();
  const head = element(element(table, "thead"), "tr");
  for (const textContent of header) element(head, "th", { textContent });
  const body = element(table, "tbody");
  for (const [size, ...estimates] of rows) {
    const row = element(body, "tr");
    for (const textContent of [size, ...estimates.map(written)]) element(row, "td", { textContent });
  }
}

export async function start(panel, data) {
  const files = ["paper-averages", "paper-pictures", "chart", "pen", "pool", "statistics"];
  const [book, averages, pictures, { drawChart, loadLibrary }, { prepare }, { work }, { plain, written }] =
    await Promise.all([data("book.json"), ...files.map((file) => import(`./${file}.js`))]);
  const { key, built, values: current, announce } = panel.paper;
  const figure = averages[key] ?? pictures[key];
  if (key.startsWith("fig") && averages[key]) await loadLibrary();
  let [values, results, state, job, frame] = [null, [], "", null, 0];
  const scene = () => figure.scene(results, values, book, built);

  function isEnough() {
    const isPrecise = ([, estimate, { precision = PRECISION, isRough } = {}]) =>
      isRough || !estimate || estimate.error <= precision * Math.abs(estimate.value);
    const { numbers } = scene();
    return numbers.some(([, estimate]) => estimate) && numbers.every(isPrecise);
  }

  function draw() {
    const { charts, paint, table, numbers, remark } = scene();
    const parts = (tag, count) => {
      while (panel.stage.children.length > count) panel.stage.lastChild.remove();
      while (panel.stage.children.length < count) panel.add(tag, "Your run, with the book's in grey.");
      return panel.stage.children;
    };
    if (table)
      fillTable(
        panel.stage.firstChild ?? element(panel.stage, "table", { className: "table" }),
        table,
        written,
      );
    if (paint) paint(prepare(parts("canvas", 1)[0]));
    charts?.forEach(({ share = 1 }, k) => (parts("div", charts.length)[k].style.flexGrow = share));
    charts?.forEach((chart, k) => drawChart(panel.stage.children[k], chart));
    if (!results.some(Boolean)) return panel.say(state);
    const steps = Math.max(0, ...results.map((result) => result?.steps ?? 0));
    const found = table
      ? ""
      : numbers
          .filter(([, estimate]) => estimate)
          .map(([name, estimate]) => `${name} = ${written(estimate)}`)
          .join("; ");
    const progress = `${state}${steps ? ` (up to ${plain(steps)} steps a run)` : ""}.`;
    panel.say([found && `${found}.`, remark, progress, panel.paper.warning].filter(Boolean).join(" "));
  }

  function report(text) {
    state = text;
    panel.status.ariaLive = text === "Running" ? "off" : "polite";
    window.cancelAnimationFrame(frame);
    frame = requestAnimationFrame(() => panel.redraw());
  }

  async function restart() {
    job?.abort();
    job = new AbortController();
    const { signal } = job;
    const runs = figure.runs(values);
    const refusal = figure.refusal?.(values);
    results = runs.map(() => null);
    announce(values);
    report(refusal || "Warming up…");
    if (refusal) return;
    const show = (latest) => {
      results = latest;
      report("Running");
    };
    try {
      await work(runs, { signal, show, isEnough, whenWanted: () => panel.whenSeen() });
      report("Done");
    } catch (error) {
      if (!signal.aborted) report(`The simulation stopped: ${error.message}. Press Run it to try again`);
      if (!signal.aborted) job.abort();
    }
  }

  panel.onBack = () => {
    job?.abort();
    announce(current());
    values = null;
  };
  panel.onTouch = () => job?.signal.aborted && (values = null);
  panel.paper.runAgain = () => state === "Done" && (values = null);
  return () => {
    if (JSON.stringify(current()) !== JSON.stringify(values)) {
      if (job) panel.paper.warning = ""; // the link is no longer what is shown
      values = current();
      restart();
    }
    draw();
  };
}
