"""Plots as Bokeh figures.

A figure is built once and fed new columns: that takes 0.5 ms, against 23 ms for an update through HoloViews.
"""
