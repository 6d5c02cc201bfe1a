"""What was understood of one file or sheet, and why."""

from dataclasses import dataclass, field

from pymoo_pad._costs.legs import Legs
from pymoo_pad._costs.table import CostTable
from pymoo_pad._files.account import Account


@dataclass
class Reading:
    """The costs in one file or sheet, and what `pymoo-pad inspect` tells the user about it."""

    #: The file, and in a workbook the sheet, as messages name it.
    source: str
    #: What it was read as, such as "a list of legs".
    layout: str
    #: Why it was read so, such as "each row begins with two names".
    reason: str
    #: One table for each objective, or a list of legs that holds them all.
    content: list[CostTable] | Legs
    #: The role of each part of the file, and what was left out.
    account: Account
    #: The names of the objectives that were not read, because the user asked for others.
    passed_over: list[str] = field(default_factory=list)
    #: The tables as they went into a problem, with missing roads marked.
    used: list[CostTable] = field(default_factory=list)
    #: Whether the costs are those of legs. Those of items or of an assignment are not.
    is_between_places: bool = True
    #: The names of an assignment's tasks. The tables hold the names of its agents.
    columns: list[str] | None = None

    def tables(self) -> list[CostTable]:
        """One table for each objective. Those of a list of legs are built anew by each call."""
        return self.content.tables() if isinstance(self.content, Legs) else self.content

    def name_objectives(self, name: str) -> None:
        """Give this name to the objectives that have none."""
        if isinstance(self.content, Legs):
            self.content.objectives = [label or name for label in self.content.objectives]
        else:
            for table in self.content:
                table.label = table.label or name
