"""Parts and diagrams, played unit by unit: without repair in `assembly`, with it in `plant`."""
