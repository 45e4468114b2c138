"""Times the IPC Toolkit on the job in a JSON file, and prints the result as JSON."""

import json
import statistics
import sys
import time
from pathlib import Path
from typing import Any

import ipctk
import numpy as np

REPEATS = 5


def cull(job: dict[str, Any]) -> dict[str, float]:
    """Its LBVH lists the candidates between two frames."""
    start, end = (np.asfortranarray(frame, dtype=float) for frame in job["frames"])
    faces = np.asfortranarray(job["triangles"], dtype=np.int32)
    mesh = ipctk.CollisionMesh(start, ipctk.edges(faces), faces)
    candidates, seconds = ipctk.Candidates(), []
    for _ in range(1 + REPEATS):
        started = time.perf_counter()
        candidates.build(mesh, start, end, 0.0, ipctk.LBVH())
        seconds.append(time.perf_counter() - started)
    return {"ms": 1e3 * statistics.median(seconds[1:]), "count": len(candidates)}


def answer(job: dict[str, Any]) -> dict[str, Any]:
    """Its Tight-Inclusion answers queries of eight points each."""
    phase = ipctk.TightInclusionCCD()
    test = phase.point_triangle_ccd if job["is_face"] else phase.edge_edge_ccd
    queries = [list(np.array(points, dtype=float)) for points in job["queries"]]
    started = time.perf_counter()
    answers = [bool(test(*points)[0]) for points in queries]
    return {"ms": 1e3 * (time.perf_counter() - started), "answers": answers}


def main() -> None:
    job = json.loads(Path(sys.argv[1]).read_text())
    ipctk.set_num_threads(job["threads"])
    ipctk.set_logger_level(ipctk.LoggerLevel.off)
    print(json.dumps(answer(job) if "queries" in job else cull(job)))


if __name__ == "__main__":
    main()
