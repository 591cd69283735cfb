"""The light charts in plain SVG, and the look of Plotly's."""
