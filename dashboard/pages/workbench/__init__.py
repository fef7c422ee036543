"""Looking into simulations and editing them, with or without a workbook."""

import param

from loadlens.core.campaign.arguments import LIMITS
from loadlens.dashboard.cards.page import Page
from loadlens.dashboard.pages.workbench import browsing, downloads, history, looking
from loadlens.dashboard.state.options import NOT_IN_URL, Names, OneOf, Options


class WorkbenchOptions(Options):
    files = Names(doc="The open files: paths below the served folder, or `run:` and a run's name.")
    browse = param.Boolean(False, doc="Whether the list of files is open.")
    traces = Names(doc="The plotted channels.")
    right = Names(doc="The channels on the right axis.")
    mode = OneOf(*looking.TITLES, doc="What is plotted.")
    layout = OneOf("stacked", "overlaid", "grid", doc="How the plots are arranged.")
    across = param.String(doc="The channel that takes the time's place.")
    against = param.String(doc="The channel across a scatter plot.")
    start = param.Number(None, doc="The start of the zoomed time in s.")
    end = param.Number(None, doc="The end of the zoomed time in s.")
    slope = param.Number(4.0, bounds=(0.1, 100), label="m", doc="The Wöhler slope.")
    cycles = param.Boolean(False, doc="Whether the worst cycles are marked.")
    segments = param.Integer(8, bounds=(1, 10**6), label="The number of segments", doc="The segments of a spectrum.")
    logs = OneOf("both", "y", "none", doc="A spectrum's logarithmic axes.")
    kaimal = OneOf("", "iec", "ds472", doc="The Kaimal spectrum that is drawn too.")
    length = param.Number(None, bounds=(1e-3, 1e6), label="The length scale", doc="Its length scale in m.")
    classes = param.Integer(40, bounds=LIMITS["bins"], label="The number of bins", doc="The bins of a histogram.")
    counting = OneOf("astm", "windap", doc="The counting method.")
    steps = param.String(doc="The edits made, as a recording's history in JSON.")
    earlier = param.String(metadata=NOT_IN_URL, doc="The steps of the files that were open before.")
    tool = param.String(doc="The edit that is being drafted.")
    draft = param.String(doc="That edit's fields, as JSON.")
    picture = OneOf("png", "svg", "pdf", "latex", doc="A picture's format.")
    part = param.Integer(0, doc="The number of the plot in the picture, or 0 for all.")
    width = param.Number(16.0, bounds=(2, 200), label="The width in cm", doc="The picture's width in cm.")
    height = param.Number(12.0, bounds=(2, 200), label="The height in cm", doc="The picture's height in cm.")
    font = param.Number(9.0, bounds=(4, 48), label="The font size", doc="The picture's font size in points.")
    data = OneOf("csv", "hawc2-binary", "hawc2-ascii", "flex", doc="The data's format.")
    subset = param.Boolean(True, doc="Whether the data are only what is plotted.")


_CARDS = [browsing.workbench_bar, browsing.browser, looking.plotted, history.change, looking.window_statistics]
_CARDS += [downloads.picture, downloads.take_data]

PAGE = Page("workbench", "Workbench", _CARDS, options=WorkbenchOptions, sidebar=[browsing.channel_list])
