"""Compile the kernels, by the smallest use of each. Installation does it on a core that pip leaves idle."""

import compileall
import importlib

import hopping

if __name__ == "__main__":
    for folder in ("hopping", "tools"):
        compileall.compile_dir(folder, quiet=2)
    options: hopping.Execution = {"store": False, "progress": False, "workers": 1}
    for sample in ("after", "before"):
        hopping.simulate_disks(hopping.Channel(5), 100, sample=sample, warmup=0, **options)
    importlib.import_module("matplotlib.pyplot")  # which lists the fonts on its first use
    hopping.simulate_bricks(5, 100, **options)
    hopping.classify([0, 1], [1, 2], 5)
    hopping.extreme_exponents(hopping.Channel(5), 100, **options)
    hopping.simulate_clocks(9, 100, **options)
    for system in (hopping.Box(4), hopping.lattice_example("logistic", n=4)):
        for count in (1, 2):
            hopping.lyapunov_spectrum(system, 100, count=count, **options)
