"""Response surfaces: damage and power in other turbulence, shear and air density."""
