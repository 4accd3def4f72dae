// A worker for each core, and runs that are shared among them as replicas.

import { added } from "./statistics.js";

const MOST_WORKERS = 8;
const REPLICAS = 16;
const GROWTH = 3; // of a replica's steps from one round to the next
// A replica's steps in the first round, and at most. The last takes a tenth of a second, so a change is soon seen.
const PIECES = { disks: [6000, 3e5], extremes: [2000, 1e5], bricks: [1e5, 5e6], pairShare: [300, 1000] };

const waiting = [];
let idle = [];
let started = 0;

function next() {
  while (
    waiting.length &&
    (idle.length || started < Math.min(navigator.hardwareConcurrency ?? 2, MOST_WORKERS))
  ) {
    const { settings, signal, resolve, reject } = waiting.shift();
    if (signal?.aborted) continue;
    if (!idle.length) started++;
    const worker = idle.pop() ?? new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    const fail = (message) => {
      worker.terminate(); // a later try starts afresh
      started--;
      reject(new Error(message));
      next();
    };
    worker.onerror = () => fail("its worker could not start");
    worker.onmessage = ({ data: { result, problem } }) => {
      if (problem) return fail(problem);
      idle = [...idle, worker];
      if (!signal?.aborted) resolve(result);
      next();
    };
    worker.postMessage(settings);
  }
}

// The result of a task of replicas.js or scenes.js. It never comes if the signal is aborted.
export function submit(settings, signal, isUrgent = false) {
  return new Promise((resolve, reject) => {
    waiting[isUrgent ? "unshift" : "push"]({ settings, signal, resolve, reject });
    next();
  });
}

// Takes a run's replicas a round further. `run.length` is the most steps that they take together.
async function extend(run, before, signal) {
  const [first, most] = run.pieces ?? PIECES[run.task];
  const done = before?.each ?? 0;
  const steps = Math.min(Math.max(first, GROWTH * done), most, Math.ceil(run.length / REPLICAS) - done);
  const parts = await Promise.all(
    Array.from({ length: REPLICAS }, (_, replica) =>
      submit({ ...run, steps, replica, saved: before?.states[replica] }, signal),
    ),
  );
  const replicas = parts.map(({ sums }, k) => (before ? added(before.replicas[k], sums) : sums));
  const each = done + steps;
  const rounds = [...(before?.rounds ?? []), ...(run.keepsRounds ? [{ each, replicas }] : [])];
  const isFinished = each * REPLICAS >= run.length;
  return {
    ...parts[0],
    replicas,
    each,
    rounds,
    steps: each * REPLICAS,
    states: parts.map(({ saved }) => saved),
    isFinished,
  };
}

// A run with a `length` is an average, one with `tries` a search, and any other a single task.
// The rounds are the same on any number of cores, so a setting always gives the same numbers.
export async function work(runs, { signal, show, isEnough, whenWanted }) {
  const results = runs.map(() => null);
  const isFinished = (run, k) => {
    if (!results[k] || run.length) return results[k]?.isFinished;
    return !run.tries || results[k].isFinished || results[k].tries >= run.tries;
  };
  const further = async (run, before) => {
    if (run.length) return extend(run, before, signal);
    const found = await submit(
      { ...run, saved: before?.saved, searched: before?.searched, tried: before?.tried },
      signal,
    );
    return run.tries ? { ...found, tries: (before?.tries ?? 0) + 1 } : found;
  };
  do {
    await whenWanted?.();
    await Promise.all(
      runs.map(async (run, k) => {
        if (isFinished(run, k)) return;
        results[k] = await further(run, results[k]);
        show(results);
      }),
    );
  } while (!runs.every(isFinished) && !isEnough?.(results));
}
