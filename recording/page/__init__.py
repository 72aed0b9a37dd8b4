"""From stored integers to a page: montage, zero-phase filters and the extremes per pixel."""
