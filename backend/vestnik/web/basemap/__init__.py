"""The offline base map: Natural Earth's coasts and borders, and GeoNames' towns."""
