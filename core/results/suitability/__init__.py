"""Whether a design suits a site: load indices, the design class's checks, and the verdict."""
