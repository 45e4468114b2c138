"""Times Landlab's rivers on the job in a JSON file, and prints the result as JSON."""

import json
import sys
import time
from pathlib import Path

import landlab
import numpy as np
from landlab.components import FastscapeEroder, FlowAccumulator


def main() -> None:
    job = json.loads(Path(sys.argv[1]).read_text())
    first = np.loadtxt(job["first"], skiprows=6)
    grid = landlab.RasterModelGrid(first.shape, xy_spacing=job["spacing"])
    heights = grid.add_field("topographic__elevation", first.flatten(), at="node")
    router = FlowAccumulator(grid, flow_director="D8")
    eroder = FastscapeEroder(grid, K_sp=job["k"], m_sp=0.5, n_sp=1.0)
    seconds = 0.0
    for _ in range(job["steps"]):
        started = time.perf_counter()
        router.run_one_step()
        seconds += time.perf_counter() - started
        heights[grid.core_nodes] += job["uplift"] * job["step"]
        started = time.perf_counter()
        eroder.run_one_step(job["step"])
        seconds += time.perf_counter() - started
    apart = np.abs(heights - np.loadtxt(job["last"], skiprows=6).flatten())
    result = {"ms": 1e3 * seconds / job["steps"], "apart": float(apart.mean())}
    print(json.dumps(result | {"version": landlab.__version__}))


if __name__ == "__main__":
    main()
