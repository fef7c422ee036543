"""One user's dashboard in Panel: the frame, the sidebar, the run panel and the widgets."""
