// "Check the paper yourself": Tables I and II with a fresh seed, at the paper's own run lengths.

import { readAddress, writeAddress } from "./address.js";
import { table1, table2 } from "./paper-averages.js";
import { work } from "./pool.js";
import { written } from "./statistics.js";

const place = document.getElementById("check");
const [button, status] = [place.querySelector("button"), place.querySelector("[role=status]")];
const { parameters, lengths } = JSON.parse(place.dataset.about);
const TABLES = { table1: [table1, ["alpha", "beta"]], table2: [table2, ["disks", "bricks"]] };

const SEEDS = 1e9;
const box = place.querySelector("input");

// An empty box takes a seed that nobody has used.
async function rerun() {
  if (!/^\d{0,9}$/.test(box.value.trim())) {
    status.textContent = "The seed must be a whole number of at most nine digits, or be left out.";
    return;
  }
  const seed = box.value.trim() ? Number(box.value) : Math.floor(Math.random() * SEEDS);
  writeAddress({ seed }, "rerun-its-tables");
  const started = performance.now();
  // The tables share their runs of disks, so each distinct run is made once.
  const nameOf = ({ task, n, d, width, threshold, sample }) =>
    String(task === "bricks" ? [task, n] : [task, n, d, width, threshold, sample]);
  const tables = Object.entries(TABLES).map(([key, [table, columns]]) => {
    const values = { ...parameters[key], ...lengths, seed };
    return { key, table, columns, values, runs: table.runs(values) };
  });
  const distinct = new Map(tables.flatMap(({ runs }) => runs).map((run) => [nameOf(run), run]));
  const show = (results) => {
    for (const { key, table, columns, values, runs } of tables) {
      const own = runs.map((run) => results[[...distinct.keys()].indexOf(nameOf(run))]);
      for (const [n, ...estimates] of table.scene(own, values).table.slice(1)) {
        estimates.forEach((estimate, k) => {
          const cell = document.querySelector(`.yours-${key}-${columns[k]}-${n}`);
          if (cell) cell.textContent = written(estimate).replace("\u00a0±", " ±"); // so that it may wrap on a phone
        });
      }
    }
  };
  button.disabled = true;
  status.textContent = `Running with the seed ${seed}…`;
  show([]);
  try {
    await work([...distinct.values()], { show });
    status.textContent = `Done in ${Math.round((performance.now() - started) / 1000)} s, with the seed ${seed}.`;
  } catch (error) {
    status.textContent = `The simulation stopped: ${error.message}.`;
  }
  button.disabled = false;
}

button.onclick = rerun;
button.disabled = false;
status.textContent = "";
box.value = readAddress("seed") ?? "";
if (box.value) rerun();
