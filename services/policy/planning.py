"""Settings of the capital plan."""

from services.policy.base import MarketRate, Name, Part, Share, setting


class RatingCurve(Part):
    """The zero rates, in percent, that a loan of this rating is discounted at a year from now."""

    rating: Name = setting("Rating")
    rates: tuple[MarketRate, ...] = setting("Zero rates for years 1, 2, ...", min_length=1, max_length=50)


class Planning(Part):
    max_share: Share | None = setting("Most in one class", None, "Without it, the best mix is nearly all in one.")
    worst_path_ratio: Share | None = setting("Least ratio on the worst path", None)
    correlation: Share = setting("Correlation between classes", 15)
    curves: tuple[RatingCurve, ...] = setting("Rating curves", (), "Yearly zero rates, as they will stand in a year.")
