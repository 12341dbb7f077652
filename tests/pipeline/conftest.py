import numpy as np
import pytest


@pytest.fixture
def batch(tmp_path, monkeypatch):
    """A working folder of simulated scores and control files. In `sites`, the site "tiny" cannot be
    analysed."""
    random = np.random.default_rng(0)
    sites = {"north": (9, 4), "tiny": (1, 4), "south": (7, 5)}
    lines = [
        f"{site},{p},{i},{random.normal() + p / 2:.3f}"
        for site, shape in sites.items()
        for p, i in np.ndindex(shape)
    ]
    folder = tmp_path / "client"
    folder.mkdir()
    (folder / "sites.csv").write_text("\n".join(["site,p,i,score", *lines]))
    (folder / "north.csv").write_text("\n".join(["p,i,score", *(line[6:] for line in lines[:36])]))
    controls = {
        "good": "data: north.csv\nbootstrap: {replications: 20}",
        "reml": "data: north.csv\nestimator: reml",
        "strict": "data: north.csv\nrequire: [phi >= 0.9999]",
        "sites": "data: sites.csv\nby: [site]",
        "absent": "data: absent.csv",
        "misspelt": "dta: north.csv",
        "trials": "facets: {p: 9, i: 4}\ncomponents: {p: "
        "1, i: 1, pi: 1}\nuncertainty: {methods: [jackknife]}\n"
        "bootstrap: {replications: 10}\nsimulation: {trials: 40}",
        "sampled": "facets: {p: 6, i: 3}\nuncertainty: none\nsimulation: {population: north.csv, trials: 10}",
    }
    for name, text in controls.items():
        (folder / f"{name}.yaml").write_text(f"design: p x i\n{text}\n")
    monkeypatch.chdir(folder)
    return folder
