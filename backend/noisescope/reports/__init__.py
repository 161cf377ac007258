"""One self-contained HTML file of panels, sound, fits and scores."""
