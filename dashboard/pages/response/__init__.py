"""The short-term extreme response of uploaded files. Nothing of them leaves the user's memory."""

import param

from loadlens.core.campaign.arguments import LIMITS
from loadlens.dashboard.cards.page import Page
from loadlens.dashboard.pages.response import cards
from loadlens.dashboard.state.options import Options


class ResponseOptions(Options):
    period = param.Number(None, bounds=LIMITS["period"], label="The period", doc="The short-term period in s.")
    percentile = param.Number(
        None, bounds=LIMITS["percentile"], label="The percentile", doc="The characteristic value's percentile."
    )
    response_file = param.String(doc="The upload that is shown. By default it is the latest.")
    case = param.String(doc="The case that is shown.")
    response = param.String(doc="The response that is shown.")


PAGE = Page(
    "response",
    "Workbench",
    [cards.response_bar, cards.methods, cards.method_fits, cards.distributions, cards.all_series],
    options=ResponseOptions,
    sidebar=[cards.about],
)
