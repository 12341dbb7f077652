"""Write the simulated evaluations in this folder: python sample_data/make_evals.py"""

import csv
import json
from pathlib import Path

import numpy as np

HERE = Path(__file__).parent


def judged(random):
    """Four models on 60 questions, each answer scored from 1 to 10 by four judges."""
    means = {"large": 7.3, "tuned": 6.7, "base": 6.4, "small": 5.3}
    shape = (len(means), 60, 4)
    deviations = {(1,): 1.0, (2,): 0.4, (0, 1): 0.7, (0, 2): 0.2, (1, 2): 0.3, (0, 1, 2): 0.8}
    table = np.array(list(means.values()))[:, None, None]
    for axes, deviation in deviations.items():
        table = table + random.normal(0, deviation, [n if k in axes else 1 for k, n in enumerate(shape)])
    scores, models = table.round().clip(1, 10).astype(int), list(means)
    rows = ([models[m], f"Q{q + 1}", "ABCD"[j], scores[m, q, j]] for m, q, j in np.ndindex(shape))
    with (HERE / "judged.csv").open("w", newline="") as stream:
        csv.writer(stream, lineterminator="\n").writerows([["model", "question", "judge", "score"], *rows])


def logs(random):
    """Two models on 100 questions in two epochs, as Inspect's JSON logs without transcripts."""
    (HERE / "logs").mkdir(exist_ok=True)
    ease = random.normal(0, 1.5, 100)
    for model, ability in {"old": 0.3, "new": 0.8}.items():
        right = (ability + ease + random.normal(0, 0.4, 100))[:, None] + random.normal(0, 0.5, (100, 2)) > 0
        samples = [
            {
                "id": q + 1,
                "epoch": epoch + 1,
                "metadata": {"passage": q // 5 + 1},
                "scores": {"match": {"value": "C" if right[q, epoch] else "I"}},
            }
            for q, epoch in np.ndindex(right.shape)
        ]
        run = {"task": "reading", "task_id": model, "task_version": 0, "model": f"simulated/{model}"}
        header = json.dumps({"version": 2, "status": "success", "eval": run})
        lines = ",\n".join(map(json.dumps, samples))
        (HERE / "logs" / f"{model}.json").write_text(f'{header[:-1]}, "samples": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    judged(np.random.default_rng(0))
    logs(np.random.default_rng(0))
