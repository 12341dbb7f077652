"""The figures of an mGENOVA listing, each under a key that says what it is.

A key is (part, figure, ...), where the part is a run's number or a D study's, such as "1.2". Variables are
counted from 0, and a composite is "composite".
"""

import re

NUMBER = r"-?\d+\.\d+"
MATRICES = {
    "Universe Score": "universe",
    "Relative Error": "relative",
    "Absolute Error": "absolute",
    "Error for Mean": "mean",
}
SECTIONS = {
    "STATISTICS FOR ESTIMATING": "statistics",
    "ESTIMATED G STUDY": "g",
    "ESTIMATED D STUDY": "d",
    "UNIVERSE SCORE MATRIX": "matrices",
    "D STUDY RESULTS FOR INDIVIDUAL": "variables",
    "EXPECTED WITHIN-OBJECT": "profiles",
    "D STUDY RESULTS FOR COMPOSITE": "composite",
    "REGRESSED-SCORE ESTIMATES OF PROFILES FOR STANDARD": "standard",
    "REGRESSED-SCORE ESTIMATES OF PROFILES FOR RAW": "raw",
    "EQUATIONS FOR PREDICTED": "predicted",
    "Conditional Standard Errors": "csem",
    "SAMPLE SIZE STATISTICS": "",
    "INPUT RECORDS": "",
}
WIDTH = 14  # of a matrix's column


def sections(text):
    """Yield (part, section, lines)."""
    part, section, lines = "", "", []
    for line in text.split("\n"):
        heading = re.search(
            r"CONTROL CARDS FOR RUN (\d+)|DEFAULT D STUDY FOR RUN (\d+)|STUDY NUMBER (\S+)", line
        )
        start = next((name for words, name in SECTIONS.items() if line.strip().startswith(words)), None)
        if heading or start is not None:
            yield part, section, lines
            part = (heading[1] or heading[3] or f"{heading[2]}.0") if heading else part
            section, lines = start or "", []
        elif line.strip():
            lines.append(line)
    yield part, section, lines


def _matrices(lines, count):
    """Yield (label, row, column, value). A divisor, which stands before the matrix, has the column -1."""
    rows = [line for line in lines if re.search(rf"{NUMBER}\s*$", line)]
    left = len(rows[count - 1].rstrip()) - count * WIDTH
    for k, line in enumerate(rows[: len(rows) // count * count]):
        if k % count == 0:
            label = re.match(r"\s*(.*?)\s+-?\d", line)[1]
        if line.strip() and label:
            for number in re.finditer(NUMBER, line):
                yield label, k % count, max(-1, (number.end() - left - 1) // WIDTH), number[0]


def _labelled(lines):
    """Yield (label, numbers) for each line that ends in numbers."""
    for line in lines:
        line = re.sub(r"\(L(ambda)? =.*?\)", "(L)", line).replace("%", "")
        if match := re.fullmatch(rf"\s*(.*?)[ =]*((?:\s+{NUMBER})+)\s*", line):
            yield " ".join(match[1].split()), match[2].split()


def figures(text):
    """Return each printed figure, as text, by its key."""
    found, counts = {}, [int(n) for n in re.findall(r"^MULT +(\d+)", text, re.M)]
    for run, block in enumerate(re.split(r"CONTROL CARDS FOR RUN \d+", text)[1:], 1):
        for v, mean in enumerate(re.findall(rf"Grand mean: +({NUMBER})", block)):
            found[str(run), "mean", v] = mean
    for part, section, lines in sections(text):
        if not section:
            continue
        count = counts[int(part.split(".")[0]) - 1]
        if section in ("statistics", "g", "d", "matrices"):
            if section == "statistics":
                section = next((s for s in ("C-terms", "T-terms") if s in lines[0]), "mean squares")
            end = next((k for k, line in enumerate(lines) if "divisors are" in line), len(lines))
            for label, row, column, value in _matrices(lines[:end], count):
                found[part, section, MATRICES.get(label, label), row, column] = value
        elif section == "csem":
            for line in lines:
                if re.fullmatch(rf"\s*{NUMBER} +\d+( +{NUMBER}){{4}}\s*", line):
                    score, _, *values = line.split()
                    found |= {(part, section, score, k): value for k, value in enumerate(values)}
        else:
            for label, values in _labelled(lines):
                if not label.startswith("Var "):  # the rows of matrices that follow from the weights
                    found |= {(part, section, label, k): value for k, value in enumerate(values)}
    return found
