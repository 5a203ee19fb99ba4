"""Plots as plain functions that return HoloViews objects.

They are styled for Bokeh, and also for matplotlib if that backend is loaded before the call.
"""
