"""Private: Plotly and pyvis figures, from data to figure."""
