"""SEG-Y and SU: their layout, header fields and sample formats."""
