"""R's files, written by the rdata library and, where it is installed, by R itself."""

import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.inputs.data.clean import ITEMS, PERSONS, group, long_rows, notes, refusal, save, scores, without

rdata = pytest.importorskip("rdata")

HOLED = without((2, 1))
LONG = pd.DataFrame(
    {
        "person": pd.Series(np.repeat(PERSONS, 4), dtype=object),
        "item": pd.Categorical(ITEMS * 8, pd.Index([*ITEMS, "unused"], dtype=object)),
        "score": HOLED.ravel(),
    }
)


@pytest.mark.parametrize("compression", [None, "gzip", "bzip2", "xz"])
def test_a_data_frame(tmp_path, compression):
    rdata.write_rds(tmp_path / "a.rds", LONG, compression=compression)
    assert_array_equal(scores(tmp_path / "a.rds"), HOLED)
    assert group(tmp_path / "a.rds").data.names[0][-1] == "Pé8"
    raw = (tmp_path / "a.rds").read_bytes()
    for end in range(20, len(raw), len(raw) // 10):
        assert "cut short" in refusal(save(tmp_path, raw[:end], "cut.rds"))


def test_a_workspace_with_several_objects(tmp_path):
    path = tmp_path / "a.RData"
    rdata.write_rda(path, {"n": 3, "spring": LONG, "autumn": LONG.assign(score=-HOLED.ravel())})
    assert 'The data frame "spring" was read, and not "autumn"' in notes(path)["sheet"]
    assert_array_equal(scores(path, sheet="autumn"), -HOLED)
    assert_array_equal(
        scores(path, "person x item x term", sheet="all", source="term"), np.stack([-HOLED, HOLED], 2)
    )
    rdata.write_rda(path, {"n": 3})
    assert "holds no data frame" in refusal(path)


SCRIPT = """
long <- read.csv("scores.csv", encoding = "UTF-8")
odd <- transform(long, item = factor(item), row = seq_len(32), when = as.Date("2025-03-01") + 1e12, ok = NA)
odd$text <- as.character(1:32)
odd$tags <- I(rep(list(c("a", "b")), 32))
odd$both <- matrix(1:64, 32)
saveRDS(odd, "odd.rds")
saveRDS(long, "text.rds", ascii = TRUE)
saveRDS(long, "old.rds", version = 2)
saveRDS(transform(long, item = as.Date("2025-03-01") + 0:3), "dates.rds")
wide <- matrix(long$score, 8, byrow = TRUE, dimnames = list(unique(long$person), unique(long$item)))
saveRDS(wide, "matrix.rds")
saveRDS(as.data.frame(wide), "row names.rds")
coded <- long
coded$score <- structure(replace(long$score, is.na(long$score), 9), labels = c(Refused = 9), na_values = 9)
saveRDS(coded, "haven.rds")
fit <- lm(score ~ item, long)
half <- function(x) x / 2
save(half, fit, wide, long, file = "workspace.RData")
"""


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_files_that_r_writes(tmp_path):
    save(tmp_path, [[cell.replace("nan", "NA") for cell in row] for row in long_rows(HOLED)])
    subprocess.run(["Rscript", save(tmp_path, SCRIPT, "write.R")], cwd=tmp_path, check=True)
    paths = [*tmp_path.glob("*.rds"), tmp_path / "workspace.RData"]
    assert len(paths) == 8
    for path in paths:
        assert_array_equal(scores(path), HOLED, path.name)
    assert group(tmp_path / "dates.rds").data.names[1][0] == "2025-03-01"
