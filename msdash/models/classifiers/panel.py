"""The small panel. Like PPC it has no path: `models.panel` fits it for every size at once."""

from msdash.models.method import Method, register

register(
    Method(
        "panel",
        "Small panel",
        "A linear score on the fewest molecules whose error is within the noise of the best.",
        (),
        reads="molecules",
    )
)
