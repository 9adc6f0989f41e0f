//! A plan as a self-contained web page or an SVG.
