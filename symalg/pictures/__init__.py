"""Pictures, drawn with matplotlib. A panel is a function that fills one ``SubFigure``."""
