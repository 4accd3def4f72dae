// Simulates off the page's thread. It keeps nothing from one task to the next.

import { Machine } from "./machine.js";
import * as replicas from "./replicas.js";
import * as scenes from "./scenes.js";

const loading = Machine.load();
loading.catch(() => null); // the first task reports it

self.onmessage = async ({ data: settings }) => {
  try {
    const machine = await loading;
    const task = replicas[settings.task] ?? scenes[settings.task];
    self.postMessage({ result: machine.briefly(() => task(machine, settings)) });
  } catch (error) {
    self.postMessage({ problem: error.message });
  }
};
