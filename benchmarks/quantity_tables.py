"""Write each declared quantity's line into the manual: python -m benchmarks.quantity_tables"""

from benchmarks import pages
from genova_py.answers import catalogue
from genova_py.answers.fields import FIELDS, example

PAGE = "fields.md"


def table(quantities):
    """Return a line for each quantity that is shown. A column gets one line for all its rows."""
    lines = {}
    for quantity in quantities:
        _, dot, column = quantity.name.partition(".")
        if quantity.meaning:
            lines.setdefault(f"ROW.{column}" if dot else quantity.name, quantity.meaning)
    rows_first = sorted(lines, key=lambda name: "." in name)
    return pages.markdown(["Quantity", "Meaning"], [[f"`{name}`", lines[name]] for name in rows_first])


def tables():
    """Return the Markdown for each block of the page, by the block's name."""
    declared = {"d_study": catalogue.D_STUDY, "cut_scores": catalogue.at_cuts()}
    declared |= {name: example(name).quantities for name in FIELDS}
    return {name: table(quantities) for name, quantities in declared.items()}


if __name__ == "__main__":
    for block, text in tables().items():
        pages.rewrite(PAGE, block, text)
