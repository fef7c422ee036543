"""The components that draw cards, tabs and the sidebar's controls."""
