"""RSF: its header, its samples, and where its binary goes."""
