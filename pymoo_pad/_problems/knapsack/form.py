"""How a knapsack's packing is written and shown."""

from pymoo_pad._base.forms import Form


class KnapsackForm(Form):
    """A row lists the chosen items, and leaves the rest of its cells empty."""

    noun = "packing"
    prefixes = ("item",)
    headings = ("item",)
