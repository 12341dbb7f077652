"""What a stage has to tell the user, as a typed record without words.

Each package declares its findings in its own `findings.py`. The module of the package's name in
`report/prose/notes/` gives each one its code, its severity and its words.
"""

from __future__ import annotations

from typing import Any, dataclass_transform


@dataclass_transform(frozen_default=True, eq_default=False)
class Finding:
    """The base of all findings. A subclass lists its fields as a frozen dataclass does.

    It is not a dataclass, because making a hundred of those would slow every start of the program.
    """

    def __init__(self, *values: Any, **named: Any) -> None:
        vars(self).update(zip(type(self).__annotations__, values, strict=False), **named)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a finding cannot be changed")

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in vars(self).items())
        return f"{type(self).__name__}({fields})"
