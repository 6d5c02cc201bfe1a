"""Places from the formats of maps: GeoJSON and GPX."""
