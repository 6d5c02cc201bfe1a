"""How an assignment is written and shown."""

from pymoo_pad._base.forms import Form


class AssignmentForm(Form):
    """The agent in the column agent_i has the task in the column task_i."""

    noun = "assignment"
    prefixes = ("agent", "task")
    permutations = ("task",)
    headings = ("agent", "task")
